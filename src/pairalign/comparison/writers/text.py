"""For reading: a verdict on each sample, and then its changes."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from pairalign.comparison.changes import MUTATIONS, Change
from pairalign.comparison.effects import consequence, severity
from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison
from pairalign.files.escape import clipped, printable
from pairalign.sequences import reverse_complement

_MOST_LETTERS = 12
"""A longer insertion is shown by its length."""

_GROUPS = ("identical", "unchanged where read", "changed", "unclear", "unrelated")
_MOST_FEATURES = 4
_WORD, _WORDS_TRIED = 20, 16
_LEAST_DISTANT, _DISTANT_SHARE = 20, 0.05
"""So many changes, at this share of the letters, are called out as a distant sample."""


def render(reference: Reference, comparisons: Iterable[Comparison]) -> Iterator[str]:
    """Several samples end with a count of each verdict."""
    yield f"Reference {printable(str(reference))}\n"
    tally: Counter[str] = Counter()
    for comparison in comparisons:
        tally[_group(comparison)] += 1
        yield f"\n{report(comparison)}\n"
    if tally.total() > 1:
        counts = ", ".join(f"{tally[group]:,} {group}" for group in _GROUPS if tally[group])
        yield f"\n{tally.total():,} samples: {counts}\n"


def verdict(comparison: Comparison) -> str:
    """The answer in one line."""
    if not comparison.related:
        has_letters = comparison.sample.sequence.strip("N")
        return "unrelated" if has_letters else "unrelated, as it has no letters that can be read"
    if not comparison.changes:
        return "identical"
    changes, length = comparison.changes, len(comparison.reference)
    mutations = {change.change: change for change in changes if change.kind in MUTATIONS}.values()
    text = _counted(len(mutations), "change") if mutations else "no changes"
    if comparison.called < length:
        text += f" in the {_share(comparison.called, length)} of the reference that was read"
    elif not mutations and any(change.kind == "unaligned" for change in changes):
        text += " where it aligns"
    if altering := sum(severity(change) > 0 for change in mutations):
        subject = f"{altering:,}" if len(mutations) > 1 else "it"
        text += f"; {subject} alter{'s' * (altering == 1)} a protein"
    elif mutations and any(feature.code for feature in comparison.reference.features):
        text += "; no protein is altered"
    if mixed := sum(change.kind == "mixed" for change in changes):
        text += f"; {_counted(mixed, 'mixed letter')}"
    if extra := sum(len(change.observed) for change in changes if change.kind == "unaligned"):
        text += (
            f"; {_counted(extra, 'letter')} of the sample {'do' if extra > 1 else 'does'} not fit"
        )
    return text


def report(comparison: Comparison) -> str:
    """The verdict, what it rests on, and a line for each change."""
    lines = [f"{printable(comparison.name)}: {verdict(comparison)}"]
    lines += [f"  {sentence}" for sentence in _basis(comparison)]
    if comparison.related:
        rows = [_row(change) for change in comparison.changes]
        widths = [max((len(row[k]) for row in rows), default=0) for k in (0, 1)]
        lines += [f"    {a:<{widths[0]}}  {b:<{widths[1]}}  {c}".rstrip() for a, b, c in rows]
    return "\n".join(lines)


def _group(comparison: Comparison) -> str:
    kinds = {change.kind for change in comparison.changes}
    if not kinds or "unrelated" in kinds:
        return "unrelated" if kinds else "identical"
    if kinds <= {"missing", "uncovered"}:
        return "unchanged where read"
    return "unclear" if kinds.isdisjoint(MUTATIONS) else "changed"


def _basis(comparison: Comparison) -> Iterator[str]:
    letters, trimmed = len(comparison.sample.sequence), comparison.trimmed
    text = _counted(letters, "letter")
    if comparison.file and comparison.sample.quality is not None:
        text += f" from {printable(os.path.basename(comparison.file))}"
    if any(trimmed):
        text += f", after trimming {trimmed[0]:,} + {trimmed[1]:,} of low quality"
    if comparison.related:
        yield f"{text}, on the {'same' if comparison.strand == '+' else 'opposite'} strand."
    elif letters:
        yield f"{text}."
        yield "They match the reference no better than chance, on either strand."
    else:
        yield f"{text}."
    if comparison.sample.quality is not None and not letters and any(trimmed):
        yield "To use them all the same, lower the minimum quality."
    changed = sum(change.kind in MUTATIONS for change in comparison.changes)
    if changed >= max(_LEAST_DISTANT, _DISTANT_SHARE * comparison.called):
        yield "So many changes suggest a noisy read, or a relative of the reference."
    pieces = (change.observed for change in comparison.changes if change.kind == "unaligned")
    yield from dict.fromkeys(filter(None, (_origin_of(p, comparison.reference) for p in pieces)))


def _origin_of(letters: str, reference: Reference) -> str | None:
    """What unaligned letters may be, if some words of theirs occur in the reference."""
    starts = range(0, len(letters) - _WORD + 1, max(len(letters) // _WORDS_TRIED, 1))
    words = [word for k in starts if len(set(word := letters[k : k + _WORD]) - {"N"}) > 2]
    seen = "Some unaligned letters occur elsewhere in the reference"
    if any(word in reference.sequence for word in words):
        if reference.circular:
            return f"{seen}: a repeat, a rearrangement, or a second turn of the circle."
        return f"{seen}. If it is a plasmid or another circle, use --circular."
    if any(reverse_complement(word) in reference.sequence for word in words):
        return f"{seen}, on the other strand, as after an inversion."
    return None


def _row(change: Change) -> tuple[str, str, str]:
    """Where, what, and in which features."""
    start, end = change.span
    size = _size(change)
    where = change.change or (f"{start + 1}-{end}" if end - start > 1 else f"{end}")
    what = change.kind
    if change.kind == "insertion":
        where = re.sub(f"(?<=ins).{{{_MOST_LETTERS + 1},}}", "...", where)
        what = f"{'duplication' if where.endswith('dup') else what} of {size:,}"
    elif change.kind == "deletion":
        what = f"deletion of {size:,}"
    elif change.kind != "substitution" and change.kind != "mixed":
        what = f"{size:,} {what}"
        if start == end:
            where = f"after {end}" if end else "before 1"
            what += " extra" * (change.kind == "missing")
    notes = _features(change)
    if change.quality is not None and change.change:
        notes.append(f"quality {change.quality}")
    return where, what, "; ".join([*notes, *filter(None, [change.doubt])])


def _features(change: Change) -> list[str]:
    pairs = list(zip(change.features, change.protein_changes, strict=True))
    notes = []
    for name, effect in pairs:
        if effect:
            meaning = consequence(effect)
            notes.append(
                f"{clipped(name, 40)} {effect}" + f" ({meaning})" * (meaning not in effect)
            )
    others = [clipped(name, 40) for name, effect in pairs if not effect]
    if len(others) > _MOST_FEATURES:
        others[_MOST_FEATURES - 1 :] = [f"{len(others) - _MOST_FEATURES + 1:,} more features"]
    return [*notes, f"in {', '.join(others)}"] if others else notes


def _size(change: Change) -> int:
    return len(change.observed) or change.span[1] - change.span[0]


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def _share(part: int, whole: int) -> str:
    """Never rounded up to all, or down to nothing."""
    share = 100 * part / whole
    return (
        f"{share:.2g}%" if share < 1 else f"{int(share) if share < 99 else int(10 * share) / 10}%"
    )
