"""`Scoring`: what a pair of letters earns and what a gap costs."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal, TypedDict, Unpack

from pairalign.decimals import plain, thousandths
from pairalign.errors import InputError, unknown, warn
from pairalign.matrices import NEVER, Matrix, MatrixSource, load_matrix
from pairalign.matrices.array import ItemMatrix
from pairalign.modes import ENDS, Clipped, Gap, Mode
from pairalign.released import stored
from pairalign.scoring.ends import (
    EndCosts,
    KindCosts,
    as_cost,
    check_opening,
    end_costs,
    for_each_end,
    kind_costs,
)
from pairalign.scoring.scaled import SYMBOLS, ScaledScoring, build_scaled, gap_cost

PRESETS = ("dna", "protein", "edit", "distance", "transitions")
"""Those for letters, which the command line has too."""

PresetName = Literal["dna", "protein", "edit", "distance", "transitions", "text"]


class GapKeywords(TypedDict, total=False):
    """The keywords of `Scoring` that are about gaps."""

    gap: float | None
    gap_open: float | None
    gap_extend: float | None
    gap_open2: float | None
    gap_extend2: float | None
    insertion: KindCosts
    deletion: KindCosts
    end_gap_open: EndCosts
    end_gap_extend: EndCosts
    end_insertion: KindCosts
    end_deletion: KindCosts


class ScoringKeywords(GapKeywords, total=False):
    """All the keywords of `Scoring`."""

    match: float | None
    mismatch: float | None
    matrix: MatrixSource | None
    alphabet: Iterable[Hashable] | None
    iupac: bool
    u_is_t: bool | None
    wildcard: str | None
    text: bool


@stored
@dataclass(frozen=True, init=False, repr=False)
class Scoring:
    """Scores to maximise. A gap of k letters costs `gap_open + k * gap_extend`.

    Give `match` and `mismatch`, or a `matrix`: a name, an NCBI-format file, a mapping, or an
    array with an `alphabet` of letters or items, in which minus infinity forbids a pair.
    Values may have three decimal places. Those left out are the `dna` preset's, or with a matrix
    its file's or the `protein` preset's. `gap`, or `gap_extend` alone, means linear gaps.

    `insertion` and `deletion` give one kind of gap an (open, extend) of its own, or with one number
    a cost for each letter; `end_insertion` and `end_deletion` do so at the ends.
    With `gap_open2` and `gap_extend2` a gap costs the cheaper of the two formulas.
    `end_gap_open` and `end_gap_extend` are for a gap at a sequence's end: one value, or four in the
    order of `FreeEnds`. The letters of `wildcard` score 0 against anything.
    `iupac` makes nucleotide codes match when they share a base; inosine, I, matches any.
    `u_is_t` reads U as T. It is the default with `iupac` and with a nucleotide matrix that does
    not tell them apart, but otherwise not, unlike in the `dna` preset.
    With `text`, every character is a letter, spaces and `-` too, and case counts.

    >>> Scoring(match=2, mismatch=-4, gap_open=4, gap_extend=2).gap_cost(3)
    10
    """

    match: float | None
    mismatch: float | None
    matrix: Matrix | None
    gap_open: float
    gap_extend: float
    gap_open2: float | None
    gap_extend2: float | None
    iupac: bool
    u_is_t: bool
    is_costs: bool
    # Older pickles lack these, and so get the defaults.
    end_gap_open: EndCosts = None
    end_gap_extend: EndCosts = None
    wildcard: str | None = None
    insertion: tuple[float, float] | None = None
    """Its (open, extend), or None where both kinds of gap cost the same. If they do not,
    `gap_open` and `gap_extend` are the lower of the two kinds'."""
    deletion: tuple[float, float] | None = None
    text: bool = False

    def __init__(
        self,
        match: float | None = None,
        mismatch: float | None = None,
        gap_open: float | None = None,
        gap_extend: float | None = None,
        *,
        gap: float | None = None,
        matrix: MatrixSource | None = None,
        gap_open2: float | None = None,
        gap_extend2: float | None = None,
        iupac: bool = False,
        u_is_t: bool | None = None,
        end_gap_open: EndCosts = None,
        end_gap_extend: EndCosts = None,
        wildcard: str | None = None,
        insertion: KindCosts = None,
        deletion: KindCosts = None,
        end_insertion: KindCosts = None,
        end_deletion: KindCosts = None,
        alphabet: Iterable[Hashable] | None = None,
        text: bool = False,
    ) -> None:
        if matrix is None and alphabet is not None:
            raise InputError("alphabet names the rows of a matrix: give one too", option="alphabet")
        loaded = None if matrix is None else load_matrix(matrix, alphabet)
        if text and (loaded is not None or iupac or u_is_t):
            raise InputError(
                "text is scored by match and mismatch: leave out matrix, iupac and u_is_t. "
                "A matrix minds case if its alphabet has a letter in both",
                option="text",
            )
        if isinstance(loaded, ItemMatrix) and (wildcard or u_is_t):
            raise InputError("a matrix of items scores every pair: leave out wildcard and u_is_t")
        if loaded is None:
            match, mismatch = _pair_values(match, mismatch)
        elif match is not None or mismatch is not None or iupac:
            raise InputError("a matrix scores every pair: leave out match, mismatch and iupac")
        if gap is not None:
            if gap_open is not None or gap_extend is not None:
                raise InputError(
                    "gap means linear gaps: leave out gap_open and gap_extend",
                    option="gap",
                    others=("gap_open", "gap_extend"),
                )
            gap_extend = as_cost(gap, "gap")
        check_opening(gap_open, gap_extend, "gap_open")
        check_opening(gap_open2, gap_extend2, "gap_open2")
        usual_open, usual_extend = (5, 2) if loaded is None else loaded.gaps or (11, 1)
        if gap_open is None:
            gap_open = usual_open if gap_extend is None else 0
        if (gap_open2 is None) != (gap_extend2 is None):
            raise InputError(
                "two-piece gaps need both gap_open2 and gap_extend2",
                option="gap_open2",
                others=("gap_extend2",),
            )
        if u_is_t is None:
            u_is_t = _usual_u_is_t(loaded, iupac)
        usual = (
            as_cost(gap_open, "gap_open"),
            as_cost(usual_extend if gap_extend is None else gap_extend, "gap_extend"),
        )
        kinds = (
            kind_costs(deletion, "deletion") or usual,
            kind_costs(insertion, "insertion") or usual,
        )
        is_even = kinds[0] == kinds[1] and kinds[0][0] >= 0
        at_ends = (
            kind_costs(end_deletion, "end_deletion"),
            kind_costs(end_insertion, "end_insertion"),
        )
        ends = end_costs(end_gap_open, end_gap_extend, kinds, at_ends)
        vars(self).update(
            match=match,
            mismatch=mismatch,
            matrix=loaded,
            gap_open=max(min(kind[0] for kind in kinds), 0),
            gap_extend=min(kind[1] for kind in kinds),
            gap_open2=None if gap_open2 is None else as_cost(gap_open2, "gap_open2"),
            gap_extend2=None if gap_extend2 is None else as_cost(gap_extend2, "gap_extend2"),
            iupac=bool(iupac),
            u_is_t=bool(u_is_t),
            is_costs=False,
            end_gap_open=ends[0],
            end_gap_extend=ends[1],
            wildcard=_wildcard(wildcard, text),
            insertion=None if is_even else kinds[1],
            deletion=None if is_even else kinds[0],
            text=bool(text),
        )
        if gap_open2 is not None and any(g and g[0] < 0 for g in (*kinds, *self._end_gaps())):
            raise InputError(
                "two-piece gaps need openings of zero or more",
                option="gap_open2",
                others=("gap_extend2",),
            )
        if loaded is not None and loaded.forbids and self._cost_of_two_gaps() >= -NEVER:
            warn(
                f"{loaded.name} has pairs that score minus infinity, which is rounded to {NEVER}; "
                "with gaps this dear, such a pair may be aligned"
            )

    @classmethod
    def costs(
        cls,
        mismatch: float | None = None,
        gap: float | None = None,
        *,
        matrix: MatrixSource | None = None,
        gap_open: float = 0,
        gap_extend: float | None = None,
        gap_open2: float | None = None,
        gap_extend2: float | None = None,
        iupac: bool = False,
        u_is_t: bool | None = None,
        end_gap_open: EndCosts = None,
        end_gap_extend: EndCosts = None,
        wildcard: str | None = None,
        insertion: KindCosts = None,
        deletion: KindCosts = None,
        end_insertion: KindCosts = None,
        end_deletion: KindCosts = None,
        alphabet: Iterable[Hashable] | None = None,
        text: bool = False,
    ) -> "Scoring":
        """Costs to minimise: a match is free, and `Alignment.distance` is the total.

        `gap` is the cost of each gap letter, another name for `gap_extend`. Both it and
        `mismatch` default to 1, unless a matrix file has gap costs of its own.
        """
        if gap is not None and gap_extend is not None:
            raise InputError("gap and gap_extend are two names for one cost: give only one")
        if gap is not None:
            gap_extend = as_cost(gap, "gap")
        match = scores = None
        if matrix is None:
            match, mismatch = 0, -as_cost(1 if mismatch is None else mismatch, "mismatch")
        else:
            scores, alphabet = load_matrix(matrix, alphabet, never=math.inf).negated(), None
            if scores.as_array().max() > 0:
                raise InputError(
                    f"the cost matrix {scores.name} has negative values; "
                    "if it holds scores, use Scoring(matrix=...)"
                )
            if scores.gaps and gap_extend is None:
                gap_open, gap_extend = gap_open or scores.gaps[0], scores.gaps[1]
        scoring = cls(
            match,
            mismatch,
            gap_open,
            1 if gap_extend is None else gap_extend,
            matrix=scores,
            gap_open2=gap_open2,
            gap_extend2=gap_extend2,
            iupac=iupac,
            u_is_t=u_is_t,
            end_gap_open=end_gap_open,
            end_gap_extend=end_gap_extend,
            wildcard=wildcard,
            insertion=insertion,
            deletion=deletion,
            end_insertion=end_insertion,
            end_deletion=end_deletion,
            alphabet=alphabet,
            text=text,
        )
        vars(scoring)["is_costs"] = True
        return scoring

    @staticmethod
    def preset(name: PresetName | str) -> "Scoring":
        """One of `dna`, `protein`, `edit`, `distance`, `transitions` and `text`."""
        if name in ("needle", "water"):
            raise InputError(
                f"{name!r} is a preset of the command line, as it also sets the mode; use "
                'Scoring(matrix="BLOSUM62" or "EDNAFULL", gap_open=9.5, gap_extend=0.5) '
                f'with mode="{"semiglobal" if name == "needle" else "local"}"'
            )
        if name not in (names := (*PRESETS, "text")):
            raise unknown("preset", name, names)
        return _preset(name)

    def replace(self, **changes: Unpack[ScoringKeywords]) -> "Scoring":
        """A copy with some keywords changed. They are those of `Scoring.costs` if it made this.

        `gap`, `gap_open` and `gap_extend` change both kinds of gap.

        >>> print(Scoring.preset("protein").replace(gap_open=10))
        BLOSUM62, gaps 10 + k
        """
        known = list(ScoringKeywords.__annotations__)
        for name in changes.keys() - known:
            raise TypeError(str(unknown("keyword", name, known)))
        new: dict[str, Any] = dict(changes)
        kept = {name: getattr(self, name) for name in known if hasattr(self, name)}
        if self.is_costs:
            if new.pop("match", None):
                raise InputError("under costs a match is free; leave match out", option="match")
            del kept["match"]
            kept["mismatch"] = self.mismatch and -self.mismatch
            kept["matrix"] = self.matrix and self.matrix.negated()
        for name, outdated in _OUTDATES.items():
            if new.get(name) is not None and new[name] is not False:
                kept = {key: value for key, value in kept.items() if key not in outdated}
        if self.insertion and self.deletion and new.get("gap") is None:
            given = new.get("gap_open"), new.get("gap_extend")
            for kind in "insertion", "deletion":
                both = zip(kept[kind], given, strict=True)
                kept[kind] = tuple(old if value is None else value for old, value in both)
        make: Any = Scoring.costs if self.is_costs else Scoring
        changed: Scoring = make(**kept | new)
        return changed

    def gap_cost(self, length: int, kind: Literal["insertion", "deletion"] | None = None) -> float:
        """What one gap of `length` letters costs. Its `kind` is needed if the two differ."""
        if kind not in (None, "insertion", "deletion"):
            raise unknown("kind of gap", kind, ["insertion", "deletion"])
        if self.scaled.gaps_by_position is not None:
            raise InputError(
                "gaps cost by position here; see the profile's gap_open and gap_extend"
            )
        if kind is None and self.insertion != self.deletion:
            raise InputError(f"gaps cost {self.gap_formula}; give the kind, such as 'insertion'")
        pieces = self._pieces(self.insertion if kind == "insertion" else self.deletion)
        return plain(gap_cost(pieces, length))

    def _pieces(self, kind: tuple[float, float] | None) -> list[Gap]:
        """In thousandths."""
        gaps = [kind or (self.gap_open, self.gap_extend), (self.gap_open2, self.gap_extend2)]
        return [(_exact(start), _exact(extend)) for start, extend in gaps if start is not None]

    def _cost_of_two_gaps(self) -> float:
        kinds = self.insertion, self.deletion
        return plain(sum(gap_cost(self._pieces(kind), 1) for kind in kinds))

    def check_mode(self, mode: Mode) -> None:
        """Refuse a mode in which part of the scoring would have no meaning."""
        if self.end_gap_open is not None and (mode == "local" or isinstance(mode, Clipped)):
            kind = "a local alignment" if mode == "local" else "an alignment with clipped ends"
            raise InputError(
                f"{kind} has no end gaps; leave out end_gap_open and end_gap_extend, "
                "or choose another mode, such as global",
                option="end_gap_open",
                others=("end_gap_extend",),
            )

    @cached_property
    def scaled(self) -> ScaledScoring:
        """The integer form that the engines work with."""
        return self._scaled_without_profile()

    def _scaled_without_profile(self) -> ScaledScoring:
        return build_scaled(
            self.matrix or (_exact(self.match), _exact(self.mismatch)),
            self._pieces(self.deletion),
            self._pieces(self.insertion),
            tuple(gap and (_exact(gap[0]), _exact(gap[1])) for gap in self._end_gaps()),
            iupac=self.iupac,
            u_is_t=self.u_is_t,
            wildcard=self.wildcard or "",
            text=self.text,
        )

    def _end_gaps(self) -> list[tuple[float, float] | None]:
        costs = zip(for_each_end(self.end_gap_open), for_each_end(self.end_gap_extend), strict=True)
        return [None if a is None or b is None else (a, b) for a, b in costs]

    @property
    def scheme(self) -> ScaledScoring:
        """Another name for `scaled`."""
        return self.scaled

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "scaled"}

    def __repr__(self) -> str:
        shown = self.__getstate__()
        if self.matrix is not None:
            shown["matrix"] = self.matrix.name
        elif self.is_costs:
            shown.update(match=None, mismatch=-shown["mismatch"])
        if self.insertion is not None:
            shown.update(gap_open=None, gap_extend=None)
        name = "Scoring.costs" if shown.pop("is_costs") else "Scoring"
        given = [f"{k}={v!r}" for k, v in shown.items() if v is not None and v is not False]
        if not self.u_is_t and _usual_u_is_t(self.matrix, self.iupac):
            given.append("u_is_t=False")
        return f"{name}({', '.join(given)})"

    def __str__(self) -> str:
        if self.matrix is not None:
            pairs = self.matrix.name
        elif self.is_costs:
            pairs = f"mismatch {-(self.mismatch or 0)}"
        else:
            pairs = f"match {self.match}, mismatch {self.mismatch}"
        codes = ", IUPAC codes" if self.iupac else ", as text" if self.text else ""
        kind = "costs: " if self.is_costs else ""
        wild = f", wildcard {self.wildcard}" if self.wildcard else ""
        return f"{kind}{pairs}{codes}{wild}, gaps {self.gap_formula}{self._on_ends()}{self._on_u()}"

    @property
    def gap_formula(self) -> str:
        """The cost of a gap of k letters, such as `5 + 2k`."""
        if self.insertion == self.deletion:
            return self._formula_of(self.insertion)
        return (
            f"{self._formula_of(self.insertion)} for insertions "
            f"and {self._formula_of(self.deletion)} for deletions"
        )

    def _formula_of(self, kind: tuple[float, float] | None) -> str:
        first = _formula(*kind or (self.gap_open, self.gap_extend))
        if self.gap_open2 is None or self.gap_extend2 is None:
            return first
        return f"min({first}, {_formula(self.gap_open2, self.gap_extend2)})"

    def _on_ends(self) -> str:
        ends = {end: _formula(*gap) for end, gap in zip(ENDS, self._end_gaps(), strict=True) if gap}
        if len(ends) == len(ENDS) and len(set(ends.values())) == 1:
            return f", end gaps {ends[ENDS[0]]}"
        return "".join(f", {end.replace('_', ' ')} {formula}" for end, formula in ends.items())

    def _on_u(self) -> str:
        """Without this remark, scores treat U as the `dna` preset does, and costs as `edit`."""
        like_dna = self.matrix is None and not self.is_costs and not self.text
        if self.u_is_t == (like_dna or _usual_u_is_t(self.matrix, self.iupac)):
            return ""
        return ", U is T" if self.u_is_t else ", U is not T"


