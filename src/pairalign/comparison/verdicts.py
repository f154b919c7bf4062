"""A comparison in words: the answer in one line, and what it rests on."""

import os
from collections.abc import Iterator, Sequence
from itertools import combinations

from pairalign.comparison.aligners import LONGEST_PROVEN
from pairalign.comparison.changes import MUTATIONS, REARRANGEMENTS, Change
from pairalign.comparison.consequences import severity
from pairalign.comparison.events import NEAR_END, RUNS_ON
from pairalign.comparison.reference import Reference
from pairalign.comparison.replacements import CANCELLING, REPLACEMENT, folded, with_effects_of
from pairalign.comparison.result import Comparison, Coverage
from pairalign.comparison.votes import REAL_SHARE
from pairalign.files.escape import clipped, printable
from pairalign.sequences import reverse_complement

OUTCOMES = ("identical", "unchanged where read", "changed", "unclear", "unrelated", "not compared")
CHANGES = (*MUTATIONS, *REARRANGEMENTS, REPLACEMENT, CANCELLING)
"""The kinds of line that say the sample differs."""

_MOST_NAMES, _MOST_PIECES = 3, 8
_ELSEWHERE = "occur elsewhere in the reference"
_TWO_TEMPLATES = (
    "Second peaks run on to the end: two clones or alleles, or slippage after a repeat."
)
_FEWEST_TELLING = 20
"""About the matches in a row that it takes to beat chance."""
_KMER, _KMERS_TRIED = 20, 16
_NOISY = 0.02
_LEAST_DISTANT, _DISTANT_SHARE = 20, 0.05
"""So many changes, at this share of the letters, are called out as a distant sample."""


def outcome(comparison: Comparison) -> str:
    """One of `OUTCOMES`."""
    if comparison.refusal:
        return "not compared"
    kinds = {change.kind for change in comparison.changes}
    if "unrelated" in kinds:
        return "unrelated"
    if not kinds.isdisjoint(CHANGES):
        return "changed"
    # A trace of an insert runs on into the vector, which the reference may leave out.
    are_traces = all(read.trace for read in comparison.reads)
    if _is_impure(comparison) or any(
        change.kind not in ("missing", "uncovered")
        and not (are_traces and _is_overhang(change, record.reference))
        for record in comparison.records
        for change in record.changes
    ):
        return "unclear"
    return "unchanged where read" if kinds else "identical"


def shown(record: Coverage) -> list[Change]:
    """A dense region is one line, and so are gaps that cancel, and a deletion across the origin."""
    changes = folded(record.reference, record.changes)
    if changes[1:] and changes[0].shape == "deletion" and changes[0].change == changes[-1].change:
        start, end = changes.pop(0), changes[-1]
        whole = end._replace(reference=end.reference + start.reference)
        changes[-1] = with_effects_of(whole, [end, start])
    return changes


