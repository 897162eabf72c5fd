"""Numbers stored as text, in the spellings of any country."""

import math
import re
import unicodedata
from collections.abc import Iterable

from gridmodel.errors import InputError

CLOCK_UNITS = {"h:mm": 60.0, "hh:mm": 60.0, "m:ss": 1.0, "mm:ss": 1.0, "min:s": 1.0, "h:mm:ss": 1.0, "hh:mm:ss": 1.0}

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)\s?(?P<digits>[.,]?[0-9]+(?:[.,][0-9]+|[ '][0-9]{3}(?![0-9]))*\.?)"
    r"(?:\s?[eE](?P<exponent>[-+]?[0-9]+)|\s*[x×*·]\s*10\s*(?:\^|\*\*)\s*\(?(?P<power>[-+]?[0-9]+)\)?)?"
    r"\s*(?P<rest>.*)",
    re.DOTALL,
)
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?\s*(.*)")


def decimal_mark(texts: Iterable[str], default: str | None = None) -> str | None:
    """The decimal mark that a file's unambiguous numbers show: "." or ",", "both", or else `default`."""
    marks: set[str] = set()
    for text in texts:
        if (match := _NUMBER.fullmatch(_normalised(text))) and len(readings := _readings(match)) == 1:
            marks.update(readings)
    return "both" if len(marks) > 1 else next(iter(marks), default)


def read_number(text: str, mark: str | None) -> tuple[float, str]:
    """The number that begins `text`, and what follows it. `mark` is the file's `decimal_mark`."""
    match = _NUMBER.fullmatch(_normalised(text))
    readings = _readings(match) if match else {}
    if not match or not readings or re.match(r"[-0-9.,:^+/]", match["rest"]):
        raise InputError(f"is '{text[:60]}', which is not a number. Write one number, such as 2.5 or 1.4e-7.")
    values = set(readings.values())
    if len(values) == 1:
        value = values.pop()
    elif mark in readings:
        value = readings[mark]
    elif mark is None and "." in match["digits"]:
        value = readings["."]
    else:
        small, large = sorted(values, key=abs)
        raise InputError(
            f"is '{text}', which could be {small:g} or {large:g}, and the other numbers do not settle which mark is "
            f"the decimal one. Write {large:g} with no thousands mark, or give the decimals a fourth digit."
        )
    if not math.isfinite(value):
        raise InputError(f"is '{text[:60]}', which is too large. Write an ordinary number.")
    # The unit is taken from the text as typed, to be shown back that way.
    return value, text.strip()[-len(match["rest"]) :].strip() if match["rest"] else ""


def read_clock(text: str, unit: str) -> float | None:
    """Seconds, for a time such as 0:05:00. None if the text is not of that form."""
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        return None
    first, second = int(match[1]), int(match[2])
    if match[3]:
        return 3600 * first + 60 * second + float(match[3].replace(",", ".")) if not match[4] else None
    if scale := CLOCK_UNITS.get((match[4] or unit).casefold()):
        return (60 * first + second) * scale
    raise InputError(f"is '{text}', which could be hours and minutes or minutes and seconds. Write it as h:mm:ss.")


def _normalised(text: str) -> str:
    """Spaces, signs and digits made plain. Whatever follows the number keeps its length."""
    text = re.sub(
        rf"(?<=10)[{_SUPERSCRIPTS}]+", lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text[:200]
    )
    text = re.sub("[−–‐‑‒]", "-", re.sub(r"\s", " ", text.strip())).replace("’", "'").replace("⋅", "·")
    text = re.sub(r"^10(?=\^)", "1×10", text.removeprefix("'"))
    return "".join(str(unicodedata.decimal(character, character)) for character in text)


def _readings(match: re.Match[str]) -> dict[str, float]:
    """The number's value under each decimal mark that could have produced it."""
    exponent = match["exponent"] or match["power"]
    readings = {}
    for mark, thousands in ((".", ","), (",", ".")):
        whole, _, fraction = match["digits"].partition(mark)
        # Thousands come in threes, or in India's twos, and never with a power of ten.
        grouped = rf"[1-9][0-9]{{0,2}}(?:[ '{thousands}][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
        whole_is_sound = re.fullmatch("[0-9]*", whole) or (not exponent and re.fullmatch(grouped, whole))
        if whole_is_sound and re.fullmatch("[0-9 ]*", fraction):
            digits = f"{re.sub('[^0-9]', '', whole)}.{fraction.replace(' ', '')}"
            readings[mark] = float(f"{match['sign']}0{digits}e{exponent or 0}")
    return readings
