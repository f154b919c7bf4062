"""The samples along the reference, with its features, what each covers, and its changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator

from pairalign.comparison.changes import MUTATIONS, Change
from pairalign.comparison.consequences import severity
from pairalign.comparison.reference import Reference
from pairalign.comparison.replacements import CANCELLING, REPLACEMENT, folded
from pairalign.comparison.result import Comparison
from pairalign.comparison.verdicts import outcome
from pairalign.files.escape import clipped

_WIDTH, _LANE = 9.0, 0.21
"""Inches: of the reference, and of one lane of features."""
_LETTER = 0.0085
"""About how many inches a letter of a label takes for each point of its size."""
_MOST_LABELLED, _MOST_NAMED, _MOST_LANES = 12, 150, 8
"""Samples up to which changes have labels and rows have names; and lanes of features."""

_MOST_PANELS, _BETWEEN_PANELS, _MOST_MARKS = 12, 0.75, 2_000
"""With more marks of a kind, they are stored as pixels."""

_DENSE = 100
"""With more marks of a kind for each sample, they are drawn finer."""

_FEW_FEATURES = 40
"""With more, some may find no room, so those with changes go first."""
_PRODUCTS = ("tRNA", "rRNA", "ncRNA")
"""Kinds that stand for the gene of their name, as a CDS does."""

_READ, _MISSING, _MIXED, _REPLACED = "#dfe6ec", "#8f99a3", "#a05fc0", "#1f8a70"
_INVERTED = "#9cc3ee"
_SEVERITIES = {
    "no protein altered": "#2b6cb0",
    "protein altered": "#e8860c",
    "frameshift, stop or start": "#b5121b",
}
_MARKERS = {
    "substitution": "|",
    "insertion": "v",
    "deletion": "^",
    "mixed": "d",
    "unaligned": "X",
    "junction": "s",
}


class Track(NamedTuple):
    """As much of a comparison, on one record, as the plot needs."""

    name: str
    record: int | None
    """None if the sample lies on none."""
    covered: list[tuple[int, int]]
    changes: list[Change]
    breaks: list[int]
    """Where junctions leave the record, or come back to it."""
    copies: int = 1
    is_unclear: bool = False

    @classmethod
    def all_of(cls, comparison: Comparison) -> Iterator["Track"]:
        """One for each record that it touches. They leave out the sample's letters."""
        if not comparison.related:
            yield cls(comparison.name, None, [], comparison.changes, [])
        points = [point for change in comparison.changes for point in change.breakpoints]
        for index, record in enumerate(comparison.records):
            if record.is_touched:
                changes = [
                    change._replace(kind="substitution") if change.kind == CANCELLING else change
                    for change in folded(record.reference, record.changes)
                ]
                breaks = [point.place for point in points if point.record == index]
                whole = comparison.copies, not changes and outcome(comparison) == "unclear"
                yield cls(comparison.name, index, record.covered, changes, breaks, *whole)


def draw(references: Sequence[Reference], tracks: Sequence[Track]) -> Figure:
    """A panel for each record that is touched, or for the longest of many."""
    touched = sorted({track.record for track in tracks if track.record is not None} or [0])
    drawn = sorted(sorted(touched, key=lambda k: -len(references[k]))[:_MOST_PANELS])
    figure, top = Figure(figsize=(_WIDTH, 1)), 0.0
    key: dict[str, Any] = {}
    for record in drawn:
        strays = [None] if record == drawn[-1] else []
        own = [track for track in tracks if track.record in (record, *strays)]
        axes, handles = _draw_panel(figure, top, references[record], own, len(tracks))
        key |= {handle.get_label(): handle for handle in handles}
        top = axes.get_position().y0 - _BETWEEN_PANELS
    left_out = len(touched) - len(drawn)
    note = f" ({left_out:,} shorter records are not drawn)" * bool(left_out)
    axes.set_xlabel(f"Position in the reference{note}", fontsize=9)
    axes.legend(
        handles=list(key.values()),
        loc="upper center",
        bbox_to_anchor=(0.5, -0.45 / axes.get_position().height),
        ncols=min(len(key), 6),
        frameon=False,
        fontsize=8,
    )
    return figure


