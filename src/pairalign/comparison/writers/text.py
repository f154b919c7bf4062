"""For reading: a verdict on each sample, and then its changes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from pairalign.comparison.changes import Change
from pairalign.comparison.consequences import meaning, severity
from pairalign.comparison.features import BROKEN
from pairalign.comparison.reference import Reference
from pairalign.comparison.replacements import CANCELLING, REPLACEMENT
from pairalign.comparison.result import Comparison
from pairalign.comparison.verdicts import OUTCOMES, Verdict, counted, outcome
from pairalign.comparison.writers import with_references
from pairalign.files.escape import clipped, printable
from pairalign.formats.writers import Context

_MOST_LETTERS = 12
"""A longer insertion is shown by its length."""
_MOST_FEATURES, _MOST_EFFECTS, _LONGEST_EFFECT, _MOST_RECORDS = 4, 6, 120, 12


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """Several samples end with a count of each verdict."""
    references, comparisons = with_references(comparisons)
    yield "".join(f"Reference {line}\n" for line in described(references))
    tally: Counter[str] = Counter()
    for comparison in comparisons:
        tally[outcome(comparison)] += 1
        yield f"\n{report(comparison)}\n"
    if tally.total() > 1:
        yield f"\n{totals(tally)}\n"


def described(references: Sequence[Reference]) -> list[str]:
    """A line for each record, or one for them all."""
    if len(references) <= _MOST_RECORDS:
        return [printable(str(reference)) for reference in references]
    letters, features = sum(map(len, references)), sum(len(each.features) for each in references)
    return [f"of {len(references):,} records: {letters:,} letters, {counted(features, 'feature')}"]


def totals(tally: Counter[str]) -> str:
    """How many samples have each outcome."""
    counts = ", ".join(f"{tally[each]:,} {each}" for each in OUTCOMES if tally[each])
    return f"{counted(tally.total(), 'sample')}: {counts}"


def report(comparison: Comparison) -> str:
    """The verdict, what it rests on, and a line for each change."""
    verdict = Verdict(comparison)
    lines = [f"{printable(comparison.name)}: {verdict}"]
    lines += [f"  {sentence}" for sentence in verdict.basis()]
    for record, changes in verdict.records:
        rows = [line_of(change, record.reference) for change in changes]
        if rows and verdict.records[1:]:
            lines.append(f"  In {printable(record.reference.name)}:")
        widths = [max((len(row[k]) for row in rows), default=0) for k in (0, 1)]
        lines += [f"    {a:<{widths[0]}}  {b:<{widths[1]}}  {c}".rstrip() for a, b, c in rows]
    return "\n".join(lines)


def line_of(change: Change, reference: Reference) -> tuple[str, str, str]:
    """Where, what, and in which features."""
    start, end = change.span
    size, new = len(change.reference) or end - start, len(change.observed)
    where = printable(change.change or (f"{start + 1}-{end}" if end - start > 1 else f"{end}"))
    what, notes = change.shape, _features(change)
    if what == "junction":
        leaves, returns = change.breakpoints
        what += ", turning round" * (leaves.side == returns.side)
        notes += [f"{counted(new, 'letter')} between"] * bool(new)
    elif what == "inversion":
        what = f"inversion of {size % len(reference) or size:,}"
    elif new > _MOST_LETTERS and "ins" in where:
        where = where[:-new] + "..."
    if what == "insertion":
        what = f"{'duplication' if where.endswith('dup') else what} of {new:,}"
    elif what == "deletion":
        what = f"deletion of {size:,}"
    elif what in (REPLACEMENT, CANCELLING):
        what = f"{size:,} replaced by {new:,}"
    elif start == end and not change.change:
        where = f"after {end}" if end else "before 1"
        what = f"{new:,} {'extra, unknown' if what == 'missing' else what}"
    elif not change.change:
        what = f"{size:,} {what}"
        if new:
            notes.append(f"unknown in the reference, {clipped(change.observed, 40)} in the sample")
    if change.quality is not None and change.change:
        notes.append(f"quality {change.quality}")
    what = "mixed " * bool(change.mixed_kind) + what
    return where, what, "; ".join([*notes, *filter(None, [change.doubt])])


def _features(change: Change) -> list[str]:
    effects = [each for each in change.effects() if each[1]]
    others = [name for name, effect, _ in change.effects() if not effect]
    more = len(effects) - _MOST_EFFECTS + 1 if len(effects) > _MOST_EFFECTS else 0
    if more:
        effects = sorted(effects, key=lambda each: -severity([each[2]]))[:-more]
    notes = []
    for name, effect, terms in effects:
        words = effect if effect == BROKEN else meaning(terms)
        effect = clipped((effect or "").replace(";", " "), _LONGEST_EFFECT)
        said = words if effect in words else f"{effect} ({words})" if words else effect
        notes.append(f"{clipped(name, 40)} {said}")
    notes += [f"{more:,} more proteins"] * bool(more)
    names = [clipped(name, 40) for name in others[:_MOST_FEATURES]]
    if len(others) > _MOST_FEATURES:
        names[-1] = f"{len(others) - _MOST_FEATURES + 1:,} more features"
    return [*notes, f"in {', '.join(names)}"] if names else notes
