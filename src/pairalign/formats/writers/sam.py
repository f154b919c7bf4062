"""SAM, with one primary line for each query."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from operator import itemgetter
from typing import TypeAlias

from pairalign.alignment import Alignment
from pairalign.errors import InputError
from pairalign.formats.writers import Context
from pairalign.formats.writers.counted import counted
from pairalign.formats.writers.sam_names import References, query_name
from pairalign.sequences import Record, first_non_nucleotide, reverse_complement

_Mapping: TypeAlias = tuple[float, Alignment, int]
"""An alignment between its score and its number of columns that are not `=`."""

_UNMAPPED, _REVERSE, _SECONDARY = 4, 16, 256
_MOST_HELD = 1 << 20
_AS_DNA = str.maketrans("UuXx", "TtNn")


def render(results: Iterable[Alignment | Record], context: Context) -> Iterator[str]:
    """A `Record` among the results is a query with no alignment."""
    with closing(References(context.targets)) as references:
        if context.targets is not None:
            yield from _header(references)
            yield from _body(results, references)
            return
        from tempfile import SpooledTemporaryFile

        # The header must come first, but is known only at the end.
        with SpooledTemporaryFile(_MOST_HELD, "w+", encoding="ascii") as body:
            lines = _body(results, references)
            while text := "".join(islice(lines, 64)):
                body.write(text)
            yield from _header(references)
            body.seek(0)
            yield from iter(lambda: body.read(1 << 16), "")


def score_tag(score: float) -> str:
    """`AS` must be a 32-bit integer, so other scores go in a tag of our own."""
    if isinstance(score, int) and -(2**31) <= score < 2**31:
        return f"AS:i:{score}"
    return f"sc:f:{score}"


def _header(references: References) -> Iterator[str]:
    """SAM has no empty references, and nothing maps to one."""
    yield "@HD\tVN:1.6\tSO:unsorted\tGO:query\n"
    yield from (f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in references if length)
    yield "@PG\tID:pairalign\tPN:pairalign\n"


def _by_query(results: Iterable[Alignment | Record]) -> Iterator[tuple[Record, list[_Mapping]]]:
    """Each query with its alignments that pair any letters."""
    current: Record | None = None
    mappings: list[_Mapping] = []
    for result, (matches, mismatches, _, _, _, length) in counted(results):
        query = result if isinstance(result, Record) else result.query_record
        if query != current:
            if current is not None:
                yield current, mappings
            current, mappings = query, []
        if (matches or mismatches) and isinstance(result, Alignment):
            mappings.append((result.score, result, length - matches))
    if current is not None:
        yield current, mappings


def _body(results: Iterable[Alignment | Record], references: References) -> Iterator[str]:
    for query, mappings in _by_query(results):
        name = query_name(query.id)
        is_plain = not query.sequence.encode().translate(None, b"ACGTacgt")
        letters = query.sequence if is_plain else _as_dna(query)
        quality = _quality(query)
        if not mappings:
            yield f"{name}\t{_UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{letters or '*'}\t{quality}\n"
        elif len(mappings) > 1:
            mappings.sort(key=itemgetter(0), reverse=True)
        for rank, (score, a, edits) in enumerate(mappings):
            flag, stored = _SECONDARY if rank else 0, f"{letters}\t{quality}"
            before, after = a.query_start, len(letters) - a.query_end
            if a.strand == "-":
                flag, stored = flag | _REVERSE, f"{reverse_complement(letters)}\t{quality[::-1]}"
                before, after = after, before
            if not is_plain or a.scoring.iupac:
                edits = _edits_with_codes(a)
            yield (
                f"{name}\t{flag}\t{references.name(a.target_record)}\t{a.target_start + 1}\t255\t"
                f"{f'{before}S' if before else ''}{a.cigar}{f'{after}S' if after else ''}\t"
                f"*\t0\t0\t{stored}\tNM:i:{edits}\t{score_tag(score)}\n"
            )


def _as_dna(query: Record) -> str:
    if (position := first_non_nucleotide(query.sequence)) is not None:
        raise InputError(
            f"SAM holds only nucleotides, but query {query.id!r} has "
            f"{query.sequence[position]!r} at position {position + 1}; choose another format"
        )
    return query.sequence.translate(_AS_DNA)


def _quality(query: Record) -> str:
    quality = query.quality
    if not quality:
        return "*"
    fits = len(quality) == len(query.sequence)
    if not (fits and quality.isascii() and quality.isprintable() and " " not in quality):
        raise InputError(f"query {query.id!r} needs one quality from '!' to '~' for each letter")
    return quality


def _edits_with_codes(alignment: Alignment) -> int:
    """For the NM tag only A, C, G and T can match, so N against N counts as a difference."""
    top = alignment.aligned_target.upper().translate(_AS_DNA)
    bottom = alignment.aligned_query.upper().translate(_AS_DNA)
    return sum(a != b or a not in "ACGT" for a, b in zip(top, bottom, strict=True))
