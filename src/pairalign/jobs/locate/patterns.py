"""The queries of `locate`, checked and encoded on each strand that is searched."""

import re
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.paths import Paths
from pairalign.engines.sites import Fixed, Sites, SiteTask
from pairalign.errors import InputError, unknown, whole_number
from pairalign.files.escape import clipped
from pairalign.formats.oligos import as_bases
from pairalign.jobs.locate.alphabets import make_alphabet
from pairalign.limits import MAX_PATTERN_LENGTH, MAX_SITE_DISTANCE
from pairalign.modes import STRANDS
from pairalign.packed import Indices, Sequences, Texts
from pairalign.packed.listed import Listed
from pairalign.scoring.scaled import NO_CODE
from pairalign.sequences import Record, letters_of, reverse_complement

_NO_BASE = re.compile("[^ACGTURYSWKMBDHVN]", re.IGNORECASE | re.ASCII)
_LOOSE = Fixed()


class Patterns:
    """Pattern k of `task` is `given[queries[k]]`, on the reverse strand if `reverse[k]`.

    It has only the letters that anneal, and any PAM beside them.
    """

    def __init__(
        self,
        queries: Sequences,
        max_distance: int = 0,
        strand: str = "both",
        indels: bool = True,
        alphabet: str = "dna",
        *,
        pam: str | None = None,
        pam_before: str | None = None,
        exact_end: int = 0,
        anneal: int | None = None,
    ) -> None:
        limit = whole_number("max_distance", max_distance, 0)
        if strand not in STRANDS:
            raise unknown("strand", strand, STRANDS)
        texts = list(map(letters_of, queries))
        if alphabet == "dna" and not ((joined := "".join(texts)).isalpha() and joined.isupper()):
            queries = _without_notation(queries)
            texts = list(map(letters_of, queries))
        self.alphabet = known = make_alphabet(alphabet, texts)
        if alphabet != "dna" and strand == "reverse":
            raise InputError(f"{alphabet} has no reverse strand; search the forward strand")
        self.strands = STRANDS[strand if alphabet == "dna" else "forward"]
        self.pam = "" if pam is None else _checked_pam("pam", pam, alphabet)
        self.pam_before = (
            "" if pam_before is None else _checked_pam("pam_before", pam_before, alphabet)
        )
        self.anneal = None if anneal is None else whole_number("anneal", anneal, 1)
        if self.anneal and self.pam_before:
            message = "anneal and pam_before both say what precedes the site; give only one"
            raise InputError(message, option="anneal", others=("pam_before",))
        exact_end = whole_number("exact_end", exact_end, 0)
        self.given, self.reach = queries, limit
        """The most letters that a site and its PAM can have."""
        patterns, fixed = [], []
        for index, letters in enumerate(texts):
            annealed = letters[-self.anneal :] if self.anneal else letters
            try:
                self._check(queries[index], len(annealed), limit)
            except InputError as error:
                raise error.at(queries.place(index), index) from None
            whole = self.pam_before + annealed + self.pam
            self.reach = max(self.reach, len(whole) + limit)
            # An exact search is the same without an anchor, and quicker.
            exact = min(exact_end, len(annealed)) if limit else 0
            for each in self.strands:
                patterns.append(self._encode(whole if each == "+" else reverse_complement(whole)))
                fixed.append(self._fixed(exact, each))
        self.task = SiteTask(
            patterns, fixed, known.codes, known.same, known.information, limit, bool(indels)
        )

    @cached_property
    def queries(self) -> Indices:
        return np.arange(len(self.task.patterns)) // len(self.strands)

    @cached_property
    def reverse(self) -> NDArray[np.bool_]:
        return np.tile(np.array([each == "-" for each in self.strands]), len(self.given))

    def batch(self, targets: Sequences, sites: Sites) -> AlignmentBatch:
        """Sites of these patterns, as alignments of queries. A tail is left unaligned."""
        queries, reverse = self.queries[sites.patterns], self.reverse[sites.patterns]
        lengths = self.given.lengths[queries]
        tails = np.maximum(lengths - min(self.anneal or MAX_PATTERN_LENGTH, MAX_PATTERN_LENGTH), 0)
        spans = sites.starts, sites.ends, tails * ~reverse, lengths - tails * reverse
        runs = Texts.end_to_end(sites.runs.tobytes(), 4 * sites.run_counts)
        places = np.column_stack(spans).astype(np.int32)
        paths = Paths(-sites.distances, places, reverse, runs, np.zeros_like(reverse))
        pairs = np.column_stack((sites.targets, queries))
        return AlignmentBatch(targets, self.given, pairs, paths, self.alphabet.scoring, "infix")

    def _fixed(self, exact: int, strand: str) -> Fixed:
        """The anchor is the query's 3' end, unless only its 5' end is fixed."""
        before, after = len(self.pam_before), len(self.pam)
        if not (before or after or exact):
            return _LOOSE
        if strand == "+":
            return Fixed(before, exact + after, before, after, not exact + after)
        return Fixed(exact + after, before, after, before, bool(exact + after))

    def _encode(self, letters: str) -> bytes:
        return self.alphabet.as_bytes(letters).translate(self.alphabet.codes)

    def _check(self, query: str | Record, annealed: int, limit: int) -> None:
        letters = letters_of(query)
        if not letters:
            raise InputError(f"{_name(query)} is empty; give at least one letter", role="query")
        if (at := self._encode(letters).find(NO_CODE)) >= 0:
            raise self.alphabet.refusal(_name(query), letters, at, "query")
        if len(letters) > MAX_PATTERN_LENGTH:
            raise InputError(
                f"{_name(query)} has {len(letters):,} letters, past the limit of "
                f"{MAX_PATTERN_LENGTH:,}; align it in infix mode instead",
                role="query",
            )
        if limit >= annealed:
            size = "whose length is" if annealed == len(letters) else "of which anneal keeps"
            raise InputError(
                f"max_distance is {limit}, so {_name(query)}, {size} {annealed}, would match "
                f"everywhere; lower it to {annealed - 1} or less",
                role="query",
                option="max_distance",
                others=("anneal",),
            )
        if limit > MAX_SITE_DISTANCE:
            raise InputError(
                f"max_distance is {limit:,}, past the limit of {MAX_SITE_DISTANCE:,}; "
                "lower it, or align in infix mode instead",
                option="max_distance",
            )


def _checked_pam(option: str, pam: object, alphabet: str) -> str:
    if not isinstance(pam, str) or not 0 < len(pam) <= MAX_PATTERN_LENGTH:
        problem = f"is {clipped(repr(pam), 40)}; give a few bases, such as NGG or TTTV"
    elif alphabet != "dna":
        problem = f"is for DNA, but the alphabet is {alphabet}"
    elif bad := _NO_BASE.search(pam):
        problem = (
            f"has {bad[0]!r} at position {bad.end()}, which is no base; use A, C, G, T or an "
            "IUPAC code, as in NGG, or NRG for both NGG and NAG"
        )
    else:
        return pam.upper()
    raise InputError(f"{option} {problem}", option=option)


def _name(query: str | Record) -> str:
    return f"the pattern {clipped(query if isinstance(query, str) else query.id, 40)!r}"


def _without_notation(queries: Sequences) -> Sequences:
    given = queries.tolist()
    plain: list[str | Record] = []
    for query in given:
        bases = as_bases(letters_of(query), _name(query))
        if isinstance(query, str):
            plain.append(bases)
        else:
            plain.append(query if bases == query.sequence else Record(*query[:2], bases))
    return queries if plain == given else Listed(plain, "query")
