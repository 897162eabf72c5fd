"""From a label as someone typed it to a parameter. A near miss is suggested, never substituted."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from gridmodel.errors import InputError
from gridmodel.sheet import catalogue
from gridmodel.sheet.catalogue import Parameter
from gridmodel.sheet.units import is_unit

_LONGEST_LABEL = 200
_PROBE = re.compile(r"probe[\s_]+(.+)", re.IGNORECASE | re.DOTALL)
_LAYER = re.compile(r"layer[\s_#-]*([0-9]{1,6})(?![0-9])[\s_:,-]*(.+)", re.IGNORECASE | re.DOTALL)


def key(text: str) -> str:
    """What is left of a name without its case, spacing, punctuation and variant spellings."""
    text = unicodedata.normalize("NFKC", text).replace("∆", "Δ").casefold()
    words = re.split(r"[\s_\-\u2010-\u2015\u200b\ufeff.,:=*()\[\]]+", text)
    return "".join(catalogue.SPELLINGS.get(word, word) for word in words)


def choice(text: str, choices: Mapping[str, tuple[str, ...]]) -> str | None:
    return next((name for name, others in choices.items() if key(text) in map(key, (name, *others))), None)


def near_misses(text: str, names: Iterable[str], cutoff: float = 0.7) -> list[str]:
    by_key = {key(name): name for name in names}
    return [by_key[found] for found in difflib.get_close_matches(key(text), by_key, 3, cutoff)]


def read_label(label: str) -> tuple[Parameter, str]:
    if found := find_label(label):
        return found
    raise InputError(f"'{label[:_LONGEST_LABEL]}' is not a parameter. {_remedy(label)}")


@functools.lru_cache(maxsize=1024)
def find_label(label: str) -> tuple[Parameter, str] | None:
    """The parameter that a label names, and the unit written in it, if any."""
    if len(label) <= _LONGEST_LABEL:
        for name, tails in _readings(label):
            if (found := _lookup(name)) and (unit := _unit_among(tails, found)) is not None:
                return found, unit
    return None


def _readings(label: str, depth: int = 2) -> Iterator[tuple[str, list[tuple[str, bool]]]]:
    """Each way to cut a label into a name and up to two tails: (text, whether it was in brackets)."""
    label = label.strip().rstrip(":=* \u00a0").strip()
    yield label, []
    if not depth:
        return
    for mark in reversed(list(re.finditer(r"\s*[(\[]|\s+in\s+|\s*[,/]\s*|[\s_]+", label))):
        name, tail = label[: mark.start()], label[mark.end() :]
        bracketed = mark.group().endswith(("(", "["))
        if bracketed and not tail.endswith((")", "]")):
            continue
        for shorter, tails in _readings(name, depth - 1):
            yield shorter, [*tails, (tail[:-1].strip() if bracketed else tail, bracketed)]


def _unit_among(tails: list[tuple[str, bool]], found: Parameter) -> str | None:
    """The unit among a label's tails ("" for none), or None if they are not just a symbol and a unit."""
    unit = ""
    for text, bracketed in tails:
        if not unit and found.dimension and is_unit(text, found.dimension):
            unit = text
        elif key(text) not in map(key, found.symbols):
            if unit or not bracketed or not found.dimension:
                return None
            unit = text  # left for the unit reader to refuse, with its better message
    return unit


def _index(rows: Iterable[Parameter]) -> dict[str, Parameter]:
    return {key(word): row for row in rows for word in (row.name, *row.synonyms)}


@functools.cache
def _indexes() -> tuple[dict[str, Parameter], dict[str, Parameter], dict[str, Parameter]]:
    fixed = _index(catalogue.FIXED.values())
    for face, others in catalogue.FACES.items():
        for prefix in (*others, f"{face} face"):
            for word, row in _index(catalogue.FACE_ROWS).items():
                fixed[key(prefix) + word] = catalogue.FIXED[f"{face} {row.name}"]
    # With no face named, these can only mean all faces.
    for row in catalogue.FACE_ROWS:
        if row.name in ("heat transfer coefficient", "ambient temperature", "emissivity"):
            for word in (row.name, *row.synonyms):
                fixed[key(word)] = catalogue.FIXED[f"Surface {row.name}"]
    del fixed["h"]  # could as well be a height
    return fixed, _index(catalogue.PROBE_ROWS), _index(catalogue.LAYER_ROWS)


def _lookup(name: str) -> Parameter | None:
    fixed, probe_rows, layer_rows = _indexes()
    if layer := _LAYER.fullmatch(name):
        row = layer_rows.get(key(layer[2]))
        return row and replace(row, name=f"Layer {int(layer[1])} {row.name}")
    if probe := _PROBE.fullmatch(name):
        for gap in re.finditer(r"[\s_]+", probe[1]):
            if row := probe_rows.get(key(probe[1][gap.end() :])):
                probe_name = " ".join(probe[1][: gap.start()].rstrip(":,").split())
                return replace(row, name=f"Probe {probe_name} {row.name}") if probe_name else None
        return None
    return fixed.get(key(name))


def suggestions(label: str) -> list[str]:
    bare = re.split(r"[(\[,]", label[:_LONGEST_LABEL])[0].strip()
    rows = list(catalogue.FIXED.values())
    if numbered := re.match(r"\S+[\s_]*([0-9]+)", bare):
        rows += [catalogue.prefixed(f"Layer {numbered[1]}", row) for row in catalogue.LAYER_ROWS]
    if len(words := bare.split()) > 1:
        rows += [catalogue.prefixed(f"Probe {words[1]}", row) for row in catalogue.PROBE_ROWS]
    standard = {word: row.name for row in rows for word in (row.name, *row.synonyms)}
    symbols = [row.name for row in catalogue.GENERAL if key(bare) in map(key, row.symbols)]
    return list(dict.fromkeys(symbols or [standard[word] for word in near_misses(bare, standard)]))[:2]


def _remedy(label: str) -> str:
    if not (found := suggestions(label)):
        return "Correct it, or empty its value to make it a heading. `gridmodel new` writes a sheet with the names."
    return f"Did you mean {' or '.join(repr(name) for name in found)}?"
