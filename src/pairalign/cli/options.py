"""The options that commands share, and the aligner that they describe."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import Field, fields
from typing import Any

import click

from pairalign.aligner import Aligner
from pairalign.cli.alphabet import Alphabet
from pairalign.cli.flags import Command, Name
from pairalign.cli.scoring import EMBOSS_PRESETS, SCORING_FLAGS, ScoringChoices
from pairalign.errors import InputError, unknown, warn
from pairalign.modes import ENDS, FreeEnds
from pairalign.options import Options
from pairalign.sequences import Record

_ENDS = [end.replace("_", "-") for end in ENDS]


def _flag(option: Field[Any]) -> Callable[[Any], Any]:
    """The flag that a field of `Options` declares."""
    takes, name = option.metadata["takes"], "--" + option.name.replace("_", "-")
    if takes is bool:
        return click.option(name, is_flag=True, default=None, help=option.metadata["help"])
    if isinstance(takes, type):
        metavar = option.metadata["metavar"]
        return click.option(name, type=takes, metavar=metavar, help=option.metadata["help"])
    return click.option(name, type=Name(list(takes)), help=option.metadata["help"])


_ALIGNER_FLAGS = {option.name: _flag(option) for option in fields(Options)}
_OPTIONS: dict[str, Callable[[Any], Any]] = {
    **SCORING_FLAGS,
    "mode": _ALIGNER_FLAGS["mode"],
    "free_ends": click.option(
        "--free-ends",
        metavar="END,...",
        help=f"Instead of --mode, any of {', '.join(_ENDS)}.",
    ),
    **_ALIGNER_FLAGS,
}


def aligner_options(*, without: Iterable[str] = ("heuristic",)) -> Callable[[Command], Command]:
    """Add the shared options. The command passes them on as `Choices(**options)`."""
    kept = [option for name, option in _OPTIONS.items() if name not in without]

    def decorate(command: Command) -> Command:
        for option in reversed(kept):
            command = option(command)
        return command

    return decorate


class Choices(ScoringChoices):
    """What the user gave for the shared options. Each is an attribute, None if not given."""

    def __init__(self, free_ends: str | None = None, **given: Any) -> None:
        self.free_ends = free_ends
        self._options = {name: given.pop(name, None) for name in _ALIGNER_FLAGS}
        super().__init__(**given)

    def __getattr__(self, name: str) -> Any:
        if name not in _ALIGNER_FLAGS:
            raise AttributeError(name)
        return self._options[name]

    def aligner(self, samples: Iterable[Record] | Alphabet, **defaults: Any) -> Aligner:
        """The aligner for input that starts with `samples`, which should come from every file.

        `defaults` are `Aligner` keywords that the command prefers where the user is silent.
        """
        kind = samples if isinstance(samples, Alphabet) else self.kind(("", r) for r in samples)
        given = self._options | {"mode": self._mode()}
        options: dict[str, Any] = defaults | {k: v for k, v in given.items() if v is not None}
        self.check_fit(kind)  # Outside the `try`, as a broken file is not bad usage.
        with as_usage():
            aligner = Aligner(self.scoring(kind), **options)
        if aligner.scoring.is_costs and aligner.options.mode in ("local", "extend"):
            what = "local alignment" if aligner.options.mode == "local" else "extension"
            warn(
                f"under costs nothing is gained, so the best {what} is empty; "
                "use --mode infix, or a scoring that rewards matches"
            )
        if aligner.scoring.end_gap_open is not None and aligner.options.mode == "semiglobal":
            warn("all ends are free in semiglobal mode, whatever their penalty; add --mode global")
        self.announce(kind, aligner.scoring)
        return aligner

    def _mode(self) -> str | FreeEnds | None:
        if self.free_ends is None:
            return self._options["mode"] or EMBOSS_PRESETS.get(self.preset or "")
        if self.mode is not None:
            raise click.UsageError("give --mode or --free-ends, not both")
        ends = [end.strip().replace("_", "-") for end in self.free_ends.split(",")]
        for end in ends:
            if end not in _ENDS:
                raise click.UsageError(str(unknown("end", end, _ENDS)))
        return FreeEnds(**{end.replace("-", "_"): True for end in ends})


@contextmanager
def as_usage() -> Iterator[None]:
    """Take what the library refuses in this block for bad usage, with flags for its keywords."""
    try:
        yield
    except InputError as error:
        raise click.UsageError(error.with_flags(), click.get_current_context(silent=True)) from None