class Verdict:
    """`str()` is the answer in one line."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.records = [(each, shown(each)) for each in comparison.records if each.is_touched]
        """Those that the sample touches, each with its lines."""
        self._changes = [change for _, some in self.records for change in some]
        self.length = sum(len(each.reference) for each, _ in self.records)

    def __str__(self) -> str:
        comparison = self._comparison
        if comparison.refusal:
            return "not compared"
        if not comparison.related:
            if templates := self._mixed_templates():
                return f"{templates}; nothing before it can be placed on the reference"
            if not any(read.record.sequence.strip("N") for read in comparison.reads):
                return "unrelated, as it has no letters that can be read"
            kept, trimmed = _kept_and_trimmed(comparison)
            poor = f", but only {share(kept, kept + trimmed)} of it is good enough to compare"
            return "unrelated" + poor * (trimmed > kept)
        return "; ".join([*self._findings(), *self._circumstances()])

    def basis(self) -> Iterator[str]:
        """Sentences on what was read, and on what may lie behind the changes."""
        comparison = self._comparison
        if comparison.refusal:
            yield f"{printable(comparison.refusal)}."
            return
        yield f"{self._group() if comparison.is_group else self._read()}."
        is_mixed = any(read.trace and read.trace.ends_mixed for read in comparison.reads)
        if is_mixed:
            yield _TWO_TEMPLATES
        if comparison.related:
            yield from self._explanations()
        elif not is_mixed:
            yield from self._why_unrelated()
        if not comparison.proven:
            yield "This follows chains of seeds, and is not proven optimal."

    def _findings(self) -> Iterator[str]:
        comparison, changes = self._comparison, self._changes
        names = [each.reference.name for each, _ in self.records]
        own = _listed(names, "records") if comparison.references[1:] else ""
        if not changes and not _is_impure(comparison):
            yield f"identical to {own}" if own else "identical"
            return
        mutations = [change for change in changes if change.kind in CHANGES]
        text = counted(len(mutations), "change") if mutations else "no changes"
        if uncertain := sum(change.doubt == NEAR_END for change in mutations):
            text += f" ({uncertain:,} uncertain)" if mutations[1:] else " (uncertain)"
        if templates := self._mixed_templates():
            yield templates
            text = text if mutations else "nothing else differs"
        elif not mutations and any(change.mixed_kind for change in changes):
            text = "no change that all of it has"
        if comparison.called < self.length:
            read = share(comparison.called, self.length)
            text += f" in the {read} of {own or 'the reference'} that was read"
        else:
            text += f" in {own}" * bool(own)
            text += " where it aligns" * (
                not mutations and any(c.kind == "unaligned" for c in changes)
            )
        yield text
        yield from self._details(mutations)

    def _details(self, mutations: list[Change]) -> Iterator[str]:
        changes = self._changes
        kinds = [(sum(change.kind == kind for change in changes), kind) for kind in REARRANGEMENTS]
        if any(count for count, _ in kinds):
            yield " and ".join(counted(*each) for each in kinds if each[0])
        if altering := sum(severity(change.consequences) > 0 for change in mutations):
            subject = f"{altering:,}" if len(mutations) > 1 else "it"
            yield f"{subject} alter{'s' * (altering == 1)} a protein"
        elif mutations and any(f.code for each, _ in self.records for f in each.reference.features):
            yield "no protein is altered"
        mixed = [change for change in changes if change.kind == "mixed" and change.doubt != RUNS_ON]
        for kind in dict.fromkeys(change.mixed_kind for change in mixed):
            count = sum(change.mixed_kind == kind for change in mixed)
            yield counted(count, f"mixed {kind or 'letter'}")
        if extra := sum(len(change.observed) for change in changes if change.kind == "unaligned"):
            verb = "do" if extra > 1 else "does"
            yield f"{counted(extra, 'letter')} of the sample {verb} not fit"

    def _circumstances(self) -> Iterator[str]:
        comparison, reads = self._comparison, self._comparison.reads
        if comparison.copies > 1:
            yield f"{comparison.copies} copies{', a dimer' * (comparison.copies == 2)}"
        if comparison.is_group:
            yield f"depth {comparison.depth:,.1f}"
        if _has_strangers(comparison):
            yield f"{sum(not read.parts for read in reads):,} of {len(reads):,} reads unrelated"
        if _has_like_records(comparison):
            yield "perhaps a mixture of clones"
        if comparison.tied_with:
            yield f"ties with {_listed(comparison.tied_with, 'other records')}"
        if others := [each.reference.name for each in comparison.records if not each.is_touched]:
            yield f"{_listed(others, 'records')} not touched"

    def _mixed_templates(self) -> str | None:
        """Where second peaks start to run on: in the reference, or else in the read."""
        comparison = self._comparison
        place = next((row.position for row in comparison.changes if row.doubt == RUNS_ON), None)
        read = next(
            (read for read in comparison.reads if read.trace and read.trace.ends_mixed), None
        )
        if read is None or (place is None and comparison.is_group and comparison.related):
            return None
        if place is None:
            call = read.trimmed[0] + len(read.record.sequence)
            return f"mixed template from about call {call:,} of the read"
        is_reverse = any(part.strand == "-" for part in read.parts[-1:])
        return f"mixed template from about {place}{' downwards' * is_reverse}"

    def _read(self) -> str:
        sample, file, _, _, trimmed, trace, _, parts = self._comparison.reads[0]
        text = counted(len(sample.sequence), "letter")
        if file and (trace or sample.quality is not None):
            text += f" from {printable(os.path.basename(file))}"
        if any(trimmed):
            text += f", after trimming {sum(trimmed):,} "
            text += "that are mixed or poor" if trace and trace.ends_mixed else "of low quality"
            text += " (going by the peaks, as it has no qualities)" * (sample.quality is None)
        if parts[1:]:
            return f"{text}, in {len(parts):,} parts"
        strand = "same" if self._comparison.strand == "+" else "opposite"
        return f"{text}, on the {strand} strand" if parts else text

    def _group(self) -> str:
        reads = self._comparison.reads
        letters = sum(len(read.record.sequence) for read in reads)
        noun = "trace" if all(read.trace for read in reads) else "read"
        files = list(dict.fromkeys(os.path.basename(read.file) for read in reads if read.file))
        text = f"{counted(letters, 'letter')} in {counted(len(reads), noun)}"
        text += f" from {_listed(files, 'files')}" if files else ""
        strangers = [read.record.id for read in reads if not read.parts]
        if strangers and self._comparison.related:
            text += f", of which {_listed(strangers, noun + 's')} could not be placed"
        return text

    def _why_unrelated(self) -> Iterator[str]:
        reads = self._comparison.reads
        known = max(len(read.record.sequence) - read.record.sequence.count("N") for read in reads)
        kept, trimmed = _kept_and_trimmed(self._comparison)
        if known >= _FEWEST_TELLING:
            yield "They match the reference no better than chance, on either strand."
            if trimmed > kept:
                yield "To use more, lower --min-quality."
        elif trimmed:
            yield "Too few are good to tell a match from chance. To use more, lower --min-quality."
        elif known:
            yield "That is too few to tell from chance; `pairalign locate` finds short ones."

    def _explanations(self) -> Iterator[str]:
        """What may lie behind changes that are no plain mutations."""
        comparison, changes = self._comparison, self._changes
        changed = sum(change.kind in CHANGES for change in changes)
        if changed and comparison.error_rate >= _NOISY:
            yield (
                f"The reads disagree at {comparison.error_rate:.0%} of their letters, and an error "
                "that most of them share shows as a change."
            )
        elif changed >= max(_LEAST_DISTANT, _DISTANT_SHARE * comparison.called):
            yield "So many changes suggest a noisy read, or a relative of the reference."
        replaced = (change for change in changes if change.kind == REPLACEMENT)
        if any(each.observed != reverse_complement(each.reference) for each in replaced):
            yield "A replaced stretch is no more like the reference than chance would make it."
        if (
            comparison.copies == 1
            and not comparison.is_group
            and comparison.reads[0].parts[1:]
            and comparison.depth > 1
            and not changed
        ):
            yield "Its two ends overlap, as on a second turn of the circle."
        if any(_is_overlap(change, comparison) for change in changes):
            yield "Its two ends overlap, as an assembler may leave them. If so, use --partial."
        pieces = [
            (change, each.reference)
            for each, some in self.records
            for change in some
            if len(each.reference) <= LONGEST_PROVEN
            if change.kind in ("unaligned", REPLACEMENT) or _closes_a_line(change, each.reference)
        ]
        origins = dict.fromkeys(
            filter(None, (_origin_of(*piece) for piece in pieces[:_MOST_PIECES]))
        )
        yield from origins
        if any(_ELSEWHERE in origin for origin in origins):
            yield "`pairalign dotplot` shows how the two are arranged."


def _kept_and_trimmed(comparison: Comparison) -> tuple[int, int]:
    reads = comparison.reads
    return sum(len(r.record.sequence) for r in reads), sum(sum(r.trimmed) for r in reads)


def _is_impure(comparison: Comparison) -> bool:
    """Whether there are signs of a second molecule, whatever the rows say."""
    is_mixed = bool(comparison.trace and comparison.trace.ends_mixed)
    return is_mixed or _has_strangers(comparison) or _has_like_records(comparison)


def _has_strangers(comparison: Comparison) -> bool:
    """Whether much of a group is from something else."""
    if not comparison.is_group:
        return False
    sizes = [(len(read.record.sequence), not read.parts) for read in comparison.reads]
    strange = sum(size for size, is_stranger in sizes if is_stranger)
    return strange >= REAL_SHARE * sum(size for size, _ in sizes)


def _has_like_records(comparison: Comparison) -> bool:
    """Whether a group went to constructs with one backbone, rather than to segments or contigs."""
    if not comparison.is_group or not comparison.references[1:]:
        return False
    touched = [each.reference.sequence for each in comparison.records if each.is_touched]
    if len(touched) > _MOST_PIECES or sum(map(len, touched)) > LONGEST_PROVEN:
        return False
    for shorter, longer in combinations(sorted(touched, key=len), 2):
        kmers, strands = _some_kmers(shorter), (longer, reverse_complement(longer))
        if 2 * sum(any(kmer in each for each in strands) for kmer in kmers) > len(kmers):
            return True
    return False


def _is_overlap(change: Change, comparison: Comparison) -> bool:
    """Whether an insertion in a circle is the sample's start, which it has again at its end."""
    letters, size = comparison.sample.sequence, len(change.observed)
    if change.kind != "insertion" or size < _KMER or not comparison.reference.circular:
        return False
    kmers, end = _some_kmers(letters[:size]), letters[-size:]
    return 2 * size <= len(letters) and 2 * sum(kmer in end for kmer in kmers) > len(kmers)


