"""Types of values on the command line, and declaring a flag as a field of a dataclass."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import field, fields
from typing import Any, TypeVar

import click

from pairalign.errors import unknown

Command = TypeVar("Command", bound=Callable[..., Any])


class Name(click.Choice):  # type: ignore[type-arg]
    """A choice whose error suggests the nearest spelling."""

    def __init__(self, choices: Iterable[str], unlisted: Iterable[str] = ()) -> None:
        """The help leaves out `unlisted`, which the command refuses with a message of its own."""
        super().__init__(choices)
        self._unlisted = set(unlisted)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value).lower() not in self.choices:
            kind = {"ties": "tie rule"}.get(name := getattr(param, "name", "name"), name)
            self.fail(str(unknown(kind, value, self.choices)), param, ctx)
        return str(value).lower()

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "|".join(name for name in self.choices if name not in self._unlisted)


class Count(click.types.IntParamType):
    """A whole number within bounds. Click's own range would put `[x>=1]` in the help."""

    def __init__(self, least: int = 1, most: int = sys.maxsize) -> None:
        self._least, self._most = least, most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        number = int(super().convert(value, param, ctx))
        if number < self._least:
            self.fail(f"it must be at least {self._least}, not {number}", param, ctx)
        if number > self._most:
            self.fail(f"it can be at most {self._most:,}, not {number}", param, ctx)
        return number


class Share(click.types.FloatParamType):
    """A number from 0 to 1, for which a percentage is the likeliest mistake."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = float(super().convert(value, param, ctx))
        if not 0 <= number <= 1:
            hint = f"; for {number:g}% give {number / 100:g}" if 1 < number <= 100 else ""
            self.fail(f"{number:g} is not a share from 0 to 1{hint}", param, ctx)
        return number


def flag(text: str, **settings: Any) -> Any:
    """A field that is filled from the flag of its name. `settings` are `click.option`'s."""
    default = False if settings.get("is_flag") else None
    return field(default=default, metadata={"flag": {"help": text, **settings}})


def number(text: str) -> Any:
    """A `flag` that takes a number."""
    return flag(text, type=float, metavar="N")


def flags_of(declared: Any) -> dict[str, Callable[[Any], Any]]:
    """The Click option for each `flag` of a dataclass, by the field's name."""
    return {
        each.name: click.option("--" + each.name.replace("_", "-"), **each.metadata["flag"])
        for each in fields(declared)
        if "flag" in each.metadata
    }
