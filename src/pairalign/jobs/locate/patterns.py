"""The queries of `locate`, checked and encoded on each strand that is searched."""

from collections.abc import Sequence

import numpy as np

from pairalign.engines.sites import SiteTask
from pairalign.errors import InputError, unknown, whole_number
from pairalign.files.escape import clipped
from pairalign.jobs.locate.alphabets import make_alphabet
from pairalign.limits import MAX_PATTERN_LENGTH, MAX_SITE_DISTANCE
from pairalign.scoring.scaled import NO_CODE
from pairalign.sequences import Record, letters_of, reverse_complement

_STRANDS = {"forward": [False], "reverse": [True], "both": [False, True]}


class Patterns:
    """Pattern k of `task` is query `queries[k]`, on the reverse strand if `reverse[k]`."""

    def __init__(
        self,
        queries: Sequence[str | Record],
        max_distance: int = 0,
        strand: str = "both",
        indels: bool = True,
        alphabet: str = "dna",
    ) -> None:
        limit = whole_number("max_distance", max_distance, 0)
        if strand not in _STRANDS:
            raise unknown("strand", strand, _STRANDS)
        texts = list(map(letters_of, queries))
        self.alphabet = make_alphabet(alphabet, texts)
        if alphabet != "dna" and strand == "reverse":
            raise InputError(f"{alphabet} has no reverse strand; search the forward strand")
        strands = _STRANDS[strand if alphabet == "dna" else "forward"]
        patterns = []
        for query, letters in zip(queries, texts, strict=True):
            self._check(query, limit)
            patterns += [
                self._encode(reverse_complement(letters) if r else letters) for r in strands
            ]
        self.queries = np.arange(len(patterns)) // len(strands)
        self.reverse = np.tile(strands, len(texts))
        self.reach = max(map(len, texts), default=0) + limit
        """The most letters that a site can have."""
        known = self.alphabet
        self.task = SiteTask(patterns, known.codes, known.same, known.chances, limit, bool(indels))

    def _encode(self, letters: str) -> bytes:
        return self.alphabet.as_bytes(letters).translate(self.alphabet.codes)

    def _check(self, query: str | Record, limit: int) -> None:
        letters = letters_of(query)
        name = f"the pattern {clipped(query if isinstance(query, str) else query.id, 40)!r}"
        if not letters:
            raise InputError(f"{name} is empty; give at least one letter")
        if (at := self._encode(letters).find(NO_CODE)) >= 0:
            raise InputError(f"{name} {self.alphabet.fault(letters, at)}")
        if len(letters) > MAX_PATTERN_LENGTH:
            raise InputError(
                f"{name} has {len(letters):,} letters, past the limit of {MAX_PATTERN_LENGTH:,}; "
                "align it in infix mode instead"
            )
        if limit >= len(letters):
            raise InputError(
                f"max_distance is {limit}, so {name}, whose length is {len(letters)}, would match "
                f"everywhere; lower it to {len(letters) - 1} or less"
            )
        if limit > MAX_SITE_DISTANCE:
            raise InputError(
                f"max_distance is {limit:,}, past the limit of {MAX_SITE_DISTANCE:,}; "
                "lower it, or align in infix mode instead"
            )
