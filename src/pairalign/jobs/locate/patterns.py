"""The queries of `locate`, checked and encoded on each strand that is searched."""

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.paths import Paths
from pairalign.engines.sites import Sites, SiteTask
from pairalign.errors import InputError, unknown, whole_number
from pairalign.files.escape import clipped
from pairalign.formats.oligos import as_bases
from pairalign.jobs.locate.alphabets import make_alphabet
from pairalign.limits import MAX_PATTERN_LENGTH, MAX_SITE_DISTANCE
from pairalign.modes import STRANDS
from pairalign.packed import Sequences, Texts
from pairalign.packed.listed import Listed
from pairalign.scoring.scaled import NO_CODE
from pairalign.sequences import Record, letters_of, reverse_complement


class Patterns:
    """Pattern k of `task` is `given[queries[k]]`, on the reverse strand if `reverse[k]`."""

    def __init__(
        self,
        queries: Sequences,
        max_distance: int = 0,
        strand: str = "both",
        indels: bool = True,
        alphabet: str = "dna",
    ) -> None:
        limit = whole_number("max_distance", max_distance, 0)
        if strand not in STRANDS:
            raise unknown("strand", strand, STRANDS)
        texts = list(map(letters_of, queries))
        if alphabet == "dna" and not ((joined := "".join(texts)).isalpha() and joined.isupper()):
            queries = _without_notation(queries)
            texts = list(map(letters_of, queries))
        self.alphabet = make_alphabet(alphabet, texts)
        if alphabet != "dna" and strand == "reverse":
            raise InputError(f"{alphabet} has no reverse strand; search the forward strand")
        strands = [each == "-" for each in STRANDS[strand if alphabet == "dna" else "forward"]]
        patterns = []
        for index, (query, letters) in enumerate(zip(queries, texts, strict=True)):
            try:
                self._check(query, limit)
            except InputError as error:
                raise error.at(queries.place(index), index) from None
            patterns += [
                self._encode(reverse_complement(letters) if r else letters) for r in strands
            ]
        self.given = queries
        self.queries = np.arange(len(patterns)) // len(strands)
        self.reverse = np.tile(np.array(strands), len(texts))
        self.reach = max(map(len, texts), default=0) + limit
        """The most letters that a site can have."""
        known = self.alphabet
        self.task = SiteTask(patterns, known.codes, known.same, known.chances, limit, bool(indels))

    def batch(self, targets: Sequences, sites: Sites) -> AlignmentBatch:
        """Sites of these patterns, as alignments of whole queries."""
        queries = self.queries[sites.patterns]
        spans = sites.starts, sites.ends, np.zeros_like(queries), self.given.lengths[queries]
        runs = Texts.end_to_end(sites.runs.tobytes(), 4 * sites.run_counts)
        reverse = self.reverse[sites.patterns]
        paths = Paths(
            -sites.distances,
            np.column_stack(spans).astype(np.int32),
            reverse,
            runs,
            np.zeros_like(reverse),
        )
        pairs = np.column_stack((sites.targets, queries))
        return AlignmentBatch(targets, self.given, pairs, paths, self.alphabet.scoring, "infix")

    def _encode(self, letters: str) -> bytes:
        return self.alphabet.as_bytes(letters).translate(self.alphabet.codes)

    def _check(self, query: str | Record, limit: int) -> None:
        letters = letters_of(query)
        name = _name(query)
        if not letters:
            raise InputError(f"{name} is empty; give at least one letter", role="query")
        if (at := self._encode(letters).find(NO_CODE)) >= 0:
            raise self.alphabet.refusal(name, letters, at, "query")
        if len(letters) > MAX_PATTERN_LENGTH:
            raise InputError(
                f"{name} has {len(letters):,} letters, past the limit of {MAX_PATTERN_LENGTH:,}; "
                "align it in infix mode instead",
                role="query",
            )
        if limit >= len(letters):
            raise InputError(
                f"max_distance is {limit}, so {name}, whose length is {len(letters)}, would match "
                f"everywhere; lower it to {len(letters) - 1} or less",
                role="query",
                option="max_distance",
            )
        if limit > MAX_SITE_DISTANCE:
            raise InputError(
                f"max_distance is {limit:,}, past the limit of {MAX_SITE_DISTANCE:,}; "
                "lower it, or align in infix mode instead",
                option="max_distance",
            )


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
