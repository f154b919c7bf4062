"""The columns of text that several formats share. None makes an object for each row."""

from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.translated import TranslatedHit
from pairalign.files.escape import ACTIVE_STARTS, cell
from pairalign.packed import Texts

_NOT_IN_A_WORD = bytes(not 33 <= byte <= 126 for byte in range(256))


def suspects(names: Texts, forbidden: bytes, bad_starts: str) -> NDArray[np.bool_]:
    """Which names are empty, have a byte that `forbidden` marks, or start badly."""
    first = names.stretches(0, np.minimum(names.sizes, 1))
    starts_badly = first.classes(_marking(bad_starts))
    return np.asarray((names.classes(forbidden) | starts_badly > 0) | (names.sizes == 0))


def cells(names: Texts) -> Texts:
    """Each name as `cell` writes it."""
    return names.mended(suspects(names, _NOT_IN_A_WORD, ACTIVE_STARTS), cell)


def either(condition: NDArray[np.bool_], then: str, otherwise: str) -> Texts:
    """One of two words for each row."""
    return Texts.of([otherwise, then]).take(condition.astype(np.intp))


def proofs(batch: AlignmentBatch, marks_all: bool, yes: str, no: str) -> Texts | str:
    """What ends each row, by whether it is proven."""
    if not marks_all and batch.proven.all():
        return ""
    return either(batch.proven, yes * marks_all, no)


def proof_tags(batch: AlignmentBatch, marks_all: bool) -> Texts | str:
    """The same as a tag of SAM or PAF, with the tab before it."""
    return proofs(batch, marks_all, "\tpv:i:1", "\tpv:i:0")


def scores(batch: AlignmentBatch, spell: Callable[[Any], str] = str, field: str = "score") -> Texts:
    """Each score, or distance. Alignments that came as objects may differ in their scorings."""
    if batch.given is not None:
        return Texts.of([spell(getattr(found, field)) for found in batch.given])
    values = getattr(batch, field)
    return Texts.repeated(spell(None), len(batch)) if values is None else Texts.spelt(values, spell)


class Places(NamedTuple):
    """Where each row lies. Unlike a batch, this counts translated DNA in nucleotides."""

    target_start: NDArray[Any]
    target_end: NDArray[Any]
    query_start: NDArray[Any]
    query_end: NDArray[Any]
    reverse: NDArray[np.bool_]
    dna_query: NDArray[np.bool_]
    """Where the query was translated."""


def places(batch: AlignmentBatch) -> Places:
    """The places of a batch whose rows all have an alignment."""
    names = Places._fields[:4]
    if TranslatedHit not in set(map(type, batch.given or ())):
        a, b, c, d = (getattr(batch, name) for name in names)
        return Places(a, b, c, d, batch.paths.reverse, np.zeros(len(batch), bool))
    rows = (
        (*attrgetter(*names)(row), row.strand == "-", getattr(row, "translated", "") == "query")
        for row in batch
    )
    return Places._make(map(np.array, zip(*rows, strict=True)))


def ranked(
    batch: AlignmentBatch, numbers: NDArray[np.int64]
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The rows in the order of their queries' `numbers`, best first; and which of those lead."""
    order = np.arange(len(batch))
    if batch.primary is not None:
        return order, batch.primary
    if not np.diff(numbers).all():
        values = batch.score if batch.given is None else np.array([a.score for a in batch])
        order = np.lexsort((-values, numbers))
    return order, np.diff(numbers[order], prepend=-1) != 0


def score_tag(score: float) -> str:
    """`AS` must be a 32-bit integer, so other scores go in a tag of our own."""
    if isinstance(score, int) and -(2**31) <= score < 2**31:
        return f"AS:i:{score}"
    return f"sc:f:{score}"


@cache
def _marking(characters: str) -> bytes:
    return bytes(chr(byte) in characters for byte in range(256))
