"""The one error and the one warning that pairalign raises, and help in wording them."""

from collections.abc import Iterable


class InputError(ValueError):
    """A sequence, file or option that cannot be used. The message names cause and remedy."""


class PairalignWarning(UserWarning):
    """The work goes on, but the user should know something about it."""


def unknown(kind: str, name: object, known: Iterable[str], remedy: str = "") -> InputError:
    """Build the error for a misspelt name, with the nearest known one."""
    import difflib

    spellings = {choice.lower(): choice for choice in known}
    typed = str(name).lower()
    shuffled = [spelling for spelling in spellings if sorted(spelling) == sorted(typed)]
    nearest = shuffled or difflib.get_close_matches(typed, spellings, n=1)
    hint = f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
    remedy = remedy or f"Choose from {', '.join(spellings.values())}."
    return InputError(f"unknown {kind} {name!r}.{hint} {remedy}")


def whole_number(name: str, value: object, least: int) -> int:
    """Return an option that must be an integer of at least `least`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value.__index__())
