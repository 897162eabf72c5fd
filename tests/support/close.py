import math


def is_close(found, wanted, rel=1e-9, absolute=1e-9):
    """Numbers to a tolerance; anything else, such as text or None, exactly."""
    if all(isinstance(value, int | float) for value in (found, wanted)):
        return math.isclose(found, wanted, rel_tol=rel, abs_tol=absolute)
    return found == wanted
