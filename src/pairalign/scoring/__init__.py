"""`Scoring`: what a pair of letters earns and what a gap costs."""

from dataclasses import dataclass
from functools import cache, cached_property
from string import ascii_uppercase
from typing import Any

from pairalign.decimals import plain, thousandths
from pairalign.errors import InputError, unknown, warn
from pairalign.matrices import NEVER, Matrix, MatrixSource, load_matrix
from pairalign.modes import ENDS, Clipped, Mode
from pairalign.released import stored
from pairalign.scoring.ends import EndCosts, as_cost, check_opening, end_costs, for_each_end
from pairalign.scoring.scaled import SYMBOLS, ScaledScoring, build_scaled

PRESETS = ("dna", "protein", "edit", "distance", "transitions")


@stored
@dataclass(frozen=True, init=False, repr=False)
class Scoring:
    """Scores to maximise. A gap of k letters costs `gap_open + k * gap_extend`.

    Give `match` and `mismatch`, or a `matrix`: a name, an NCBI-format file or a mapping.
    Values may have three decimal places. Those left out are the `dna` preset's, or with a matrix
    its file's or the `protein` preset's. `gap`, or `gap_extend` alone, means linear gaps.

    With `gap_open2` and `gap_extend2` a gap costs the cheaper of the two formulas.
    `end_gap_open` and `end_gap_extend` price a gap at a sequence's end: one value, or four in the
    order of `FreeEnds`. The letters of `wildcard` score 0 against anything.
    `iupac` makes nucleotide codes match when they share a base; inosine, I, matches any.
    `u_is_t` reads U as T. It is the default with `iupac` and with a nucleotide matrix that does
    not tell them apart, but otherwise not, unlike in the `dna` preset.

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
    ) -> None:
        loaded = None if matrix is None else load_matrix(matrix)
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
        vars(self).update(
            match=match,
            mismatch=mismatch,
            matrix=loaded,
            gap_open=as_cost(gap_open, "gap_open"),
            gap_extend=as_cost(usual_extend if gap_extend is None else gap_extend, "gap_extend"),
            gap_open2=None if gap_open2 is None else as_cost(gap_open2, "gap_open2"),
            gap_extend2=None if gap_extend2 is None else as_cost(gap_extend2, "gap_extend2"),
            iupac=bool(iupac),
            u_is_t=bool(u_is_t),
            is_costs=False,
        )
        ends = end_costs(end_gap_open, end_gap_extend, (self.gap_open, self.gap_extend))
        vars(self).update(
            end_gap_open=ends[0], end_gap_extend=ends[1], wildcard=_wildcard(wildcard)
        )
        if loaded is not None and loaded.forbids and 2 * self.gap_cost(1) >= -NEVER:
            message = (
                f"{loaded.name} has pairs that score minus infinity, which is rounded to {NEVER}; "
                "with gaps this dear, such a pair may be aligned"
            )
            warn(message)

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
            scores = load_matrix(matrix).negated()
            if max(map(max, scores.rows)) > 0:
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
        )
        vars(scoring)["is_costs"] = True
        return scoring

    @staticmethod
    def preset(name: str) -> "Scoring":
        """One of `dna`, `protein`, `edit`, `distance` and `transitions`."""
        if name in ("needle", "water"):
            raise InputError(
                f"{name!r} is a preset of the command line, as it also sets the mode; use "
                'Scoring(matrix="BLOSUM62" or "EDNAFULL", gap_open=9.5, gap_extend=0.5) '
                f'with mode="{"semiglobal" if name == "needle" else "local"}"'
            )
        if name not in PRESETS:
            raise unknown("preset", name, PRESETS)
        return _preset(name)

    def gap_cost(self, length: int) -> float:
        """What one gap of `length` letters costs."""
        return plain(self.scaled.gap_cost(length) * 1000 // self.scaled.scale)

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
        def exact(value: float | None) -> int:
            return thousandths(value, "a score")

        gaps = [(exact(self.gap_open), exact(self.gap_extend))]
        if self.gap_open2 is not None:
            gaps.append((exact(self.gap_open2), exact(self.gap_extend2)))
        pairs = self.matrix or (exact(self.match), exact(self.mismatch))
        ends = tuple(gap and (exact(gap[0]), exact(gap[1])) for gap in self._end_gaps())
        return build_scaled(pairs, gaps, self.iupac, self.u_is_t, ends, self.wildcard or "")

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
        codes = ", IUPAC codes" if self.iupac else ""
        kind = "costs: " if self.is_costs else ""
        wild = f", wildcard {self.wildcard}" if self.wildcard else ""
        return f"{kind}{pairs}{codes}{wild}, gaps {self.gap_formula}{self._on_ends()}{self._on_u()}"

    @property
    def gap_formula(self) -> str:
        """The cost of a gap of k letters, such as `5 + 2k`."""
        first = _formula(self.gap_open, self.gap_extend)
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
        like_dna = self.matrix is None and not self.is_costs
        if self.u_is_t == (like_dna or _usual_u_is_t(self.matrix, self.iupac)):
            return ""
        return ", U is T" if self.u_is_t else ", U is not T"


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


def _wildcard(letters: str | None) -> str | None:
    if letters is None:
        return None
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
    if name == "transitions":
        rows = tuple(
            tuple(
                0 if a == b else 2000 if {a, b} in ({"A", "G"}, {"C", "T"}) else 4000
                for b in ascii_uppercase
            )
            for a in ascii_uppercase
        )
        return Scoring.costs(matrix=Matrix(name, ascii_uppercase, rows), gap=8, u_is_t=True)
    return Scoring.costs(mismatch=1, gap=1 if name == "edit" else 2)