def _draw_panel(
    figure: Figure, ceiling: float, reference: Reference, tracks: Sequence[Track], total: int
) -> tuple[Axes, list[Any]]:
    """A row for each sample, in order, under the features. The figure is one inch high."""
    count = len(tracks)
    row = 0.62 if total <= _MOST_LABELLED else min(max(9 / total, 0.115), 0.3)
    height = row * count if count <= _MOST_NAMED else 12
    lanes, left_out = _lanes(reference, tracks)
    above = _LANE * len(lanes)
    axes = figure.add_axes((0, ceiling - above - height, 1, height))
    top = figure.add_axes((0, ceiling - above, 1, above), sharex=axes) if lanes else axes
    if lanes:
        _draw_features(top, reference, lanes)
    shape = "circular, " * reference.circular
    title = f"{clipped(reference.name, 60)} ({shape}{len(reference):,} letters)"
    title += f"; {left_out:,} features are not drawn" * bool(left_out)
    top.set_title(title, parse_math=False, fontsize=11, loc="left")

    key = _draw_samples(axes, reference, tracks, 72 * height / count, total <= _MOST_LABELLED)
    margin = len(reference) / 150
    axes.set(xlim=(0.5 - margin, len(reference) + 0.5 + margin), ylim=(count + 0.5, 0.35))
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(labelsize=9)
    axes.spines[["left", "right", "top"]].set_visible(False)
    if count <= _MOST_NAMED:
        names = [clipped(track.name, 36) for track in tracks]
        axes.set_yticks(range(1, count + 1), names, parse_math=False, fontsize=min(9, 56 * row))
        axes.tick_params(axis="y", length=0)
    else:
        axes.set_ylabel("Sample (number in the input)", fontsize=9)
    return axes, key


class _Placed(NamedTuple):
    feature: int
    label_at: float
    is_inside: bool


def _lanes(reference: Reference, tracks: Sequence[Track]) -> tuple[list[list[_Placed]], int]:
    """Features in rows where neither they nor their names collide, and how many found no room."""
    per_letter = len(reference) / _WIDTH * _LETTER * 8
    features = reference.features
    products = {feature.name for feature in features if feature.kind in _PRODUCTS or feature.code}
    changed = {name for t in tracks for c in t.changes if c.change for name in c.features}
    lanes: list[list[_Placed]] = []
    taken = np.zeros((_MOST_LANES, 2001), bool)
    scale, left_out = 2000 / len(reference), 0
    sizes = [sum(end - start for start, end, _ in feature.parts) for feature in features]
    ranks = [(not f.code, -size) for f, size in zip(features, sizes, strict=True)]
    if len(features) > _FEW_FEATURES:
        ranks = [(f.name not in changed, -size) for f, size in zip(features, sizes, strict=True)]
    for index in sorted(range(len(features)), key=ranks.__getitem__):
        name, kind, parts, code = features[index][:4]
        if not code and name in products and kind in ("gene", "mRNA", "exon", "transcript"):
            continue
        start, end, _ = max(parts, key=lambda part: part.end - part.start)
        room = per_letter * (len(clipped(name, 24)) + 1)
        is_inside = room <= end - start
        if not is_inside:  # The name goes beside all the parts that are near.
            near = [part for part in parts if start - room < part.end and part.start < end + room]
            start, end = min(part.start for part in near), max(part.end for part in near)
        at = start if is_inside else end if end + room <= len(reference) else start - room
        label = (start, end) if is_inside else (at, at + room)
        cells = [slice(round(a * scale), round(b * scale) + 1) for a, b, *_ in (*parts, label)]
        free = ~np.any([taken[:, each].any(axis=1) for each in cells], axis=0)
        if not free.any():
            left_out += 1
            continue
        lane = int(free.argmax())
        for each in cells:
            taken[lane, each] = True
        lanes += [[]] * (lane == len(lanes))
        lanes[lane].append(_Placed(index, sum(label) / 2, is_inside))
    return lanes, left_out