_OUTDATES = {
    "gap": ("gap_open", "gap_extend", "gap_open2", "gap_extend2", "insertion", "deletion"),
    "matrix": ("match", "mismatch", "iupac", "u_is_t", "text"),
    "match": ("matrix",),
    "mismatch": ("matrix",),
    "iupac": ("matrix", "u_is_t", "text"),
    "text": ("u_is_t", "iupac"),
}
"""What `replace` forgets on being given each keyword."""


def _exact(value: float | None) -> int:
    return thousandths(value, "a score")


def _formula(start: float, extend: float) -> str:
    return (f"{start} + " if start else "") + ("k" if extend == 1 else f"{extend}k")


def _pair_values(match: float | None, mismatch: float | None) -> tuple[float, float]:
    match = plain(thousandths(2 if match is None else match, "match"))
    mismatch = plain(thousandths(-3 if mismatch is None else mismatch, "mismatch"))
    if mismatch > 0:
        raise InputError(
            f"mismatch is {mismatch}, which would reward mismatches; "
            f"scores are maximised, so give {-mismatch} for a penalty",
            option="mismatch",
        )
    if match < mismatch:
        raise InputError(
            f"match ({match}) is below mismatch ({mismatch}); "
            "scores are maximised, so give a match the higher one",
            option="match",
        )
    return match, mismatch


