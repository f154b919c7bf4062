"""Which letters a pattern and a target may hold, and which of them match."""

import string
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError, unknown
from pairalign.packed import Texts
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import NO_CODE
from pairalign.sequences import BASES_OF

ALPHABETS = ("dna", "protein", "text")

_CLASSES = 8
"""The core's filter confuses codes that are equal modulo this, so they are dealt with care."""

_BASES = {code: BASES_OF[code] for code in "ACGTNRSBMYKWDHV"}
"""In the order of their codes. One that shares a class with a base includes that base."""

_SYNONYMS = {"U": "T", "I": "N", "X": "N"}

_STAND_INS = range(128, 248)
_OTHER = 255
"""Bytes for the letters outside ASCII that a pattern has, and for all the rest."""


class SiteAlphabet:
    """Codes for the letters of some patterns and of any target."""

    codes: bytes
    same: NDArray[np.bool_]
    information: bytes
    """As in `SiteTask`."""
    scoring: Scoring
    expected: str
    """What a letter should have been, for messages."""

    def as_bytes(self, text: str) -> bytes:
        """A byte for each letter."""
        return text.encode("ascii", "replace")

    def as_spans(self, texts: Texts) -> Texts:
        """A byte for each letter, at least up to the first that has no code."""
        return texts

    def refusal(self, name: str, letters: str, index: int, role: str) -> InputError:
        """The error for a letter that has no code, in the sequence called `name`."""
        letter = letters[index]
        other = "protein" if letter in string.ascii_letters + "*" else "text"
        cause = f"is not {self.expected}; correct it, or set alphabet to {other}"
        if letter == "-":
            cause = "marks a gap; remove the gaps first"
        message = f"{name} has {letter!r} at position {index + 1}, which {cause}"
        return InputError(message, role=role, position=index, others=("alphabet",))


class _Nucleotides(SiteAlphabet):
    """A query's code matches a target's letter when it includes every base that that stands for."""

    expected = "a nucleotide or an IUPAC code"

    def __init__(self) -> None:
        code_of = {letter: code for code, letter in enumerate(_BASES)}
        code_of |= {synonym: code_of[letter] for synonym, letter in _SYNONYMS.items()}
        self.codes = _table(code_of, NO_CODE)
        masks = np.array([sum(1 << code_of[base] for base in bases) for bases in _BASES.values()])
        self.same = masks[:, None] & masks == masks
        self.information = _information(self.same[:, :4].mean(axis=1))
        self.scoring = Scoring.costs(iupac=True)


class _Literal(SiteAlphabet):
    """A letter matches itself, in either case. Those that no pattern has share the code 0."""

    def __init__(self, patterns: Iterable[str], allowed: str | None) -> None:
        letters = set().union(*patterns)
        foreign = sorted({letter.casefold() for letter in letters if not letter.isascii()})
        self._is_text = allowed is None
        if self._is_text and len(foreign) > len(_STAND_INS):
            raise InputError(
                f"the patterns have more than {len(_STAND_INS)} different characters outside "
                "ASCII; search for fewer at a time"
            )
        self._stand_ins = _StandIns(dict(zip(foreign, _STAND_INS, strict=False)))
        used = {letter.upper() for letter in letters if letter.isascii()}
        if allowed is None:
            used |= set(map(chr, _STAND_INS[: len(foreign)]))
        else:
            used &= set(allowed)
        free = (code for code in range(NO_CODE) if code % _CLASSES)
        code_of = dict.fromkeys(allowed or "", 0) | dict(zip(sorted(used), free, strict=False))
        self.codes = _table(code_of, 0 if self._is_text else NO_CODE)
        self.same = np.eye(max(code_of.values(), default=0) + 1, dtype=np.bool_)
        self.information = _information(np.full(len(self.same), 1 / _CLASSES))
        self.scoring = Scoring.preset("edit")
        self.expected = "an amino acid"

    def as_bytes(self, text: str) -> bytes:
        return text.translate(self._stand_ins).encode("latin-1")

    def as_spans(self, texts: Texts) -> Texts:
        if not self._is_text or texts.data.isascii():
            return texts
        return Texts.of_bytes(list(map(self.as_bytes, texts.tolist())))


class _StandIns(dict[int, int]):
    """A table for `str.translate` that fills itself."""

    def __init__(self, known: dict[str, int]) -> None:
        self._known = known

    def __missing__(self, point: int) -> int:
        self[point] = point if point < 128 else self._known.get(chr(point).casefold(), _OTHER)
        return self[point]


def _table(code_of: dict[str, int], others: int) -> bytes:
    table = bytearray([others]) * 256
    for letter, code in code_of.items():
        table[ord(letter)] = table[ord(letter.lower() if letter.isascii() else letter)] = code
    return bytes(table)


def _information(chances: NDArray[np.float64]) -> bytes:
    return bytes(np.rint(-4 * np.log2(chances)).astype(np.uint8)).ljust(256, b"\0")


_nucleotides = cache(_Nucleotides)


def make_alphabet(name: str, patterns: Iterable[str]) -> SiteAlphabet:
    """The alphabet of that name."""
    if name not in ALPHABETS:
        raise unknown("alphabet", name, ALPHABETS)
    if name == "dna":
        return _nucleotides()
    return _Literal(patterns, string.ascii_uppercase + "*" if name == "protein" else None)