def _draw_features(axes: Axes, reference: Reference, lanes: list[list[_Placed]]) -> None:
    axes.set_ylim(-0.6, len(lanes) - 0.5)
    axes.set_axis_off()
    for y, lane in enumerate(lanes):
        for placed in lane:
            name, _, parts, code = reference.features[placed.feature][:4]
            for number, (start, end, strand) in enumerate(parts, 1):
                tail, tip = (start + 0.5, end + 0.5)[::strand]
                head = min(len(reference) / 130, end - start) * (number == len(parts))
                neck = tip - strand * head
                corners = [(tail, y - 0.38), (neck, y - 0.38), (tip, y), (neck, y + 0.38)]
                colour = "#a8d5ba" if code else "#e4e4e4"
                outline = [*corners, (tail, y + 0.38)]
                axes.add_patch(Polygon(outline, facecolor=colour, edgecolor="0.4", linewidth=0.5))
            style: dict[str, Any] = {"ha": "center", "va": "center_baseline", "fontsize": 8}
            axes.text(placed.label_at, y, clipped(name, 24), parse_math=False, **style)


def _draw_samples(
    axes: Axes, reference: Reference, tracks: Sequence[Track], points: float, is_labelled: bool
) -> list[Any]:
    """Draw rows that are `points` apart, and return the key to what was drawn."""
    half = 0.14 if is_labelled else 0.4 if len(tracks) <= _MOST_NAMED else 0.5
    # Where there is room, rearrangements reach below the bar, where no other mark hides them.
    below = 1.6 * half * is_labelled
    bars: dict[str, list[tuple[float, float, int]]] = defaultdict(list)
    marks: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    colours = list(_SEVERITIES.values())
    for y, track in enumerate(tracks, 1):
        bars[_READ] += [(first - 1, last, y) for first, last in track.covered]
        if track.breaks:
            marks["junction", "0.2"] += [(place + 0.5, y + below) for place in track.breaks]
        for change in (each for each in track.changes if not each.breakpoints):
            start, end = change.span
            colour = colours[severity(change.consequences)] if change.kind in MUTATIONS else _MIXED
            if change.kind == "missing":
                bars[_MISSING].append((start, end, y))
            elif change.shape == "inversion":
                spans = reference.spans(start, end + len(reference) * (end < start))
                bars[_INVERTED] += [(*span, y) for span in spans]
                if change.kind == "mixed":
                    marks["mixed", _MIXED].append(((sum(spans[0]) + 1) / 2, y))
            elif change.kind == REPLACEMENT:
                bars[_REPLACED].append((start, end, y))
            elif change.kind == "deletion" and end - start > len(reference) / 50:
                bars[colour].append((start, end, y))
                marks[change.kind, "white"].append(((start + end + 1) / 2, y))
            elif change.kind in _MARKERS:
                colour = "0.2" if change.kind == "unaligned" else colour
                marks[change.kind, colour].append(((start + end + 1) / 2, y))
        if len(tracks) <= _MOST_NAMED and (not track.covered or not track.changes):
            word = track.changes[0].kind if track.changes else "identical"
            word = "unclear" if track.is_unclear else word
            word += f", {track.copies} copies" * (track.copies > 1)
            box = {"facecolor": _READ if track.covered else "white", "linewidth": 0, "pad": 0}
            size = min(8, 0.7 * points)
            axes.text(
                len(reference) / 2, y, word, ha="center", va="center_baseline", size=size, bbox=box
            )
        elif is_labelled:
            _label(axes, reference, track, y - half - 0.07)
    many = len(tracks) > _MOST_NAMED
    if not many:
        axes.hlines(
            range(1, len(tracks) + 1), 0.5, len(reference) + 0.5, "0.7", ":", lw=0.7, zorder=0
        )
    for colour in dict.fromkeys([_READ, _INVERTED, _MISSING, *bars]):
        low = max(half, 1.4 * below) if colour == _INVERTED else half
        boxes = [
            [(a + 0.5, y - half), (b + 0.5, y - half), (b + 0.5, y + low), (a + 0.5, y + low)]
            for a, b, y in bars[colour]
        ]
        edge = 0 if many else 0.4
        axes.add_collection(PolyCollection(boxes, color=colour, linewidths=edge, rasterized=many))
    tall = max(2 * half * points, 0.6)
    for (kind, colour), places in sorted(marks.items(), key=lambda item: _rank(*item[0])):
        is_line, is_dense = kind == "substitution", len(places) > _DENSE * len(tracks)
        axes.plot(
            *np.transpose(places),
            _MARKERS[kind],
            color=colour,
            markersize=tall
            if is_line
            else max((0.4 if kind == "junction" or is_dense else 0.75) * tall, 1),
            markeredgewidth=(0.2 if is_dense else 2 if is_labelled else 1.2) if is_line else 0,
            rasterized=many or len(places) > _MOST_MARKS,
        )
    return _key(reference, tracks, bars, marks)


