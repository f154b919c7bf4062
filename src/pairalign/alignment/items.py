"""`ItemAlignment`: an alignment of two lists, such as of words or lines."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NoReturn
from unicodedata import combining, east_asian_width

from pairalign.alignment import Alignment
from pairalign.errors import InputError
from pairalign.files.escape import printable
from pairalign.released import stored

_WIDTH = 80
_MARKS = {"=": "|", "X": ".", "I": " ", "D": " "}
_LONGEST_WORD = 30
"""With any item longer than this, each column gets a line of its own, as in a diff."""


@stored
class ItemAlignment(Alignment):
    """The sequences and the rows are lists. In a row, None stands for a gap.

    >>> from pairalign import align
    >>> print(align("the red fox runs".split(), "the fox ran".split(), "edit"))
    target the red fox runs
           |       |   .
    query  the --- fox ran
    """

    __slots__ = ()

    @property
    def target(self) -> Any:
        return list(self._target)

    @property
    def query(self) -> Any:
        return list(self._query)

    @property
    def target_id(self) -> str:
        return "target"

    @property
    def query_id(self) -> str:
        return "query"

    @property
    def aligned_target(self) -> Any:
        return self._row(islice(self._target, self.target_start, None), "I")

    @property
    def aligned_query(self) -> Any:
        return self._row(islice(self._query, self.query_start, None), "D")

    @property
    def target_record(self) -> NoReturn:
        raise only_for_letters("a record")

    @property
    def query_record(self) -> NoReturn:
        raise only_for_letters("a record")

    def differences(self) -> NoReturn:
        raise only_for_letters("a list of differences")

    def __str__(self) -> str:
        columns = [
            ("" if move == "I" else _shown(above), move, "" if move == "D" else _shown(below))
            for above, move, below in zip(
                self.aligned_target, self._moves(), self.aligned_query, strict=True
            )
        ]
        if not columns:
            return "(empty alignment)"
        if max(max(len(above), len(below)) for above, _, below in columns) > _LONGEST_WORD:
            return "\n".join(_as_diff(columns))
        return "\n\n".join(_as_blocks(columns))

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(str(self))}</pre>"

    def __reduce__(self) -> tuple[Any, ...]:
        return ItemAlignment, self._state()

    def _moves(self) -> str:
        return "".join([operation * length for length, operation in self.operations])

    def _row(self, items: Iterator[Any], gap: str) -> list[Any]:
        return [None if move == gap else next(items) for move in self._moves()]


def only_for_letters(what: str) -> InputError:
    """The error for what an alignment of lists cannot give."""
    return InputError(
        f"{what} is for sequences of letters, but this alignment is of lists; "
        "print it, or use its aligned_target and aligned_query"
    )


def _shown(item: object) -> str:
    return printable(str(item).removesuffix("\n")) or '""'


def _width(text: str) -> int:
    return sum(0 if combining(c) else 1 + (east_asian_width(c) in "WF") for c in text)


def _as_blocks(columns: list[tuple[str, str, str]]) -> Iterator[str]:
    labels = "target", "      ", "query "
    lines, used = list(labels), 0
    for above, move, below in columns:
        width = max(_width(above), _width(below), 1)
        if used and len(labels[0]) + used + 1 + width > _WIDTH:
            yield _block(lines)
            lines, used = list(labels), 0
        for k, text in enumerate((above or "-" * width, _MARKS[move], below or "-" * width)):
            lines[k] += f" {text}{' ' * (width - _width(text))}"
        used += 1 + width
    yield _block(lines)


def _block(lines: list[str]) -> str:
    """The middle line is never empty, as an empty line separates blocks."""
    return f"{lines[0].rstrip()}\n{lines[1].rstrip() or ' '}\n{lines[2].rstrip()}"


def _as_diff(columns: list[tuple[str, str, str]]) -> Iterator[str]:
    for above, move, below in columns:
        if move != "I":
            yield f"{' ' if move == '=' else '-'} {above}"
        if move in "XI":
            yield f"+ {below}"
