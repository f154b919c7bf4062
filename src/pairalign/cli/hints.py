"""Hints: one line on standard error, where a right answer may not be the one that was meant.

None changes standard output or the exit status, and each is given at most once.
"""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.alignment import Alignment, Hit, may_be_chance
from pairalign.alignment.batch import AlignmentBatch
from pairalign.cli.chance import ChanceCounter
from pairalign.cli.misplaced import Prober, on_other_strand, reaches_an_end
from pairalign.compiled import HAS_CORE
from pairalign.errors import hint
from pairalign.files.escape import clipped
from pairalign.packed import Sequences
from pairalign.sequences import Record, describe, judge_alphabet, letters_of

if TYPE_CHECKING:
    from pairalign.alignment.hits import Hits

_HANDFUL, _SMALL_SHARE = 20, 0.2
"""Fewer columns than this, and this share of the shorter sequence, are what chance gives."""
_LOPSIDED, _LEAST_REFERENCE = 10, 1_000
"""A sequence so many times as long as the other, and so long, is taken for its reference."""
_PAIRS_LOOKED_AT = 16
"""Only the first pairs are tried on the other strand, or realigned for a matrix."""
_MATRIX_CELLS = 3e8 if HAS_CORE else 1e6
_MATRIX_CORNER = 500
_FEWEST_NS = 3
_NS_LOOKED_AT = 10_000
_N = bytes(byte in b"Nn" for byte in range(256))
_CHANCE = 0.05
"""A query whose best hit has a larger E-value has nothing that stands out."""
_QUERIES_LOOKED_AT = 200

_COMPARE = "`pairalign compare`"


class AlignHints:
    """Watches the results of `align` on their way to the writer."""

    def __init__(self, aligner: Aligner, format: str) -> None:
        self._aligner, self._lists_differences = aligner, format == "differences"
        self._prober, self._pairs_left, self._ns_left = Prober(), _PAIRS_LOOKED_AT, _NS_LOOKED_AT
        self._hides_empty = format == "tsv"
        self._chance = ChanceCounter(aligner)
        self._found: dict[str, str] = {}

    def see_pair(self, target: Record, query: Record, found: Alignment | None) -> None:
        """Look at a command's only pair."""
        self._place(target, query, found)
        if found:
            self._see_columns(batch := AlignmentBatch.of([found]))
            if self._aligner.options.heuristic:
                self._chance.see(batch)

    def see(self, batch: AlignmentBatch) -> None:
        """Look at some pairs. But for the first few, that costs some operations on columns."""
        first = batch.take(slice(self._pairs_left))
        self._pairs_left -= len(first)
        for row, found in enumerate(first):
            self._place(first.side("target")[row], first.side("query")[row], found)
        self._see_columns(batch)
        self._chance.see(batch)

    def show(self) -> None:
        """Print them. A wrong mode or strand explains all else, which is then left out."""
        if chance := self._chance.hint():
            self._found["handful"] = chance  # It says the same, of more pairs.
        causes = [self._found[kind] for kind in ("mode", "place") if kind in self._found]
        for text in causes or self._found.values():
            hint(text)

    def _see_columns(self, batch: AlignmentBatch) -> None:
        checks = {"handful": _handful} if _may_be_short(self._aligner) else {}
        if self._hides_empty:
            checks["empty"] = _empty
        if self._lists_differences:
            checks |= {"unaligned": _unaligned, "Ns": self._ns}
        for kind, check in checks.items():
            if kind not in self._found and (text := check(batch)):
                self._found[kind] = text

    def _place(self, target: str | Record, query: str | Record, found: Alignment | None) -> None:
        strand, mode = self._aligner.options.strand, self._aligner.options.mode
        if text := _lopsided(target, query, mode):
            self._found.setdefault("mode", text)
        if "place" in self._found or (found is None and strand != "forward"):
            return
        if found and strand == "both" and not reaches_an_end(found):
            return
        better = self._prober.better(letters_of(target), letters_of(query), found)
        if better is None or (better.other_strand and strand == "both" and not better.rotated):
            return
        name = _name(query, "query")
        if self._aligner.scoring.scaled.by_position is not None:
            if not better.other_strand:
                return
            text = f"{name} fits far better on the other strand; reverse-complement the target"
        elif not better.rotated:
            text = f"{name} fits far better on the other strand; use --strand both, or {_COMPARE}"
        else:
            how = "on the other strand and rotated" if better.other_strand else "rotated"
            text = f"{name} fits far better {how}, as if on a circle; {_COMPARE} allows for that"
            text += ", and --strand both for the strand alone" * (
                strand != "both" and better.other_strand
            )
        self._found["place"] = text

    def _ns(self, batch: AlignmentBatch) -> str:
        has_ns = sum(batch.side(role).texts().classes(_N) for role in ("target", "query"))
        rows = np.flatnonzero((batch.mismatches >= _FEWEST_NS) & (has_ns > 0))[: self._ns_left]
        self._ns_left -= len(rows)
        for found in batch.take(rows):
            changes = [each.target_letters + each.query_letters for each in found.differences()]
            ns = sum("N" in letters.upper() for letters in changes)
            if (
                ns >= _FEWEST_NS
                and 2 * ns > len(changes)
                and judge_alphabet(found.target).name == "dna"
            ):
                return (
                    f"{ns:,} of the {len(changes):,} differences of "
                    f"{_name(found.query_record, 'query')} are Ns, which are unknown letters; "
                    f"{_COMPARE} tells them from changes, and --wildcard N leaves them out"
                )
        return ""


