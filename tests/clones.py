"""Rearranged samples, and the sample that a comparison says there is."""

import re
from itertools import pairwise

from support import random_letters

from pairalign.sequences import reverse_complement

STRUCTURAL = ("inversion", "move", "deletion", "duplication", "insertion")


def planted(rng, reference, kinds):
    """A copy with one large change of each kind, apart from one another, and their bounds."""
    room = len(reference) // (len(kinds) or 1)
    pieces, spans = [], []
    for index, kind in enumerate(kinds):
        letters = reference[index * room : (index + 1) * room]
        start = rng.randrange(room // 6, room // 4)
        end = start + rng.randrange(80, room // 3)
        before, own, after = letters[:start], letters[start:end], letters[end:]
        middle = {
            "inversion": reverse_complement(own) + after,
            "move": after[: room // 6] + own + after[room // 6 :],
            "deletion": after,
            "duplication": own + own + after,
            "insertion": random_letters(rng, len(own)) + own + after,
        }[kind]
        pieces += before, middle
        spans.append((index * room + start, index * room + end))
    return "".join(pieces) + reference[len(kinds) * room :], spans


def turned(rng, letters):
    """Cut open anywhere, and on either strand."""
    cut = rng.randrange(len(letters))
    letters = letters[cut:] + letters[:cut]
    return letters if rng.random() < 0.5 else reverse_complement(letters)


def is_rotation(one, other):
    return len(one) == len(other) and (one in other * 2 or reverse_complement(one) in other * 2)


def from_rows(reference, changes):
    """The circle that the rows alone describe: make the small changes, and follow the jumps."""
    own, before = list(reference), [""] * (len(reference) + 1)
    jumps, length = {}, len(reference)

    def join(one, other, letters):
        one, other = ((place % length, side) for place, side in (one, other))
        jumps[one], jumps[other] = (other, letters), (one, reverse_complement(letters))

    edges = {place % length for row in changes if row.kind == "inversion" for place in row.span}
    at_edge = {}
    for row in changes:
        start, end = row.span
        if row.kind == "insertion" and start % length in edges:
            at_edge[start % length] = row.observed
        elif row.kind == "insertion":
            before[start % length] += row.observed
        elif row.kind in ("substitution", "deletion"):
            own[start:end] = [row.observed] * (end - start)
        else:
            assert row.kind in ("inversion", "junction"), row
    for row in changes:
        if row.kind == "inversion":
            start, end = row.span
            join((start, -1), (end, -1), at_edge.get(start % length, ""))
            join((start, 1), (end, 1), at_edge.get(end % length, ""))
        elif row.kind == "junction":
            first, a, last, b = re.fullmatch(r"(\d+)([+-])::(\d+)([+-])", row.change).groups()
            leaves = (int(first), -1) if a == "+" else (int(first) - 1, 1)
            returns = (int(last) - 1, 1) if b == "+" else (int(last), -1)
            join(leaves, returns, row.observed)
    # Begin far from any change. Letters that both sides of a junction have are passed twice.
    marks = sorted({0, *(row.span[0] for row in changes), *(place for place, _ in jumps)})
    marks.append(marks[0] + length)
    gaps = [(b - a, (a + b) // 2 % length) for a, b in pairwise(marks)]
    first = max(gap for gap in gaps if own[gap[1]])[1]
    place, step, pieces, since = first, 1, [], 99
    while not pieces or (place, step) != (first, 1):
        assert len(pieces) < 8 * length
        at = (place - (step < 0)) % length
        letters = before[at] + own[at]
        pieces.append(letters if step > 0 else reverse_complement(letters))
        place, since = (place + step) % length, since + 1
        if (place, -step) in jumps and since > 12:
            (place, step), letters = jumps.pop((place, -step))
            pieces.append(letters)
            since = 0
    return "".join(pieces)


def from_parts(found):
    """The letters of each part, from the reference and the alignment, and those between parts."""
    sample, pieces, reached = found.sample.sequence, [], 0
    for part in found.parts:
        assert part.query_start >= reached
        target = (found.reference.sequence * 2)[part.target_start : part.target_end]
        own = sample[part.query_start : part.query_end]
        own, letters, i, j = own if part.strand == "+" else reverse_complement(own), "", 0, 0
        for size, operation in part.operations:
            letters += {"=": target[i : i + size], "D": ""}.get(operation, own[j : j + size])
            i, j = i + size * (operation != "I"), j + size * (operation != "D")
        assert (i, j) == (len(target), len(own))
        letters = letters if part.strand == "+" else reverse_complement(letters)
        pieces += sample[reached : part.query_start], letters
        reached = part.query_end
    return "".join(pieces) + sample[reached:]