def _wildcard(letters: str | None, text: bool) -> str | None:
    if letters is None:
        return None
    if text and isinstance(letters, str) and letters.isascii() and "-" not in letters:
        return "".join(sorted(set(letters))) or None
    if not isinstance(letters, str) or not letters.isascii() or set(letters.upper()) - set(SYMBOLS):
        raise InputError(
            f"wildcard is {letters!r}; give ASCII letters or signs, such as 'N' or 'NX', "
            "without '-' or spaces",
            option="wildcard",
        )
    return "".join(sorted(set(letters.upper()))) or None


def _usual_u_is_t(matrix: Matrix | None, iupac: bool) -> bool:
    if matrix is None:
        return iupac
    t, u = matrix.letters.find("T"), matrix.letters.find("U")
    if not matrix.is_nucleotide or min(t, u) < 0:
        return matrix.is_nucleotide
    return matrix.rows[t] == matrix.rows[u] and all(row[t] == row[u] for row in matrix.rows)


@cache
def _preset(name: str) -> Scoring:
    if name == "dna":
        return Scoring(match=2, mismatch=-3, gap_open=5, gap_extend=2, u_is_t=True)
    if name == "protein":
        return Scoring(matrix="BLOSUM62", gap_open=11, gap_extend=1)
    if name == "text":
        return Scoring.costs(mismatch=1, gap=1, text=True)
    if name == "transitions":
        from string import ascii_uppercase

        rows = tuple(
            tuple(
                0 if a == b else 2000 if {a, b} in ({"A", "G"}, {"C", "T"}) else 4000
                for b in ascii_uppercase
            )
            for a in ascii_uppercase
        )
        return Scoring.costs(matrix=Matrix(name, ascii_uppercase, rows), gap=8, u_is_t=True)
    return Scoring.costs(mismatch=1, gap=1 if name == "edit" else 2)
