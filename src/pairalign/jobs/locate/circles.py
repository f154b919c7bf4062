"""The sites of a circle that is searched in stretches, which must wait for the last of them.

A local minimum that runs round the origin is found last, but its site may be among the first.
"""

import pickle
from collections.abc import Iterator

from pairalign.engines.sites import Sites
from pairalign.files.spool import Spool


class Backlog:
    """The sites of one circle so far, in the temporary folder once they are many."""

    def __init__(self) -> None:
        self._spool = Spool()
        self._parts: list[tuple[int, int, int]] = []
        """The bytes of each part in the spool, and the position before which its sites start."""

    def add(self, sites: Sites, settled: int) -> Sites:
        """Keep those that start after the last part and before `settled`, and return the others."""
        earlier = self._parts[-1][2] if self._parts else 0
        is_kept = (earlier <= sites.starts) & (sites.starts < settled)
        if not is_kept.any():
            return sites
        before = self._spool.tell()
        self._parts.append((before, self._spool.add(pickle.dumps(sites.take(is_kept))), settled))
        return sites.take(~is_kept)

    def release(self, others: Sites) -> Iterator[Sites]:
        """Each part with the `others` that lie in it, and then the rest. The circle is target 0."""
        for start, stop, settled in self._parts:
            inside = (others.targets == 0) & (others.starts < settled)
            yield Sites.joined(
                [pickle.loads(self._spool.stretch(start, stop)), others.take(inside)]
            )
            others = others.take(~inside)
        self.close()
        yield others

    def close(self) -> None:
        """Delete what is on disk, and be ready for another circle."""
        self._spool.close()
        self._spool, self._parts = Spool(), []
