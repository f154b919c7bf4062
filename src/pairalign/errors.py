"""The one error that pairalign raises, the one way to tell the user, and help in wording them."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Real
from typing import Literal

from pairalign.released import stored


@stored
class InputError(ValueError):
    """A sequence, file or option that cannot be used. The message names cause and remedy.

    Where they apply, `role` is `target` or `query`, `index` is the sequence's number among the
    caller's, `position` is the letter's, both from 0, and `option` is the keyword at fault.
    """

    role: str | None = None
    index: int | None = None
    position: int | None = None
    option: str | None = None
    others: tuple[str, ...] = ()
    """Any more keywords that the message names."""

    def __init__(
        self,
        *args: object,
        role: str | None = None,
        index: int | None = None,
        position: int | None = None,
        option: str | None = None,
        others: tuple[str, ...] = (),
    ) -> None:
        super().__init__(*args)
        self.role, self.index, self.position = role, index, position
        self.option, self.others = option, others

    def at(self, place: str, index: int | None = None) -> "InputError":
        """The same error for a sequence whose file and line, or index, are now known."""
        placed = InputError(f"{place}: {self}" if place else str(self))
        vars(placed).update(vars(self), index=self.index if index is None else index)
        return placed

    def with_flags(self) -> str:
        """The message, with its keywords as the command line spells them."""
        words = str(self).split(" ")
        for name in filter(None, (self.option, *self.others)):
            bare = [word.rstrip(",;:.") for word in words]
            if name in bare:
                at = bare.index(name)
                words[at] = "--" + words[at].replace("_", "-")
        return " ".join(words)


@stored
class PairalignWarning(UserWarning):
    """The work goes on, but the user should know something about it."""


listeners: list[Callable[[str, str], None]] = []
"""Each is given every note and hint, with its kind. The command line adds its printer."""


def tell(message: str, kind: Literal["note", "hint", "warning"] = "note") -> None:
    """Say what was chosen for the user, what may have been meant instead, or what is amiss.

    A warning passes through Python's filters, and is all that a caller of the library gets.
    """
    if kind == "warning":
        warnings.warn(message, PairalignWarning, stacklevel=3)
    else:
        for listener in listeners:
            listener(message, kind)


hint = partial(tell, kind="hint")
warn = partial(tell, kind="warning")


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
        message = f"{name} must be a whole number of at least {least}, not {value!r}"
        raise InputError(message, option=name)
    return int(value.__index__())


def check_share(name: str, value: object) -> None:
    """Refuse an option that is no number from 0 to 1."""
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        message = f"{name} is {value!r}; give a share from 0 to 1, such as 0.97"
        raise InputError(message, option=name)
