"""The quick entrance for a few short targets, where threads and columns would outlast the search.

It declines anything unusual, so only `scan` words errors.
"""

from typing import Any

from pairalign.alignment import Alignment
from pairalign.compiled import HAS_CORE
from pairalign.jobs.locate.patterns import Patterns
from pairalign.sequences import Record

if HAS_CORE:
    from pairalign.engines.sites.native import NativeSiteEngine

_MOST_TARGETS = 64
_LETTERS_TIMES_PATTERNS = 1 << 19
"""Even a site at every letter would be few enough to hold as objects."""


def sites_in_short(targets: object, patterns: Patterns, circular: bool) -> list[Alignment] | None:
    """Every site, in order; or None if the targets are not a few short strings or records."""
    given: list[Any] = targets if type(targets) is list else [targets]
    if not HAS_CORE or patterns.anneal or len(given) > _MOST_TARGETS:
        return None
    texts: list[Any] = [target.sequence if type(target) is Record else target for target in given]
    if not all(type(text) is str for text in texts):
        return None
    if sum(map(len, texts)) * len(patterns.task.patterns) > _LETTERS_TIMES_PATTERNS:
        return None
    engine, sites = NativeSiteEngine(patterns.task), []
    queries, strands, scoring = patterns.given.tolist(), patterns.strands, patterns.alphabet.scoring
    for target, text in zip(given, texts, strict=True):
        if (rows := engine.find_paths(text, circular)) is None:
            return None
        for _, pattern, _, path in sorted(rows):
            query, strand = divmod(pattern, len(strands))
            sites.append(Alignment(target, queries[query], path, scoring, "infix", strands[strand]))
    return sites