def _lopsided(target: str | Record, query: str | Record, mode: object) -> str:
    """For a read that the mode stretches over its whole reference."""
    rows, columns = len(letters_of(target)), len(letters_of(query))
    shorter, longer = sorted((rows, columns))
    is_stretched = mode == "global" or (mode == "infix" and columns > rows)
    if not is_stretched or not shorter or longer < max(_LOPSIDED * shorter, _LEAST_REFERENCE):
        return ""
    return (
        f"{_name(query, 'query')} has {columns:,} letters and its target {rows:,}, and {mode} mode "
        "aligns all of the longer; to place the shorter in it, "
        f"{'give the longer first, and ' * (columns > rows)}use --mode infix or local"
    )


def _empty(batch: AlignmentBatch) -> str:
    for row in np.flatnonzero(batch.length == 0)[:1].tolist():
        return (
            f"the best alignment of {_name(batch.side('query')[row], 'query')} with "
            f"{_name(batch.side('target')[row], 'target')} is empty, so its positions mean "
            "nothing; --min-score drops such pairs"
        )
    return ""


def _unaligned(batch: AlignmentBatch) -> str:
    left = batch.side("query").lengths - (batch.query_end - batch.query_start)
    for row in np.flatnonzero(left > 0)[:1].tolist():
        query = batch.side("query")[row]
        return (
            f"{_name(query, 'query')} has {int(left[row]):,} of its {len(letters_of(query)):,} "
            "letters unaligned, and no difference there is listed; use --mode infix or global"
        ) + f", or {_COMPARE}" * (judge_alphabet(letters_of(query)).name == "dna")
    return ""


def _name(sequence: str | Record, role: str) -> str:
    return clipped(describe(sequence, role), 80)


def _may_be_short(aligner: Aligner) -> bool:
    """Whether the mode lets both sequences go almost unaligned, and no threshold prevents it."""
    options = aligner.options
    unchecked = not options.min_overlap and options.min_score is None
    return unchecked and options.mode not in ("global", "infix")


def _handful(batch: AlignmentBatch) -> str:
    shorter = np.minimum(batch.side("target").lengths, batch.side("query").lengths)
    few = (batch.length > 0) & (batch.length < np.minimum(_HANDFUL, _SMALL_SHARE * shorter))
    for row in np.flatnonzero(few)[:1].tolist():
        columns = int(batch.length[row])
        return (
            f"the identity of {_name(batch.side('query')[row], 'query')} with "
            f"{_name(batch.side('target')[row], 'target')}, {batch.identity[row]:.0%}, rests on "
            f"only {columns} column{'s' * (columns != 1)}, as chance gives; "
            "--min-score drops such pairs, and --mode global compares whole sequences"
        )
    return ""


