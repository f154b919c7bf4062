"""Short labels that still tell sequences apart."""

from collections import Counter
from collections.abc import Sequence
from os.path import commonprefix

from pairalign.files.escape import clipped, printable


def distinct_labels(names: Sequence[str], width: int) -> list[str]:
    """Names cut to `width` where that loses least. Any still alike get their number, from 1."""
    whole = [printable(name) for name in names]
    shared = len(commonprefix([name for name in whole if len(name) > width]))  # noqa: RUF071

    def cut(name: str, start: int) -> str:
        start = max(min(start, len(name) - width + 3), 0) if len(name) > width else 0
        return clipped("..." * bool(start) + name[start:], width)

    starts = 0, shared, max(map(len, whole), default=0)
    labels = max(([cut(name, start) for name in whole] for start in starts), key=_different)
    counts = Counter(labels)
    if len(counts) == len(labels):
        return labels
    numbered = [f"{label} ({k})" for k, label in enumerate(labels, 1)]
    needed = [new if counts[old] > 1 else old for old, new in zip(labels, numbered, strict=True)]
    return needed if _different(needed) == len(labels) else numbered


def _different(labels: list[str]) -> int:
    return len(set(labels))
