"""A stream of targets, cut into stretches for the threads, and their sites put back in order."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.engines import uses_core
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.engines.sites import SiteEngine, Sites, TargetStretch
from pairalign.errors import InputError
from pairalign.jobs.locate.best import contenders
from pairalign.jobs.locate.circles import Backlog
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.region import Region
from pairalign.limits import MAX_SEQUENCE_LENGTH
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Packed, Sequences, Texts
from pairalign.scoring.scaled import NO_CODE
from pairalign.sequences import describe, letters_of

_LETTERS_TIMES_PATTERNS = 1 << 25
_FEWEST_LETTERS, _MOST_LETTERS = 1 << 12, 1 << 21
"""The size of a stretch: some milliseconds of work, beside which Python's share is small. It also
bounds the sites that are held at once."""
_USUAL_SITES = 1 << 16
"""Patterns so short that they occur everywhere get stretches with about this many sites."""
_REPEAT_SHARE = 0.25
"""How much of a stretch is taken to be a pattern's own repeat."""


class Scope(NamedTuple):
    """What is searched of each target."""

    circular: bool | None = None
    """None goes by its file."""
    region: Region | None = None


class Found(NamedTuple):
    """A chunk of targets and one or more of its sites, by target, start, pattern and end."""

    targets: Sequences
    sites: Sites
    circular: NDArray[np.bool_]
    """Which of the targets were searched as circles."""


class _Searched(NamedTuple):
    """The letters of a chunk that are searched. The chunk follows `before` targets."""

    chunk: Sequences
    before: int
    letters: Texts | str
    circular: NDArray[np.bool_]
    offsets: Indices
    """Where those letters start in each target."""
    bounds: tuple[Indices, Indices] | None = None
    """Where sites must lie among them, if some are searched only as a PAM may lie there."""


class _Block(NamedTuple):
    """A stretch that starts at target `first` of a chunk."""

    searched: _Searched
    first: int
    stretch: TargetStretch


def find_sites(
    chunks: Iterable[Sequences],
    patterns: Patterns,
    scope: Scope,
    executor: Executor,
    *,
    for_best: bool = False,
) -> Generator[Found, None, None]:
    """Every site, in an order that does not depend on the cuts. Progress is counted in letters.

    With `for_best`, a target's sites come together, and only its `contenders` are sure to.
    """
    work = partial(_find, _engine(patterns), patterns)
    held: list[Sites] = []
    with (
        closing(Backlog()) as backlog,
        closing(executor.map(work, _blocks(chunks, patterns, scope))) as results,
    ):
        for (searched, first, stretch), sites in results:
            _, is_circle, start, stop = stretch
            sizes, last = stretch.sizes, len(is_circle) - 1
            executor.done += int(sizes[:-1].sum()) + stop - start
            sites, held = Sites.joined([*held, sites]), []
            if stop < sizes[last]:
                # Sites to come end after the cut, but for those that a circle carries round.
                settled = stop - patterns.reach
                comes_whole = for_best or is_circle[last]
                if comes_whole and last == 0:
                    held = [contenders(sites) if for_best else backlog.add(sites, settled)]
                    continue
                waits = (sites.targets == last) & (comes_whole | (sites.starts >= settled))
                if waits.any():
                    held = [sites.take(waits)._replace(targets=np.zeros(waits.sum(), np.int64))]
                    sites = sites.take(~waits)
            for part in backlog.release(sites):
                if len(part.starts):
                    part = _in_order(part, sizes, len(patterns.queries))
                    targets = first + part.targets
                    starts, ends = searched.offsets[targets] + (part.starts, part.ends)
                    part = part._replace(targets=targets, starts=starts, ends=ends)
                    yield Found(searched.chunk, part, searched.circular)


def _engine(patterns: Patterns) -> SiteEngine:
    if uses_core("auto"):
        from pairalign.engines.sites.native import NativeSiteEngine

        return NativeSiteEngine(patterns.task)
    from pairalign.engines.sites.reference import NumpySiteEngine

    return NumpySiteEngine(patterns.task)


def _blocks(chunks: Iterable[Sequences], patterns: Patterns, scope: Scope) -> Iterator[_Block]:
    size, before = _stretch_size(patterns), 0
    for chunk in chunks:
        searched = _searched(chunk, before, patterns, scope)
        letters, is_circle = searched.letters, searched.circular
        sizes = TargetStretch(letters, is_circle, 0, 0).sizes
        for some, start, stop in blocks.stretches(sizes, size):
            own = letters if isinstance(letters, str) else letters.take(some)
            yield _Block(searched, some.start, TargetStretch(own, is_circle[some], start, stop))
        before += len(chunk)