def _rank(kind: str, colour: str) -> tuple[int, bool]:
    """What matters most is drawn last."""
    colours = list(_SEVERITIES.values())
    return colours.index(colour) if colour in colours else -1, kind != "substitution"


def _label(axes: Axes, reference: Reference, track: Track, y: float) -> None:
    """Name as many changes as fit, the most severe first."""
    per_letter = len(reference) / _WIDTH * _LETTER * 7.5
    named = [c for c in track.changes if c.change or c.kind == "unaligned"]
    tiers: list[list[tuple[float, float]]] = [[], []]
    named.sort(key=lambda change: (change.kind != "inversion", -severity(change.consequences)))
    for change in named[:_MOST_MARKS]:
        effects = (f"{clipped(name, 12)} {found}" for name, found, _ in change.effects() if found)
        effect = None if change.kind == "inversion" else next(effects, None)
        text = clipped(effect or change.change or f"{len(change.observed):,} unaligned", 30)
        if change.kind == REPLACEMENT:
            text = f"{len(change.reference):,} replaced by {len(change.observed):,}"
        elif text.endswith("...") and change.kind == "insertion":
            text = f"insertion of {len(change.observed):,}"
        reach = per_letter * (len(text) + 1) / 2
        start, end = change.span
        x = min(
            max((start + (end if start <= end else len(reference)) + 1) / 2, reach),
            len(reference) - reach,
        )
        for tier, taken in enumerate(tiers):
            if all(x + reach < start or end < x - reach for start, end in taken):
                taken.append((x - reach, x + reach))
                axes.text(x, y - 0.21 * tier, text, ha="center", fontsize=7.5, parse_math=False)
                break


def _key(
    reference: Reference,
    tracks: Sequence[Track],
    bars: dict[str, list[tuple[float, float, int]]],
    marks: dict[tuple[str, str], list[tuple[float, float]]],
) -> list[Any]:
    key: list[Any] = [Patch(color=_READ, label="read")]
    for colour, label in (_MISSING, "missing"), (_REPLACED, "replaced"), (_INVERTED, "inverted"):
        if bars[colour]:
            key.append(Patch(color=colour, label=label))
    kinds = {change.kind for track in tracks for change in track.changes}
    kinds.update("junction" for track in tracks if track.breaks)
    if "uncovered" in kinds:
        key.append(Line2D([], [], color="0.6", linestyle=":", label="uncovered"))
    has_proteins = any(feature.code for feature in reference.features)
    for kind, marker in _MARKERS.items():
        if kind in kinds:
            plain = (
                "0.2"
                if has_proteins or kind in ("unaligned", "junction")
                else _SEVERITIES["no protein altered"]
            )
            style: dict[str, Any] = {"linestyle": "", "markeredgewidth": 2 * (marker == "|")}
            colour = _MIXED if kind == "mixed" else plain
            key.append(Line2D([], [], color=colour, marker=marker, label=kind, **style))
    used = {*bars, *(colour for _, colour in marks)}
    if has_proteins:
        key += [Patch(color=c, label=label) for label, c in _SEVERITIES.items() if c in used]
    return key
