"""The options that commands share, and the aligner that they describe."""

import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import click

from pairalign.aligner import Aligner
from pairalign.cli.alphabet import Alphabet
from pairalign.cli.flags import Command, Count, Name
from pairalign.cli.scoring import EMBOSS_PRESETS, SCORING_FLAGS, ScoringChoices
from pairalign.errors import InputError, PairalignWarning, unknown
from pairalign.modes import MODES, STRANDS, TIES, FreeEnds
from pairalign.sequences import Record

__all__ = ["Choices", "Command", "Count", "Name", "aligner_options", "usage_error"]

_ENDS = ("target-start", "target-end", "query-start", "query-end")


def _number(flag: str, text: str) -> Callable[[Command], Command]:
    return click.option(flag, type=float, metavar="N", help=text)


_OPTIONS: dict[str, Callable[[Any], Any]] = {
    **SCORING_FLAGS,
    "mode": click.option(
        "--mode",
        type=Name(list(MODES)),
        help="What may stay unaligned for free: nothing (global), the target's ends (infix), the "
        "target's start and the query's end (overlap), any end (semiglobal), anything (local). "
        "Default: global, except in search.",
    ),
    "free_ends": click.option(
        "--free-ends",
        metavar="END,...",
        help=f"Instead of --mode, any of {', '.join(_ENDS)}.",
    ),
    "min_overlap": click.option(
        "--min-overlap", type=int, metavar="N", help="In overlap mode, the fewest letters of each."
    ),
    "ties": click.option(
        "--ties", type=Name(TIES), help="Which optimal alignment to give. Default: left."
    ),
    "strand": click.option(
        "--strand",
        type=Name(STRANDS),
        help="Strand of the query to align; both takes the better. "
        "Default: forward, except in search and overlap.",
    ),
    "min_score": _number("--min-score", "Skip pairs that score less."),
    "max_distance": _number("--max-distance", "With a preset of costs, skip pairs that cost more."),
    "threads": click.option(
        "--threads", type=int, metavar="N", help="Default: all the cores that may be used."
    ),
    "max_memory": click.option(
        "--max-memory", metavar="SIZE", help="Most that one traceback may store. Default: 1G."
    ),
    "engine": click.option(
        "--engine", type=Name(["auto", "native", "numpy"]), help="The C++ core, or the reference."
    ),
}


def aligner_options(*, without: Iterable[str] = ()) -> Callable[[Command], Command]:
    """Add the shared options. The command passes them on as `Choices(**options)`."""
    kept = [option for name, option in _OPTIONS.items() if name not in without]

    def decorate(command: Command) -> Command:
        for option in reversed(kept):
            command = option(command)
        return command

    return decorate


@dataclass(frozen=True)
class Choices(ScoringChoices):
    """What the user gave for the shared options."""

    mode: str | None = None
    free_ends: str | None = None
    min_overlap: int | None = None
    ties: str | None = None
    strand: str | None = None
    min_score: float | None = None
    max_distance: float | None = None
    threads: int | None = None
    max_memory: str | None = None
    engine: str | None = None

    def aligner(self, samples: Iterable[Record] | Alphabet, **defaults: Any) -> Aligner:
        """The aligner for input that starts with `samples`, which should come from every file.

        `defaults` are `Aligner` keywords that the command prefers where the user is silent.
        """
        kind = samples if isinstance(samples, Alphabet) else self.kind(("", r) for r in samples)
        names = "min_overlap ties strand min_score max_distance threads max_memory engine"
        given = {name: getattr(self, name) for name in names.split()} | {"mode": self._mode()}
        options: dict[str, Any] = defaults | {k: v for k, v in given.items() if v is not None}
        try:
            aligner = Aligner(self.scoring(kind), **options)
        except InputError as error:
            raise usage_error(error) from None
        self.check_fit(kind)
        if aligner.scoring.is_costs and aligner.options.mode == "local":
            message = (
                "under costs nothing is gained, so the best local alignment is empty; "
                "use --mode infix, or a scoring that rewards matches"
            )
            warnings.warn(message, PairalignWarning, stacklevel=2)
        self.announce(kind, aligner.scoring)
        return aligner

    def _mode(self) -> str | FreeEnds | None:
        if self.free_ends is None:
            return self.mode or EMBOSS_PRESETS.get(self.preset or "")
        if self.mode is not None:
            raise click.UsageError("give --mode or --free-ends, not both")
        ends = [end.strip().replace("_", "-") for end in self.free_ends.split(",")]
        for end in ends:
            if end not in _ENDS:
                raise click.UsageError(str(unknown("end", end, _ENDS)))
        return FreeEnds(**{end.replace("-", "_"): True for end in ends})


def usage_error(error: InputError) -> click.UsageError:
    """A complaint of the library about options, with their names as the command spells them."""
    keywords = "|".join(name for name in _OPTIONS if "_" in name)
    pattern = rf"\b({keywords})\b|^(gap|match|mismatch|threads|ties)\b"
    text = re.sub(pattern, lambda m: "--" + m[0].replace("_", "-"), str(error))
    return click.UsageError(text, click.get_current_context(silent=True))
