"""Sites by brute force, straight from their definition, and inputs that make them hard."""

from functools import cache
from itertools import groupby, islice, pairwise, product

import numpy as np
from support import mutated, random_letters

from pairalign.engines.sites import Sites, TargetStretch
from pairalign.engines.sites.native import cut
from pairalign.jobs.locate.patterns import Patterns
from pairalign.monitor import QUIET
from pairalign.packed import Texts
from pairalign.packed.listed import Listed

BASES = {"A": "A", "C": "C", "G": "G", "T": "T", "U": "T", "R": "AG", "Y": "CT", "S": "CG"}
BASES |= {"W": "AT", "K": "GT", "M": "AC", "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG"}
BASES |= dict.fromkeys("NIX", "ACGT")


def includes(code, letter):
    return set(BASES[code.upper()]) >= set(BASES[letter.upper()])


def brute_sites(target, query, limit, indels=True, circular=False, same=includes):
    """The (start, end, distance, CIGAR) of each site on the forward strand, in order."""
    size, length = len(target), len(query)
    turns = 2 * length // size + 1 if circular and size else 0
    text, origin = target * (turns + 3 if turns else 1), turns * size
    ends = range(origin + 1, origin + size + 1)

    @cache
    def least(i, j):
        if i == 0 or j == 0:
            return j
        pair = least(i - 1, j - 1) + (not same(query[j - 1], text[i - 1]))
        return min(pair, least(i - 1, j) + 1, least(i, j - 1) + 1)

    def left(i, j):
        if i == 0 or j == 0:
            return "I" * j
        wrong = not same(query[j - 1], text[i - 1])
        if least(i, j) == least(i - 1, j - 1) + wrong:
            return left(i - 1, j - 1) + "=X"[wrong]
        return left(i - 1, j) + "D" if least(i, j) == least(i - 1, j) + 1 else left(i, j - 1) + "I"

    if indels:
        d = [least(i, length) for i in range(len(text) + 1)] + [length]
        found = [(end, "=" * length) for end in ends if d[end] == 0]
        minima = [ends] if turns and len({d[end] for end in ends}) == 1 else []
        for level, run in groupby(range(1, len(text) + 1), d.__getitem__):
            run = list(run)
            if run[0] in ends and d[run[0] - 1] > level < d[run[-1] + 1]:
                minima.append(run)
        for run in minima:
            if 0 < d[run[0]] <= limit:
                end = min(run, key=lambda end: sum(map("ID".count, left(end, length))))
                found.append((end, left(end, length)))
    else:
        places = [(end, text[end - length : end]) for end in ends if end >= length]
        found = [(e, "".join("X="[m] for m in map(same, query, part))) for e, part in places]
    sites = []
    for end, moves in found:
        span, distance = len(moves) - moves.count("I"), len(moves) - moves.count("=")
        if distance <= limit and span <= size:
            cigar = "".join(f"{len(list(run))}{move}" for move, run in groupby(moves))
            sites.append(((end - span) % size, (end - span) % size + span, distance, cigar))
    return sorted(sites)


def brute_anchored(target, query, limit, indels, circular, pam="", pam_before="", exact_end=0):
    """The (start, end, distance) of each site on the forward strand, by trying every stretch."""
    size, length = len(target), len(query)
    turns = 3 * (length + len(pam + pam_before)) // size + 1 if circular and size else 0
    text, origin = target * (2 * turns + 1), turns * size
    loose = query[: max(length - exact_end, 0)]
    after = query[len(loose) :] + pam

    def has(letters, at):
        return 0 <= at <= len(text) - len(letters) and all(map(includes, letters, text[at:]))

    @cache
    def edits(start, stop, j):
        if start == stop or not j:
            return stop - start + j
        pair = edits(start, stop - 1, j - 1) + (not includes(loose[j - 1], text[stop - 1]))
        if not indels:
            return pair
        return min(pair, edits(start, stop - 1, j) + 1, edits(start, stop, j - 1) + 1)

    best = {}
    for start, excess in product(range(len(text) + 1), range(-limit, limit + 1) if indels else [0]):
        stop = start + len(loose) + excess
        if start <= stop and has(pam_before, start - len(pam_before)) and has(after, stop):
            site = edits(start, stop, len(loose)), abs(excess), excess, start
            anchor = stop if after else start
            best[anchor] = min(best.get(anchor, site), site)
    sites = []
    for anchor, (distance, off, excess, start) in best.items():
        is_shadowed = indels and any(
            other[:2] < (distance, off) and distance - other[0] >= abs(at - anchor) - 1
            for at, other in best.items()
        )
        fits = length + excess + len(pam + pam_before) <= size
        if distance <= limit and not is_shadowed and fits and origin <= start < origin + size:
            sites.append((start - origin, start - origin + length + excess, distance))
    return sorted(sites)


def edited(rng, letters, count, alphabet="ACGT"):
    """A copy with that many edits, which may cancel."""
    for _ in range(count):
        at, (drop, add) = rng.randrange(len(letters) or 1), rng.choice([(1, 1), (1, 0), (0, 1)])
        letters = letters[:at] + rng.choice(alphabet) * add + letters[at + drop :]
    return letters


def planted(rng, query, limit, size, alphabet="ACGT"):
    """A target of random letters, repeats, and copies of the query on both sides of the limit."""
    parts = []
    while sum(map(len, parts)) < size:
        unit = random_letters(rng, rng.randint(1, 3), alphabet)
        choices = [
            random_letters(rng, rng.randint(0, size // 2), alphabet),
            edited(rng, query, rng.randint(max(limit - 1, 0), limit + 1), alphabet),
            mutated(rng, unit * rng.randint(0, 12), 0.05, alphabet),
        ]
        parts.append(rng.choices(choices, [1, 3, 1])[0])
    target = "".join(parts)
    turn = rng.choice([0, rng.randrange(len(target) or 1)])
    return target[turn:] + target[:turn]


def found_sites(engine, targets, circular=False, cuts=(), monitor=QUIET):
    """Each site's (target, pattern, start, end, distance, CIGAR). `cuts` are in the one target."""
    bounds = pairwise([0, *cuts, len(targets[-1])])
    letters, flags = Texts.of(targets), np.full(len(targets), circular)
    sites = Sites.joined([engine.find(TargetStretch(letters, flags, *b), monitor) for b in bounds])
    runs = (f"{run >> 2}{'=XID'[run & 3]}" for run in sites.runs.tolist())
    rows = zip(*(column.tolist() for column in sites[:6]), strict=True)
    return sorted((*row[:5], "".join(islice(runs, row[5]))) for row in rows)


def site_task(queries, limit, indels=True, strand="forward", alphabet="dna", **ends):
    return Patterns(Listed(queries, "query"), limit, strand, indels, alphabet, **ends).task


def plans(task):
    """Every kind of filter: none, and one or several seeds in lanes of each width."""
    yield [[] for _ in task.patterns]
    shortest = min(map(len, task.patterns))
    for count in {1, 2, 3, task.limit // 4 + 1, task.limit + 1}:
        for longest in 16, 32, 65, 256:
            if task.limit // count < min(longest, shortest // count):
                yield [cut(bytes(len(p)), task.limit, count, longest) for p in task.patterns]
