"""Names as SAM allows them, and its header, which lists each target once."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from itertools import compress, islice, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.batch import AlignmentBatch
from pairalign.errors import InputError
from pairalign.files.spool import Repeats, Spool
from pairalign.formats.writers.circles import crosses_origin
from pairalign.formats.writers.fields import suspects
from pairalign.packed import Sequences, Texts
from pairalign.packed.intake import as_sequences
from pairalign.packed.texts import table_rows
from pairalign.sequences import letters_of

_LONGEST_QUERY_NAME = 254
_BAD_IN_QUERY_NAME = r"[^!-?A-~]"
_BAD_IN_TARGET_NAME = r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]"
_BAD_STARTS = '=+-@*"'
"""They have a meaning in SAM, or start a formula or a quoted field in a spreadsheet."""

_SEQUENCE_LINE = re.compile(rb"@SQ\tSN:(\S+).*")

_LONG = 100_000
"""Letters in a target whose fingerprint is worth remembering."""


def query_names(ids: Texts) -> Texts:
    """The QNAME for each id."""
    names = _legal(ids, _BAD_IN_QUERY_NAME)
    return names.stretches(0, np.minimum(names.sizes, _LONGEST_QUERY_NAME))


class Listing(NamedTuple):
    """Some targets' lines of the header, and hashes of their names and letters."""

    lines: bytes
    hashes: tuple[NDArray[np.uint64], ...]


class HeaderTargets:
    """The targets that were declared, or else those that occur. Each needs a name of its own.

    Paired input has a target for each read, so they wait on disk, and are told apart by hashes.
    """

    def __init__(self, declared: object, lines: Spool, hashes: Spool) -> None:
        self._lines, self._repeats = lines, Repeats(hashes)
        self._bounds, self._has_empty = [(0, 0)], False
        """The lines and the bytes up to the end of each listing."""
        self._long_fingerprint = lru_cache(256)(lambda letters: Texts.of([letters]).hashes()[0])
        self._declared = None if declared is None else as_sequences(declared, "target")
        if self._declared is not None:
            self.noted(b"", self._listing(self._declared, _names_of(self._declared)))
        self._known: dict[str, int] | None = None
        self._circles: set[bytes] = set()

    def names(self, batch: AlignmentBatch) -> tuple[Texts, Listing | None]:
        """The RNAME of each row, and the listing for them. Any thread may call this."""
        names = _legal(batch.ids("target"), _BAD_IN_TARGET_NAME)
        self._circles.update(map(str.encode, names.take(crosses_origin(batch)).tolist()))
        if batch.targets is self._declared:
            return names, None
        indices, targets, their_names = batch.pairs[:, 0], batch.side("target"), names
        if not (np.diff(indices) > 0).all():
            firsts = np.sort(np.unique(indices, return_index=True)[1])
            targets, their_names = targets.take(firsts), names.take(firsts)
        if self._declared is None:
            return names, self._listing(targets, their_names)
        self._check(targets)
        return names, None

    def noted(self, text: bytes, listing: Listing | None) -> bytes:
        """Some text, once its targets are listed. The header has each where it first came."""
        if listing is not None:
            size = self._lines.add(listing.lines)
            self._repeats.add(*listing.hashes)
            self._bounds.append((self._bounds[-1][0] + len(listing.hashes[0]), size))
        return text

    def header(self) -> Iterator[bytes]:
        """SAM has no empty references, and nothing maps to one."""
        repeated, clash = self._repeats.found
        if clash is not None:
            self._lines.seek(0)
            line = next(islice(self._lines, clash, None))
            raise _clash(line.split(b"\t")[1][3:].decode())
        yield b"@HD\tVN:1.6\tSO:unsorted\n"
        for (first, start), (last, stop) in pairwise(self._bounds):
            piece, again = self._lines.stretch(start, stop), repeated(first, last)
            if again.any() or self._has_empty:
                kept = compress(piece.splitlines(keepends=True), (~again).tolist())
                piece = b"".join([line for line in kept if not line.endswith(b"\tLN:0\n")])
            yield _SEQUENCE_LINE.sub(self._with_topology, piece) if self._circles else piece
        yield b"@PG\tID:pairalign\tPN:pairalign\n"

    def _with_topology(self, line: re.Match[bytes]) -> bytes:
        """Only on a target that is marked so may an alignment run past the end."""
        return line[0] + b"\tTP:circular" * (line[1] in self._circles)

    def _listing(self, targets: Sequences, names: Texts) -> Listing:
        if not targets.lengths.all():
            self._has_empty = True
        lines = table_rows("@SQ", ("SN:", names), ("LN:", targets.lengths))
        return Listing(lines.data, (names.hashes(1), names.hashes(2), self._fingerprints(targets)))

    def _check(self, targets: Sequences) -> None:
        assert self._declared is not None
        if self._known is None:
            self._known = dict(self._identified(self._declared))
        for name, fingerprint in self._identified(targets):
            if name not in self._known:
                raise InputError(f"an alignment has the target {name!r}, which `targets` lacks")
            if self._known[name] != fingerprint:
                raise _clash(name)

    def _identified(self, targets: Sequences) -> Iterator[tuple[str, int]]:
        return zip(_names_of(targets).tolist(), self._fingerprints(targets).tolist(), strict=True)

    def _fingerprints(self, targets: Sequences) -> NDArray[np.uint64]:
        long = targets.lengths >= _LONG
        if not long.any():
            return targets.texts().hashes()
        found = np.empty(len(targets), np.uint64)
        found[~long] = targets.take(~long).texts().hashes()
        found[long] = [self._long_fingerprint(letters_of(target)) for target in targets.take(long)]
        return found


def _names_of(targets: Sequences) -> Texts:
    ids = targets.labels("ids")
    return _legal(
        Texts.repeated("target", len(targets)) if ids is None else ids, _BAD_IN_TARGET_NAME
    )


def _clash(name: str) -> InputError:
    return InputError(
        f"two different targets are called {name!r}, and SAM tells them apart by name; "
        "rename one, or choose another format"
    )


def _legal(names: Texts, forbidden: str) -> Texts:
    odd = suspects(names, _matching(forbidden), _BAD_STARTS)
    return names.mended(odd, partial(_escaped, forbidden=forbidden))


@cache
def _matching(pattern: str) -> bytes:
    return bytes(bool(re.match(pattern, chr(byte))) for byte in range(256))


def _escaped(name: str, forbidden: str) -> str:
    """A name with what the specification forbids percent-encoded, as in a URL."""
    name = re.sub(forbidden, _percent_encoded, name) or "unnamed"
    return f"%{ord(name[0]):02X}{name[1:]}" if name[0] in _BAD_STARTS else name


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="backslashreplace"))