def hint_at_matrix(
    aligner: Aligner, sequences: Sequences, values: NDArray[Any], *, is_distance: bool
) -> None:
    """Align a few of the pairs that look alike again, to see how many columns that rests on."""
    if not _may_be_short(aligner):
        return
    corner = abs(is_distance - values[:_MATRIX_CORNER, :_MATRIX_CORNER])
    pairs = np.argwhere(np.triu(corner > 0.5, 1))
    # Chance gives its highest identities to the shortest alignments.
    pairs = pairs[np.argsort(-corner[tuple(pairs.T)], kind="stable")]
    pairs = pairs[:: len(pairs) // _PAIRS_LOOKED_AT + 1]
    pairs = pairs[np.cumsum(sequences.lengths[pairs].prod(axis=1), dtype=float) <= _MATRIX_CELLS]
    used, rows = np.unique(pairs, return_inverse=True)
    some = sequences.take(used)
    if len(pairs) and (
        text := _handful(aligner.align_batch(some, some, pairs=rows.reshape(-1, 2)))
    ):
        hint(text)


def hint_at_strands(aligner: Aligner, sequences: Sequences) -> None:
    """Name a record of a matrix that is the other way round from its relatives."""
    if aligner.options.strand == "forward" and (found := on_other_strand(sequences)):
        more = f", and at least {len(found) - 1:,} more," if found[1:] else ""
        hint(
            f"{_name(sequences[found[0]], 'record')}{more} would fit the others far better on the "
            "reverse strand; use --strand both, or reverse-complement it"
        )


def hint_at_top(top: int, threshold: str, queries: int = 0) -> None:
    """`--top` cut off results that met the user's threshold, for so many queries of a search."""
    whose = f" for {queries:,} {'query' if queries == 1 else 'queries'}" if queries else ""
    hint(f"--top {top} cut off hits that meet {threshold}{whose}; raise --top to see them")


def hint_at_ties(top: int, hits: "Hits") -> None:
    """`--top` chose among targets that tie for best."""
    best = hits.take(hits.firsts)
    if tied := best.take(best.origins.ties_left_out > 0):
        [first], most = tied.take(slice(1)).tolist(), top + int(tied.origins.ties_left_out.max())
        others = f", and some tie for {len(tied) - 1:,} more of the queries" * (len(tied) > 1)
        hint(
            f"{top + first.ties_left_out:,} targets tie for the best hit of "
            f"{_name(first.query_record, 'query')}{others}; --top {top} keeps only the earliest, "
            f"and --top {most} shows them all"
        )


def hint_at_statistics(hits: "Hits", *, chance_too: bool) -> None:
    """For a format that hides them: look at the statistics of the first queries' hits."""
    first = hits.take(hits.query_index < _QUERIES_LOOKED_AT)
    found = first.by_query(_QUERIES_LOOKED_AT)
    if chance_too:
        _hint_at_chance([own for own in found if any(map(may_be_chance, own))])
    _hint_at_bias(found)


def _hint_at_chance(found: Sequence[list[Hit]]) -> None:
    """For a format with no E-values: say so if a query's best hit, or a copy, may be chance."""
    for hits in found:
        if (evalue := hits[0].evalue) is not None and evalue > _CHANCE:
            hint(
                f"even the best hit of {_name(hits[0].query_record, 'query')} may be chance "
                f"(E-value {evalue:.2g}); --evalue 0.001 drops such hits, and --format blast6 "
                "shows their E-values"
            )
            return
    for before, hit in (pair for hits in found for pair in pairwise(hits)):
        if hit.target_index == before.target_index and (hit.evalue or 0) > _CHANCE:
            hint(
                f"not every hit of {_name(hit.query_record, 'query')} on "
                f"{_name(hit.target_record, 'target')} is a copy: one may be chance (E-value "
                f"{hit.evalue:.2g}); --evalue 0.001 drops such hits"
            )
            return


def _hint_at_bias(found: Iterable[list[Hit]]) -> None:
    """For a format that does not mark them: name the first hit that is biased."""
    for hit in islice(chain.from_iterable(found), 10 * _QUERIES_LOOKED_AT):
        if hit.biased:
            hint(
                f"the hit of {_name(hit.query_record, 'query')} on "
                f"{_name(hit.target_record, 'target')} owes its score to biased composition, and "
                "may be chance; --format text and json mark all such hits"
            )
            return
