"""SAM, with one primary line for each query."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter

from pairalign.alignment import Alignment
from pairalign.cigar import count
from pairalign.errors import InputError
from pairalign.formats.writers import Context
from pairalign.sequences import Record, as_sequence, first_non_nucleotide, named, reverse_complement

_UNMAPPED, _REVERSE, _SECONDARY = 4, 16, 256
_LONGEST_QUERY_NAME = 254
# What the specification forbids in each name, and first characters that start a formula.
_BAD_IN_QUERY_NAME = re.compile(r'[^!-?A-~]|^[-=+*"]')
_BAD_IN_TARGET_NAME = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|^[-=+*@]")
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
    if forbidden.search(name):
        return forbidden.sub(_percent_encoded, name)
    return name or "unnamed"


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="backslashreplace"))


def _query_of(result: Alignment | Record) -> Record:
    return result if isinstance(result, Record) else result.query_record


def _body(results: Iterable[Alignment | Record], references: _References) -> Iterator[str]:
    for query, group in groupby(results, _query_of):
        name = _escaped(query.id, _BAD_IN_QUERY_NAME)[:_LONGEST_QUERY_NAME]
        is_plain = _is_plain(query.sequence)
        letters = query.sequence if is_plain else _as_dna(query)
        quality = _quality(query)
        mapped = [a for a in group if isinstance(a, Alignment) and _pairs_letters(a.cigar)]
        if not mapped:
            yield f"{name}\t{_UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{letters or '*'}\t{quality}\n"
        elif len(mapped) > 1:
            mapped.sort(key=attrgetter("score"), reverse=True)
        for rank, a in enumerate(mapped):
            flag, stored = _SECONDARY if rank else 0, f"{letters}\t{quality}"
            before, after = a.query_start, len(letters) - a.query_end
            if a.strand == "-":
                flag, stored = flag | _REVERSE, f"{reverse_complement(letters)}\t{quality[::-1]}"
                before, after = after, before
            cigar = f"{f'{before}S' if before else ''}{a.cigar}{f'{after}S' if after else ''}"
            yield (
                f"{name}\t{flag}\t{references.name(a.target_record)}\t{a.target_start + 1}\t255\t"
                f"{cigar}\t*\t0\t0\t{stored}\tNM:i:{_edits(a, is_plain)}\t{score_tag(a.score)}\n"
            )


def _pairs_letters(cigar: str) -> bool:
    return "=" in cigar or "X" in cigar


def _is_plain(letters: str) -> bool:
    return letters.isascii() and not letters.encode().translate(None, b"ACGTacgt")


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


def _edits(alignment: Alignment, query_is_plain: bool) -> int:
    """The NM tag. Only A, C, G and T can match, so N against N counts as a difference."""
    counts = count(alignment.cigar)
    if query_is_plain and _is_plain(
        alignment.target[alignment.target_start : alignment.target_end]
    ):
        return counts.length - counts.matches
    top = alignment.aligned_target.upper().translate(_AS_DNA)
    bottom = alignment.aligned_query.upper().translate(_AS_DNA)
    return sum(a != b or a not in "ACGT" for a, b in zip(top, bottom, strict=True))
