"""The options that commands share, and the aligner that they describe."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import click

from pairalign.aligner import Aligner
from pairalign.cli.alphabet import Alphabet
from pairalign.errors import InputError, PairalignWarning, unknown
from pairalign.matrices import Matrix, MatrixSource, is_built_in, load_matrix, looks_like_path
from pairalign.modes import MODES, STRANDS, TIES, FreeEnds
from pairalign.scoring import PRESETS, Scoring
from pairalign.sequences import Record

Command = TypeVar("Command", bound=Callable[..., Any])

EMBOSS_PRESETS = {"needle": "semiglobal", "water": "local"}
_ENDS = ("target-start", "target-end", "query-start", "query-end")


class Name(click.Choice):  # type: ignore[type-arg]
    """A choice whose error suggests the nearest spelling."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value).lower() not in self.choices:
            kind = {"ties": "tie rule"}.get(name := getattr(param, "name", "name"), name)
            self.fail(str(unknown(kind, value, self.choices)), param, ctx)
        return str(value).lower()

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "|".join(self.choices)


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


def _number(flag: str, text: str) -> Callable[[Command], Command]:
    return click.option(flag, type=float, metavar="N", help=text)


_OPTIONS: dict[str, Callable[[Any], Any]] = {
    "preset": click.option(
        "--preset",
        type=Name([*PRESETS, *EMBOSS_PRESETS]),
        help="A scoring by name, which the options below adjust. Default: dna or protein, "
        "by the sequences.",
    ),
    "match": _number("--match", "Score of a match."),
    "mismatch": _number("--mismatch", "Score of a mismatch, such as -3."),
    "matrix": click.option(
        "--matrix", metavar="NAME|FILE", help="Substitution matrix, such as BLOSUM62."
    ),
    "gap_open": _number("--gap-open", "A gap of k letters costs open + k * extend."),
    "gap_extend": _number("--gap-extend", "Cost of each letter of a gap."),
    "gap_open2": _number("--gap-open2", "A second formula: a gap costs the cheaper of the two."),
    "gap_extend2": _number("--gap-extend2", "Cost of each letter in the second formula."),
    "iupac": click.option(
        "--iupac", is_flag=True, help="Nucleotide codes match when they share a base."
    ),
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
class Choices:
    """What the user gave for the shared options."""

    preset: str | None = None
    match: float | None = None
    mismatch: float | None = None
    matrix: MatrixSource | None = None
    gap_open: float | None = None
    gap_extend: float | None = None
    gap_open2: float | None = None
    gap_extend2: float | None = None
    iupac: bool = False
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

    @property
    def files(self) -> list[str]:
        """The files that these options read, which the output must not overwrite."""
        is_file = isinstance(self.matrix, str) and not is_built_in(self.matrix)
        return [str(self.matrix)] if is_file else []

    def kind(self, sample: Iterable[tuple[str, Record]]) -> Alphabet:
        """What the first records, each given with its place, are. Refuses DNA with protein."""
        by_matrix = self._matrix is not None and self._matrix.is_protein
        return Alphabet.of(sample, protein_chosen=by_matrix or self.preset == "protein")

    def aligner(self, samples: Iterable[Record] | Alphabet, **defaults: Any) -> Aligner:
        """The aligner for input that starts with `samples`, which should come from every file.

        `defaults` are `Aligner` keywords that the command prefers where the user is silent.
        """
        kind = samples if isinstance(samples, Alphabet) else self.kind(("", r) for r in samples)
        names = "min_overlap ties strand min_score max_distance threads max_memory engine"
        given = {name: getattr(self, name) for name in names.split()} | {"mode": self._mode()}
        options: dict[str, Any] = defaults | {k: v for k, v in given.items() if v is not None}
        try:
            aligner = Aligner(self._scoring(kind.name or "dna"), **options)
        except InputError as error:
            raise usage_error(error) from None
        self._check_fit(kind)
        if aligner.scoring.is_costs and aligner.options.mode == "local":
            message = (
                "under costs nothing is gained, so the best local alignment is empty; "
                "use --mode infix, or a scoring that rewards matches"
            )
            warnings.warn(message, PairalignWarning, stacklevel=2)
        if self._detects_kind():
            found = {"dna": "Detected DNA", "protein": "Detected protein", None: "Assuming DNA"}
            click.echo(f"{found[kind.name]}; scoring with {aligner.scoring}.", err=True)
        return aligner

    @cached_property
    def _matrix(self) -> Matrix | None:
        """A misspelt name is bad usage, but a missing or broken file is bad data."""
        try:
            return None if self.matrix is None else load_matrix(self.matrix)
        except InputError as error:
            if any(map(looks_like_path, self.files)):
                raise
            raise usage_error(error) from None

    def _check_fit(self, kind: Alphabet) -> None:
        """Protein under a nucleotide scoring would be read as a row of Ns."""
        if self.iupac:
            chosen, for_dna = "--iupac", True
        elif self._matrix is not None:
            chosen, for_dna = f"--matrix {self._matrix.name}", self._matrix.is_nucleotide
        else:
            chosen, for_dna = f"--preset {self.preset}", self.preset in ("dna", "transitions")
        if kind.name == "protein" and for_dna:
            raise InputError(
                f"{kind.witness} looks like protein, but {chosen} is for nucleotides; "
                + ("leave it out" if self.iupac else "use --preset protein")
            )
        if kind.name == "dna" and kind.protein_chosen and not self.iupac:
            message = f"the sequences look like DNA, but {chosen} scores them as protein"
            warnings.warn(message, PairalignWarning, stacklevel=2)

    def _detects_kind(self) -> bool:
        pairs_given = (self.match, self.mismatch, self.matrix) != (None, None, None)
        return self.preset in (None, *EMBOSS_PRESETS) and not pairs_given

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

    def _scoring(self, kind: str) -> Scoring:
        """The preset, with whatever other options replace in it."""
        if self.preset in EMBOSS_PRESETS:
            matrix = "BLOSUM62" if kind == "protein" else "EDNAFULL"
            base = Scoring(matrix=matrix, gap_open=9.5, gap_extend=0.5)
        else:
            base = Scoring.preset(self.preset or kind)
        own_pairs = self.match is not None or self.mismatch is not None or self.iupac
        if self.matrix is not None and own_pairs:
            raise InputError("--matrix scores every pair: leave out --match, --mismatch, --iupac")
        values: dict[str, Any] = {
            "gap_open": base.gap_open if self.gap_open is None else self.gap_open,
            "gap_extend": base.gap_extend if self.gap_extend is None else self.gap_extend,
            "gap_open2": self.gap_open2,
            "gap_extend2": self.gap_extend2,
            "iupac": self.iupac,
        }
        if self._matrix is not None:
            return Scoring(matrix=self._matrix, **values)
        values["u_is_t"] = base.u_is_t or self.iupac
        if base.matrix is not None and not own_pairs:
            if base.is_costs:
                return Scoring.costs(matrix=base.matrix.negated(), **values)
            return Scoring(matrix=base.matrix, **values)
        match = base.match if self.match is None else self.match
        mismatch = base.mismatch if self.mismatch is None else self.mismatch
        scoring = Scoring(match, mismatch, **values)
        if base.is_costs and scoring.match == 0:
            return Scoring.costs(-(scoring.mismatch or 0), **values)
        return scoring


def usage_error(error: InputError) -> click.UsageError:
    """A complaint of the library about options, with their names as the command spells them."""
    keywords = "|".join(name for name in _OPTIONS if "_" in name)
    pattern = rf"\b({keywords})\b|^(match|mismatch|threads|ties)\b"
    text = re.sub(pattern, lambda m: "--" + m[0].replace("_", "-"), str(error))
    return click.UsageError(text, click.get_current_context(silent=True))
