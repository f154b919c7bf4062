"""SAM, with one primary line for each query."""

import re
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import TypeAlias

from pairalign.alignment import Alignment
from pairalign.errors import InputError
from pairalign.formats.writers import Context
from pairalign.formats.writers.counted import counted
from pairalign.sequences import Record, as_sequence, first_non_nucleotide, named, reverse_complement

_Mapping: TypeAlias = tuple[float, Alignment, int]
"""An alignment between its score and its number of columns that are not `=`."""

_UNMAPPED, _REVERSE, _SECONDARY = 4, 16, 256
_LONGEST_QUERY_NAME = 254
_BAD_IN_QUERY_NAME = re.compile(r"[^!-?A-~]")
_BAD_IN_TARGET_NAME = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]")
_BAD_STARTS = '=+-@*"'
"""They have a meaning in SAM, or start a formula or a quoted field in a spreadsheet."""
_AS_DNA = str.maketrans("UuXx", "TtNn")


def render(results: Iterable[Alignment | Record], context: Context) -> Iterator[str]:
    """A `Record` among the results is a query with no alignment."""
    references = _References()
    if context.targets is not None:
        references.declare(context.targets)
        yield from references.header()
        yield from _body(results, references)
        return
    from tempfile import SpooledTemporaryFile

    # The header must come first, but is known only at the end.
    with SpooledTemporaryFile(1 << 22, "w+", encoding="ascii") as body:
        for line in _body(results, references):
            body.write(line)
        yield from references.header()
        body.seek(0)
        yield from iter(lambda: body.read(1 << 16), "")


def score_tag(score: float) -> str:
    """`AS` must be a 32-bit integer, so other scores go in a tag of our own."""
    if isinstance(score, int) and -(2**31) <= score < 2**31:
        return f"AS:i:{score}"
    return f"sc:f:{score}"


class _References:
    """The targets, each under a name of its own."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[int, int]] = {}
        self._declared = False
        self._last: tuple[Record | None, str] = None, ""

    def declare(self, targets: Iterable[Record]) -> None:
        """Fix the list, as it is about to be written."""
        for target in targets:
            self.name(named(as_sequence(target, "target"), "target"))
        self._declared = True

    def name(self, target: Record) -> str:
        """The name to write for a target."""
        if target is self._last[0]:
            return self._last[1]
        name = _escaped(target.id, _BAD_IN_TARGET_NAME)
        if self._declared and name not in self._known:
            raise InputError(f"an alignment has the target {target.id!r}, which `targets` lacks")
        fingerprint = len(target.sequence), hash(target.sequence)
        if self._known.setdefault(name, fingerprint) != fingerprint:
            raise InputError(
                f"two different targets are called {target.id!r}, and SAM tells them apart by "
                "name; rename one, or choose another format"
            )
        self._last = target, name
        return name

    def header(self) -> Iterator[str]:
        """The header lines. SAM has no empty references, and nothing maps to one."""
        yield "@HD\tVN:1.6\tSO:unsorted\tGO:query\n"
        for name, (length, _) in self._known.items():
            if length:
                yield f"@SQ\tSN:{name}\tLN:{length}\n"
        yield "@PG\tID:pairalign\tPN:pairalign\n"


def _escaped(name: str, forbidden: re.Pattern[str]) -> str:
    """A name with what the specification forbids percent-encoded, as in a URL."""
    name = forbidden.sub(_percent_encoded, name) or "unnamed"
    return f"%{ord(name[0]):02X}{name[1:]}" if name[0] in _BAD_STARTS else name


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="backslashreplace"))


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


def _body(results: Iterable[Alignment | Record], references: _References) -> Iterator[str]:
    for query, mappings in _by_query(results):
        name = _escaped(query.id, _BAD_IN_QUERY_NAME)[:_LONGEST_QUERY_NAME]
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