def _searched(chunk: Sequences, before: int, patterns: Patterns, scope: Scope) -> _Searched:
    letters, is_circle = _letters(chunk, patterns), getattr(chunk, "circular", None)
    sizes = chunk.lengths if isinstance(letters, str) else letters.sizes
    if (longest := int(sizes.max(initial=0))) > MAX_SEQUENCE_LENGTH:
        raise InputError(
            f"a target has {longest:,} letters, past the limit of {MAX_SEQUENCE_LENGTH:,}; "
            "search it in parts",
            role="target",
            index=before + int(sizes.argmax()),
        )
    if scope.circular is not None or is_circle is None:
        is_circle = np.full(len(chunk), bool(scope.circular))
    if scope.region is None:
        return _Searched(chunk, before, letters, is_circle, np.zeros_like(sizes))
    starts, stops = scope.region.bounds(sizes)
    margin = max(len(patterns.pam), len(patterns.pam_before))
    is_all = stops - starts == sizes
    is_circle = is_circle & (is_all | (starts < margin) | (stops > sizes - margin))
    # A letter of several bytes has no code here, and would shift the region if it went unseen.
    is_whole = is_circle | (sizes != chunk.lengths)
    offsets = np.where(is_whole, 0, np.maximum(starts - margin, 0))
    ends = np.where(is_whole, sizes, np.minimum(stops + margin, sizes))
    letters = (
        letters[offsets[0] : ends[0]]
        if isinstance(letters, str)
        else letters.stretches(offsets, ends)
    )
    bounds = starts - offsets, np.where(is_all, 2 * sizes, stops - offsets)
    return _Searched(chunk, before, letters, is_circle, offsets, bounds if margin else None)


def _stretch_size(patterns: Patterns) -> int:
    task = patterns.task
    # In bases, of which a degenerate code is worth less than one.
    lengths = np.array([sum(codes.translate(task.information)) / 8 for codes in task.patterns])
    sites = (0.25 ** np.clip(lengths - 2 * task.limit, 0, 20)).sum()
    # One that overlaps itself, such as a run of A, has a site at each step along its own repeat.
    periods = [pattern.find(pattern[: len(pattern) // 2], 1) for pattern in task.patterns]
    sites = max(sites, sum(_REPEAT_SHARE / period for period in periods if period > 0))
    size = min(_LETTERS_TIMES_PATTERNS / len(lengths), _USUAL_SITES / sites) if len(lengths) else 0
    return max(min(int(size), _MOST_LETTERS), _FEWEST_LETTERS, 8 * patterns.reach)


def _letters(chunk: Sequences, patterns: Patterns) -> Texts | str:
    """Copying a genome that is a `str` would take longer than searching it."""
    if (
        len(chunk) == 1
        and not isinstance(chunk, Packed)
        and (text := letters_of(chunk[0])).isascii()
    ):
        return text
    return patterns.alphabet.as_spans(chunk.texts())


def _find(engine: SiteEngine, patterns: Patterns, block: _Block, monitor: Monitor) -> Sites:
    (chunk, before, _, _, offsets, bounds), first, stretch = block
    if (sites := engine.find(stretch, monitor)) is not None:
        if bounds is None:
            return sites
        starts, stops = (column[first + sites.targets] for column in bounds)
        return sites.take((starts <= sites.starts) & (sites.ends <= stops))
    faults = (raw.translate(patterns.task.codes).find(NO_CODE) for raw in stretch.raws())
    index, at = next((k, at) for k, at in enumerate(faults, first) if at >= 0)
    target, at = chunk[index], at + int(offsets[index])
    is_nameless = isinstance(target, str) and before + len(chunk) > 1
    name = describe(target, f"target at index {before + index}" if is_nameless else "target")
    raise patterns.alphabet.refusal(name, letters_of(target), at, "target").at(
        chunk.place(index), before + index
    )


def _in_order(sites: Sites, sizes: Indices, patterns: int) -> Sites:
    if len(sites.starts) < 2:
        return sites
    places = (np.cumsum(sizes) - sizes)[sites.targets] + sites.starts
    return sites.take(np.lexsort((sites.ends, places * patterns + sites.patterns)))