def _some_kmers(letters: str) -> list[str]:
    """Evenly spread, and none of few different letters."""
    starts = range(0, len(letters) - _KMER + 1, max(len(letters) // _KMERS_TRIED, 1))
    return [kmer for k in starts if len(set(kmer := letters[k : k + _KMER]) - {"N"}) > 2]


def _closes_a_line(change: Change, reference: Reference) -> bool:
    """Whether a junction leads from the end of a linear record to its start."""
    if not change.breakpoints or reference.circular:
        return False
    leaves, returns = change.breakpoints
    is_far = leaves.place - returns.place >= len(reference) - 2 * _FEWEST_TELLING
    return is_far and (leaves.record, leaves.side, returns.side) == (returns.record, -1, 1)


def _is_overhang(change: Change, reference: Reference) -> bool:
    """Whether these are letters past an end of a linear record."""
    if change.kind != "unaligned" or reference.circular:
        return False
    target, place = reference.sequence, change.span[0]
    return not (target[:place].strip("N") and target[place:].strip("N"))


def _origin_of(piece: Change, reference: Reference) -> str | None:
    """What letters that do not fit may be, going by whether the reference has k-mers of theirs."""
    if piece.breakpoints:
        return "The sample joins the reference's two ends. If that is a circle, use --circular."
    if piece.reference and piece.observed == reverse_complement(piece.reference):
        return "The new letters are the old ones inverted, but too few to be a part of their own."
    kmers, target = _some_kmers(piece.observed), reference.sequence
    is_unaligned = piece.kind == "unaligned"
    seen = f"Some {'unaligned' if is_unaligned else 'new'} letters {_ELSEWHERE}"
    if any(kmer in target and kmer not in piece.reference for kmer in kmers):
        return f"{seen}: a repeat, or a rearrangement."
    if any(reverse_complement(kmer) in target for kmer in kmers):
        return f"{seen}, on the other strand, as after an inversion."
    if not is_unaligned:
        return None
    if _is_overhang(piece, reference):
        return "The sample runs on past an end of the reference."
    return "Unaligned letters may be an insert, a vector or an adapter." if kmers else None


def _listed(names: Sequence[str], things: str) -> str:
    """A few names, or else how many there are."""
    if len(names) > _MOST_NAMES:
        return f"{len(names):,} {things}"
    *others, last = (clipped(name, 40) for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, thing: str) -> str:
    """As in `2 changes`."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def share(part: int, whole: int) -> str:
    """Never rounded up to all, or down to nothing."""
    percent = 100 * part / whole
    if percent < 1:
        return f"{percent:.2g}%"
    return f"{int(percent) if percent < 99 or part == whole else int(10 * percent) / 10}%"


def verdict(comparison: Comparison) -> str:
    """The answer in one line."""
    return str(Verdict(comparison))
