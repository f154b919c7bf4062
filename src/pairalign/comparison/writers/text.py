"""For reading: a verdict on each sample, and then its changes."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator

from pairalign.comparison.changes import MUTATIONS, Change
from pairalign.comparison.consequences import meaning, severity
from pairalign.comparison.crowds import CANCELLING, REPLACEMENT, folded, with_effects_of
from pairalign.comparison.layout import NEAR_END, RUNS_ON
from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import with_reference
from pairalign.files.escape import clipped, printable
from pairalign.formats.writers import Context
from pairalign.sequences import reverse_complement

_MOST_LETTERS = 12
"""A longer insertion is shown by its length."""

_GROUPS = ("identical", "unchanged where read", "changed", "unclear", "unrelated", "not compared")
_CHANGES = (*MUTATIONS, REPLACEMENT, CANCELLING)
_MOST_FEATURES, _LONGEST_EFFECT = 4, 120
_ELSEWHERE = "occur elsewhere in the reference"
_FEWEST_TELLING = 20
"""About the matches in a row that it takes to beat chance."""
_WORD, _WORDS_TRIED = 20, 16
_LEAST_DISTANT, _DISTANT_SHARE = 20, 0.05
"""So many changes, at this share of the letters, are called out as a distant sample."""


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """Several samples end with a count of each verdict."""
    reference, comparisons = with_reference(comparisons)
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
    return _verdict(comparison, _shown(comparison))


def report(comparison: Comparison) -> str:
    """The verdict, what it rests on, and a line for each change."""
    changes = _shown(comparison)
    lines = [f"{printable(comparison.name)}: {_verdict(comparison, changes)}"]
    lines += [f"  {sentence}" for sentence in _basis(comparison, changes)]
    if comparison.related:
        rows = list(map(_row, changes))
        widths = [max((len(row[k]) for row in rows), default=0) for k in (0, 1)]
        lines += [f"    {a:<{widths[0]}}  {b:<{widths[1]}}  {c}".rstrip() for a, b, c in rows]
    return "\n".join(lines)


def _shown(comparison: Comparison) -> list[Change]:
    """A dense region is one line, and so are gaps that cancel, and a deletion across the origin."""
    changes = folded(comparison.reference, comparison.changes)
    if changes[1:] and changes[0].kind == "deletion" and changes[0].change == changes[-1].change:
        start, end = changes.pop(0), changes[-1]
        whole = end._replace(reference=end.reference + start.reference)
        changes[-1] = with_effects_of(whole, [end, start])
    return changes


def _verdict(comparison: Comparison, changes: list[Change]) -> str:
    if comparison.refusal:
        return "not compared"
    if not comparison.related:
        if templates := _mixed_templates(comparison):
            return f"{templates}; nothing before it can be placed on the reference"
        has_letters = comparison.sample.sequence.strip("N")
        return "unrelated" if has_letters else "unrelated, as it has no letters that can be read"
    if not changes:
        return "identical"
    length = len(comparison.reference)
    mutations = [change for change in changes if change.kind in _CHANGES]
    text = _counted(len(mutations), "change") if mutations else "no changes"
    if uncertain := sum(change.doubt == NEAR_END for change in mutations):
        text += f" ({uncertain:,} uncertain)" if mutations[1:] else " (uncertain)"
    if templates := _mixed_templates(comparison):
        text = f"{templates}; {text if mutations else 'nothing else differs'}"
    if comparison.called < length:
        text += f" in the {_share(comparison.called, length)} of the reference that was read"
    elif not mutations and any(change.kind == "unaligned" for change in changes):
        text += " where it aligns"
    if altering := sum(severity(change.consequences) > 0 for change in mutations):
        subject = f"{altering:,}" if len(mutations) > 1 else "it"
        text += f"; {subject} alter{'s' * (altering == 1)} a protein"
    elif mutations and any(feature.code for feature in comparison.reference.features):
        text += "; no protein is altered"
    if mixed := sum(change.kind == "mixed" and change.doubt != RUNS_ON for change in changes):
        text += f"; {_counted(mixed, 'mixed letter')}"
    if extra := sum(len(change.observed) for change in changes if change.kind == "unaligned"):
        text += (
            f"; {_counted(extra, 'letter')} of the sample {'do' if extra > 1 else 'does'} not fit"
        )
    return text


def _mixed_templates(comparison: Comparison) -> str | None:
    """Where second peaks start to run on: in the reference, or else in the read."""
    if not (comparison.trace and comparison.trace.ends_mixed):
        return None
    place = next((row.position for row in comparison.changes if row.doubt == RUNS_ON), None)
    if place is None:
        call = comparison.trimmed[0] + len(comparison.sample.sequence)
        return f"mixed template from about call {call:,} of the read"
    return f"mixed template from about {place}{' downwards' * (comparison.strand == '-')}"


def _group(comparison: Comparison) -> str:
    if comparison.refusal:
        return "not compared"
    kinds = {change.kind for change in comparison.changes}
    if comparison.trace and comparison.trace.ends_mixed:
        kinds.add("mixed")
    if not kinds or "unrelated" in kinds:
        return "unrelated" if kinds else "identical"
    if kinds <= {"missing", "uncovered"}:
        return "unchanged where read"
    return "unclear" if kinds.isdisjoint(MUTATIONS) else "changed"


def _basis(comparison: Comparison, changes: list[Change]) -> Iterator[str]:
    if comparison.refusal:
        yield f"{printable(comparison.refusal)}."
        return
    sample, trimmed, trace = comparison.sample, comparison.trimmed, comparison.trace
    text = _counted(len(sample.sequence), "letter")
    if comparison.file and (trace or sample.quality is not None):
        text += f" from {printable(os.path.basename(comparison.file))}"
    if any(trimmed):
        text += f", after trimming {sum(trimmed):,} "
        text += "that are mixed or poor" if trace and trace.ends_mixed else "of low quality"
        if sample.quality is None:
            text += " (going by the peaks, as it has no qualities)"
    if comparison.related:
        text += f", on the {'same' if comparison.strand == '+' else 'opposite'} strand"
    yield f"{text}."
    if trace and trace.ends_mixed:
        yield "Second peaks run on to the end: two clones or alleles, or slippage after a repeat."
    if comparison.related:
        yield from _explanations(comparison, changes)
    elif trace and trace.ends_mixed:
        return
    elif (known := len(sample.sequence) - sample.sequence.count("N")) >= _FEWEST_TELLING:
        yield "They match the reference no better than chance, on either strand."
    elif any(trimmed):
        yield "Too few are good to tell a match from chance. To use more, lower --min-quality."
    elif known:
        yield "That is too few to tell a match from chance; `pairalign locate` finds short ones."


def _explanations(comparison: Comparison, changes: list[Change]) -> Iterator[str]:
    """What may lie behind changes that are no plain mutations."""
    reference = comparison.reference
    changed = sum(change.kind in _CHANGES for change in changes)
    if changed >= max(_LEAST_DISTANT, _DISTANT_SHARE * comparison.called):
        yield "So many changes suggest a noisy read, or a relative of the reference."
    if any(change.kind == REPLACEMENT for change in changes):
        yield "A replaced stretch is no more like the reference than chance would make it."
    pieces = (change for change in changes if change.kind in ("unaligned", REPLACEMENT))
    origins = dict.fromkeys(filter(None, (_origin_of(piece, reference) for piece in pieces)))
    yield from origins
    if any(_ELSEWHERE in origin for origin in origins):
        yield "`pairalign dotplot` shows how the two are arranged."


def _origin_of(piece: Change, reference: Reference) -> str | None:
    """What letters that do not fit may be, going by whether the reference has words of theirs."""
    letters, target = piece.observed, reference.sequence
    starts = range(0, len(letters) - _WORD + 1, max(len(letters) // _WORDS_TRIED, 1))
    words = [word for k in starts if len(set(word := letters[k : k + _WORD]) - {"N"}) > 2]
    is_unaligned = piece.kind == "unaligned"
    seen = f"Some {'unaligned' if is_unaligned else 'new'} letters {_ELSEWHERE}"
    if any(word in target and word not in piece.reference for word in words):
        if not is_unaligned:
            return f"{seen}: a repeat, or a rearrangement."
        if reference.circular:
            return f"{seen}: a repeat, a rearrangement, or a second turn of the circle."
        return f"{seen}: a repeat or a rearrangement. If it is a circle, use --circular."
    if any(reverse_complement(word) in target for word in words):
        return f"{seen}, on the other strand, as after an inversion."
    if not is_unaligned:
        return None
    place = piece.span[0]
    if not reference.circular and not (target[:place].strip("N") and target[place:].strip("N")):
        return "The sample runs on past an end of the reference."
    return "Unaligned letters may be an insert, a vector or an adapter." if words else None


def _row(change: Change) -> tuple[str, str, str]:
    """Where, what, and in which features."""
    start, end = change.span
    size, new = len(change.reference) or end - start, len(change.observed)
    where = change.change or (f"{start + 1}-{end}" if end - start > 1 else f"{end}")
    what, notes = change.kind, _features(change)
    if new > _MOST_LETTERS and "ins" in where:
        where = where[:-new] + "..."
    if change.kind == "insertion":
        what = f"{'duplication' if where.endswith('dup') else what} of {new:,}"
    elif change.kind == "deletion":
        what = f"deletion of {size:,}"
    elif change.kind in (REPLACEMENT, CANCELLING):
        what = f"{size:,} replaced by {new:,}"
    elif start == end:
        where = f"after {end}" if end else "before 1"
        what = f"{new:,} {'extra, unknown' if what == 'missing' else what}"
    elif not change.change:
        what = f"{size:,} {what}"
        if new:
            notes.append(f"unknown in the reference, {clipped(change.observed, 40)} in the sample")
    if change.quality is not None and change.change:
        notes.append(f"quality {change.quality}")
    return where, what, "; ".join([*notes, *filter(None, [change.doubt])])


def _features(change: Change) -> list[str]:
    notes, others = [], []
    for name, effect, terms in change.effects():
        if not effect:
            others.append(clipped(name, 40))
            continue
        words, effect = meaning(terms), clipped(effect.replace(";", " "), _LONGEST_EFFECT)
        said = words if effect in words else f"{effect} ({words})" if words else effect
        notes.append(f"{clipped(name, 40)} {said}")
    if len(others) > _MOST_FEATURES:
        others[_MOST_FEATURES - 1 :] = [f"{len(others) - _MOST_FEATURES + 1:,} more features"]
    return [*notes, f"in {', '.join(others)}"] if others else notes


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def _share(part: int, whole: int) -> str:
    """Never rounded up to all, or down to nothing."""
    share = 100 * part / whole
    return (
        f"{share:.2g}%" if share < 1 else f"{int(share) if share < 99 else int(10 * share) / 10}%"
    )
