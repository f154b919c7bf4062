"""Names as SAM allows them, and the list of targets for its header."""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from pairalign.errors import InputError
from pairalign.sequences import Record, as_sequence, named

if TYPE_CHECKING:
    import sqlite3

_LONGEST_QUERY_NAME = 254
_BAD_IN_QUERY_NAME = re.compile(r"[^!-?A-~]")
_BAD_IN_TARGET_NAME = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]")
_BAD_STARTS = '=+-@*"'
"""They have a meaning in SAM, or start a formula or a quoted field in a spreadsheet."""

_MOST_HELD = 10_000
"""Targets in memory. Paired input has one for each read, so the rest wait on disk."""


def query_name(name: str) -> str:
    """The QNAME for an id."""
    return _escaped(name, _BAD_IN_QUERY_NAME)[:_LONGEST_QUERY_NAME]


class References:
    """The targets that were declared, or else those that occur. Each needs a name of its own."""

    def __init__(self, declared: Iterable[Record] | None) -> None:
        self._held: dict[str, tuple[int, int]] = {}
        self._disk: sqlite3.Connection | None = None
        self._last: tuple[Record | None, str] = None, ""
        self._fixed = declared is not None
        for target in declared or ():
            record = named(as_sequence(target, "target"), "target")
            self._note(_escaped(record.id, _BAD_IN_TARGET_NAME), record)

    def name(self, target: Record) -> str:
        """The RNAME for the target of an alignment."""
        if target is not self._last[0]:
            name = _escaped(target.id, _BAD_IN_TARGET_NAME)
            if self._fixed and name not in self._held:
                raise InputError(
                    f"an alignment has the target {target.id!r}, which `targets` lacks"
                )
            self._note(name, target)
            if not self._fixed and len(self._held) >= _MOST_HELD:
                self._spill()
            self._last = target, name
        return self._last[1]

    def __iter__(self) -> Iterator[tuple[str, int]]:
        """Each name with its length, in the order in which they first came."""
        if self._disk is None:
            yield from ((name, length) for name, (length, _) in self._held.items())
            return
        self._spill()
        for name, length, clash in self._disk.execute(
            "SELECT name, length, MIN(letters) < MAX(letters) FROM targets "
            "GROUP BY name ORDER BY MIN(rowid)"
        ):
            if clash:
                raise _clash(name)
            yield name, length

    def close(self) -> None:
        """Delete what is on disk."""
        if self._disk is not None:
            self._disk.close()

    def _note(self, name: str, target: Record) -> None:
        fingerprint = len(target.sequence), hash(target.sequence)
        if self._held.setdefault(name, fingerprint) != fingerprint:
            raise _clash(target.id)

    def _spill(self) -> None:
        import sqlite3

        rows = ((name, *fingerprint) for name, fingerprint in self._held.items())
        try:
            if self._disk is None:
                self._disk = sqlite3.connect("")  # A temporary file.
                self._disk.execute("CREATE TABLE targets (name, length, letters)")
            self._disk.executemany("INSERT INTO targets VALUES (?, ?, ?)", rows)
        except sqlite3.OperationalError as error:
            raise OSError(f"cannot keep SAM's header in the temporary folder: {error}") from error
        self._held.clear()


def _clash(name: str) -> InputError:
    return InputError(
        f"two different targets are called {name!r}, and SAM tells them apart by name; "
        "rename one, or choose another format"
    )


def _escaped(name: str, forbidden: re.Pattern[str]) -> str:
    """A name with what the specification forbids percent-encoded, as in a URL."""
    name = forbidden.sub(_percent_encoded, name) or "unnamed"
    return f"%{ord(name[0]):02X}{name[1:]}" if name[0] in _BAD_STARTS else name


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="backslashreplace"))
