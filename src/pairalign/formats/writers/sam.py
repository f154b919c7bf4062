"""SAM, with one primary line for each query."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.batch import AlignmentBatch
from pairalign.errors import InputError
from pairalign.files.spool import Spool, under_heading
from pairalign.formats.writers import Context
from pairalign.formats.writers.batches import Queries, by_query
from pairalign.formats.writers.fields import proof_tags, ranked, score_tag, scores
from pairalign.formats.writers.sam_header import HeaderTargets, Listing, query_names
from pairalign.packed import Indices, Sequences, Texts
from pairalign.packed.texts import table_rows
from pairalign.sequences import COMPLEMENT_BYTES, NUCLEOTIDES, first_non_nucleotide, named

_UNMAPPED, _REVERSE, _SECONDARY = "4", 16, 256
_AS_DNA = bytes.maketrans(b"UuXxIi", b"TtNnNn")
_AS_BASE = bytes(b if b in b"ACGT" else 0 for b in _AS_DNA.upper())
"""For the NM tag only A, C, G and T can match, so N against N counts as a difference."""

_CODE, _FOREIGN = 1, 2
_LETTERS = bytes(
    0 if b in b"ACGT" else _CODE if b in NUCLEOTIDES.encode() else _FOREIGN
    for b in bytes(range(256)).upper()
)
_NO_QUALITY = bytes(not 33 <= byte <= 126 for byte in range(256))


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """A query that has no alignment, or none that pairs any letters, is unmapped."""
    with Spool() as lines, Spool() as hashes:
        references = HeaderTargets(context.targets, lines, hashes)
        lay_out = partial(_lines, references, context)
        with closing(context.map(lay_out, by_query(batches), lambda item: len(item[0]))) as parts:
            body = (references.noted(*part) for part in parts)
            if context.targets is None:
                yield from under_heading(body, references.header, context.file)
            else:
                yield from chain(references.header(), body)


def _lines(
    references: HeaderTargets, context: Context, queries: Queries
) -> tuple[bytes, Listing | None]:
    """The text, and the targets that the header has to list for it."""
    batch, numbers = queries
    pairs_letters = batch.paths.counts[:2].sum(axis=0) > 0
    mapped = batch if pairs_letters.all() else batch.take(pairs_letters)
    order, leads = ranked(mapped, numbers[pairs_letters])
    mapped = mapped if leads.all() else mapped.take(order)
    names, listing = references.names(mapped)
    lines = _mapped(mapped, leads, names, context)
    if len(mapped) == len(batch):
        return lines.data, listing
    firsts = np.flatnonzero(np.diff(numbers, prepend=-1))
    unmapped = firsts[~np.logical_or.reduceat(pairs_letters, firsts)]
    others = _unmapped(batch.take(unmapped))
    order = np.argsort(np.append(numbers[pairs_letters], numbers[unmapped]), kind="stable")
    return Texts.joined([lines, others]).take(order).compact().data, listing


def _unmapped(batch: AlignmentBatch) -> Texts:
    letters, qualities, _ = _stored(batch.side("query"))
    letters = letters.mended(letters.sizes == 0, lambda _: "*")
    names = query_names(batch.ids("query"))
    return table_rows(names, _UNMAPPED, "*\t0\t0\t*\t*\t0\t0", letters, qualities)


def _mapped(
    batch: AlignmentBatch, leads: NDArray[np.bool_], references: Texts, context: Context
) -> Texts:
    queries, reverse = batch.side("query"), batch.paths.reverse
    letters, qualities, has_codes = _stored(queries)
    letters = letters.translated(COMPLEMENT_BYTES, reverse, reverse=True)
    qualities = qualities.translated(b"", reverse, reverse=True)
    before, after = batch.paths.spans[:, 2], queries.lengths - batch.paths.spans[:, 3]
    return table_rows(
        query_names(batch.ids("query")),
        _REVERSE * reverse + _SECONDARY * ~leads,
        references,
        batch.target_start + 1,
        "255",
        (_clips(before), batch.paths.cigars(m=context.cigar_m), _clips(after)),
        "*\t0\t0",
        letters,
        qualities,
        ("NM:i:", _edits(batch, has_codes)),
        (scores(batch, score_tag), proof_tags(batch, context.heuristic)),
    )


def _clips(lengths: NDArray[np.integer]) -> Texts | str:
    return (
        Texts.spelt(lengths, lambda length: f"{length}S" if length else "") if lengths.any() else ""
    )


def _stored(queries: Sequences) -> tuple[Texts, Texts, NDArray[np.bool_]]:
    """SEQ and QUAL on the forward strand, and which have letters other than A, C, G and T."""
    letters, qualities = queries.texts(), queries.labels("qualities")
    kinds = letters.classes(_LETTERS)
    for row in np.flatnonzero(kinds & _FOREIGN)[:1].tolist():
        query = named(queries[row], "query")
        at = first_non_nucleotide(query.sequence) or 0
        raise InputError(
            f"SAM holds only nucleotides, but query {query.id!r} has "
            f"{query.sequence[at]!r} at position {at + 1}; choose another format",
            role="query",
            position=at,
        ).at(queries.place(row))
    has_codes = kinds > 0
    letters = letters.translated(_AS_DNA, has_codes)
    if qualities is None:
        return letters, Texts.repeated("*", len(queries)), has_codes
    absent = qualities.sizes == 0
    bad = ~absent & ((qualities.sizes != letters.sizes) | (qualities.classes(_NO_QUALITY) > 0))
    for row in np.flatnonzero(bad)[:1].tolist():
        name = named(queries[row], "query").id
        raise InputError(f"query {name!r} needs one quality from '!' to '~' for each letter")
    return letters, qualities.replaced(absent, Texts.repeated("*", absent.sum())), has_codes


def _edits(batch: AlignmentBatch, has_codes: NDArray[np.bool_]) -> Indices:
    """The CIGAR tells, unless codes or the scoring make a match mean something else than in SAM."""
    edits = batch.length - batch.paths.counts[0]
    if batch.given is None:
        recount = has_codes | (batch.scoring.scaled.has_own_matches)
    else:
        recount = has_codes | np.array([a.scoring.scaled.has_own_matches for a in batch], bool)
    if recount.any():
        rows = batch.take(recount).aligned_rows()
        ascii_rows = (r.mended(r.classes(_NO_QUALITY) > 0, _as_ascii) for r in rows)
        top, bottom = (row.translated(_AS_BASE) for row in ascii_rows)
        above, below = np.frombuffer(top.data, np.uint8), np.frombuffer(bottom.data, np.uint8)
        edits[recount] = np.add.reduceat(
            (above != below) | (above == 0), top.starts, dtype=np.int64
        )
    return np.asarray(edits)


def _as_ascii(row: str) -> str:
    return row.encode("ascii", "replace").decode()
