"""The flags of the scoring, and the `Scoring` that they describe."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import click

from pairalign.cli.alphabet import Alphabet, Stated
from pairalign.cli.flags import Name, flag, flags_of, number
from pairalign.errors import InputError, hint, tell, warn
from pairalign.matrices import Matrix, is_built_in, load_matrix, looks_like_path
from pairalign.matrices.profile import Profile
from pairalign.scoring import PRESETS, Scoring
from pairalign.scoring.profile import ProfileScoring
from pairalign.sequences import Record

EMBOSS_PRESETS = {"needle": "semiglobal", "water": "local"}
"""The presets that only the command has, each with the mode that it sets."""

_GAP_PIECES = ("gap_open", "gap_extend", "gap_open2", "gap_extend2")
_MERGED = ("preset", "match", "mismatch", "matrix", "gap", "gap_open", "gap_extend")
"""The flags that `scoring` merges with the preset. Any other is passed on as it is."""


class _Costs(click.ParamType):  # type: ignore[type-arg]
    """One number, or several between commas. With `may_skip`, any of those may be left empty."""

    def __init__(self, name: str, may_skip: bool = False) -> None:
        self.name, self._may_skip = name, may_skip

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        parts: list[Any] = str(value).split(",")
        skips = self._may_skip and len(parts) > 1
        costs = [None if skips and not p else click.FLOAT.convert(p, param, ctx) for p in parts]
        return costs[0] if len(costs) == 1 else tuple(costs)


_OF_ENDS, _OF_KIND = _Costs("N[,N,N,N]", may_skip=True), _Costs("[OPEN,]EXTEND")


@dataclass(frozen=True)
class ScoringChoices:
    """What the user gave. A new keyword of `Scoring` and `Scoring.costs` needs only a field."""

    preset: str | None = flag(
        "A scoring by name, which the options below adjust. Default: dna or protein, "
        "by the sequences.",
        type=Name([*PRESETS, *EMBOSS_PRESETS]),
    )
    match: float | None = number("Score of a match.")
    mismatch: float | None = number("Score of a mismatch, such as -3.")
    matrix: str | None = flag("Substitution matrix, such as BLOSUM62.", metavar="NAME|FILE")
    gap: float | None = number("Linear gaps: each letter costs this, and opening nothing.")
    gap_open: float | None = number("A gap of k letters costs open + k * extend.")
    gap_extend: float | None = number("Cost of each letter of a gap.")
    gap_open2: float | None = number("A second formula: a gap costs the cheaper of the two.")
    gap_extend2: float | None = number("Cost of each letter in the second formula.")
    insertion: float | tuple[float, ...] | None = flag(
        "Costs of a gap of query letters, if not those of any gap.", type=_OF_KIND
    )
    deletion: float | tuple[float, ...] | None = flag(
        "Costs of a gap of target letters.", type=_OF_KIND
    )
    end_gap_open: float | tuple[float | None, ...] | None = flag(
        "Cost of opening a gap at a sequence's end. Four values are for the target's start and "
        "end, then the query's.",
        type=_OF_ENDS,
    )
    end_gap_extend: float | tuple[float | None, ...] | None = flag(
        "Cost of each letter of such a gap.", type=_OF_ENDS
    )
    end_insertion: float | tuple[float, ...] | None = flag(
        "Costs of query letters that hang over at either end.", type=_OF_KIND
    )
    end_deletion: float | tuple[float, ...] | None = flag(
        "Costs of target letters that do.", type=_OF_KIND
    )
    wildcard: str | None = flag(
        "Letters, such as N, that score 0 against anything and are no mismatch.", metavar="LETTERS"
    )
    iupac: bool = flag("Nucleotide codes match when they share a base.", is_flag=True)

    usual: Scoring | None = None
    """The command's own scoring, which the flags adjust unless they name a preset or a matrix.

    Its wildcard stays even then. Its second gap piece goes when a flag changes the first.
    """
    pssm: str | None = None
    """The file of a profile, which scores the pairs. Only some commands have this flag."""

    @property
    def files(self) -> list[str]:
        """The files that these options read, which the output must not overwrite."""
        matrix = [] if self.matrix is None or is_built_in(self.matrix) else [self.matrix]
        return matrix if self.pssm is None else [*matrix, self.pssm]

    @cached_property
    def profile(self) -> Profile | None:
        """The profile, if there is one."""
        return None if self.pssm is None else Profile.read(self.pssm)

    def kind(self, sample: Iterable[tuple[str, Record]]) -> Alphabet:
        """What the first records, each given with its place, are. Refuses DNA with protein."""
        return Alphabet.of(sample, self._stated()[0])

    def scoring(self, kind: Alphabet) -> Scoring:
        """The preset, with whatever other options replace in it."""
        if self.profile is None:
            return self._scoring(kind)
        if (self.match, self.mismatch, self.matrix, self.iupac) != (None, None, None, False):
            raise InputError(
                "--pssm scores every pair: leave out --match, --mismatch, --matrix, --iupac"
            )
        return ProfileScoring(self.profile, self._scoring(kind))

    def _scoring(self, kind: Alphabet) -> Scoring:
        base = self._base(kind)
        own_pairs = self.match is not None or self.mismatch is not None or self.iupac
        if self.matrix is not None and own_pairs:
            raise InputError("--matrix scores every pair: leave out --match, --mismatch, --iupac")
        given = {name: getattr(self, name) for name in SCORING_FLAGS if name not in _MERGED}
        values = self._gaps(base) | {k: value for k, value in given.items() if value is not None}
        if self.usual is not None and self.usual.wildcard:
            values.setdefault("wildcard", self.usual.wildcard)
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

    def check_fit(self, kind: Alphabet) -> None:
        """Warn of a scoring for the other alphabet, and refuse what is plainly protein."""
        stated, chosen = self._stated()
        if stated == "dna" and kind.name == "protein":
            problem = f"{kind.witness} looks like protein, but {chosen} is for nucleotides"
            # Under codes or a matrix, protein would be read as a row of Ns.
            if kind.is_sure or self.iupac or self._matrix is not None:
                remedy = "leave it out" if self.iupac else "use --preset protein"
                raise InputError(f"{problem}; {remedy}")
            warn(problem)
        if stated == "protein" and kind.name == "dna":
            warn(f"the sequences look like DNA, but {chosen} scores them as protein")

    def announce(self, kind: Alphabet, scoring: Scoring) -> None:
        """Say on standard error whatever was chosen for the user."""
        if self._detects_kind():
            how = "Detected" if kind.witness else "Assuming"
            name = "protein" if kind.name == "protein" else "DNA"
            tell(f"{how} {name}; scoring with {scoring}.")
        if kind.rna_among_dna and not scoring.u_is_t and scoring.matrix is None:
            hint(
                f"{kind.rna_among_dna} has U where another sequence has T, and this scoring "
                "counts them as different; --iupac reads U as T"
            )
        if self.gap is not None or self.gap_open is not None or scoring.insertion:
            return
        if self.gap_extend is not None and scoring.gap_open:
            hint(
                f"--gap-extend keeps the opening cost, so gaps cost {scoring.gap_formula}; "
                f"for linear gaps use --gap {scoring.gap_extend}"
            )
        elif self.gap_extend is None and self._matrix is not None and self._matrix.gaps:
            tell(f"Gaps cost {scoring.gap_formula}, as {self._matrix.name} says.")

    @cached_property
    def _matrix(self) -> Matrix | None:
        """A misspelt name is bad usage, but a missing or broken file is bad data."""
        try:
            return None if self.matrix is None else load_matrix(self.matrix)
        except InputError as error:
            if any(map(looks_like_path, self.files)):
                raise
            raise click.UsageError(str(error), click.get_current_context(silent=True)) from None

    def _base(self, kind: Alphabet) -> Scoring:
        if self.preset in EMBOSS_PRESETS:
            matrix = "BLOSUM62" if kind.name == "protein" else "EDNAFULL"
            return Scoring(matrix=matrix, gap_open=9.5, gap_extend=0.5)
        if self.usual is not None and self.preset is None and self.matrix is None:
            return self.usual
        return Scoring.preset(self.preset or kind.name or "dna")

    def _gaps(self, base: Scoring) -> dict[str, Any]:
        if self.gap is not None:
            if self.gap_open is not None or self.gap_extend is not None:
                raise InputError("--gap means linear gaps: leave out --gap-open and --gap-extend")
            return {"gap": self.gap}
        if (self.gap_open, self.gap_extend) == (None, None) and base.gap_open2 is not None:
            return {name: getattr(base, name) for name in _GAP_PIECES}
        start, extend = (self._matrix and self._matrix.gaps) or (base.gap_open, base.gap_extend)
        return {
            "gap_open": start if self.gap_open is None else self.gap_open,
            "gap_extend": extend if self.gap_extend is None else self.gap_extend,
        }

    def _stated(self) -> tuple[Stated, str]:
        """The alphabet that the user's scoring is for, and the flag that says so."""
        if self.iupac:
            return "dna", "--iupac"
        if (
            matrix := ProfileScoring(self.profile).matrix if self.profile else self._matrix
        ) is not None:
            other: Stated = "protein" if matrix.is_protein else "any"
            return (
                "dna" if matrix.is_nucleotide else other,
                f"--pssm {self.pssm}" if self.pssm else f"--matrix {matrix.name}",
            )
        if self.preset in ("dna", "transitions", "protein"):
            return "protein" if self.preset == "protein" else "dna", f"--preset {self.preset}"
        return None if self._leaves_pairs_open() else "any", ""

    def _leaves_pairs_open(self) -> bool:
        pairs_given = (self.match, self.mismatch, self.matrix) != (None, None, None)
        return self.preset in (None, *EMBOSS_PRESETS) and not pairs_given

    def _detects_kind(self) -> bool:
        return self._leaves_pairs_open() and (self.usual is None or self.preset is not None)


SCORING_FLAGS = flags_of(ScoringChoices)
