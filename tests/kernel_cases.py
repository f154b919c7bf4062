"""Seeded random tasks and sequences, aimed at the places where kernels go wrong."""

import copy
import dataclasses
import itertools
import re
from functools import cached_property

import numpy as np
from support import ALL_FREE_ENDS, ALL_MODES, ROOT, TIE_RULES, mutated, random_letters

import pairalign as pa
from pairalign.engines.encoding import Encoder
from pairalign.modes import DOVETAILS, Clipped
from pairalign.options import Options
from pairalign.scoring.profile import ProfileScoring
from pairalign.sequences import reverse_complement

KERNELS = re.findall(r'"([a-z-]+)", Force::', (ROOT / "core/dispatch/force.hpp").read_text())
"""Every kernel and hand-over that can be forced."""
COUNTED = {
    name
    for path in ROOT.glob("core/*/*.?pp")
    if path.parent.name != "python"
    for name in re.findall(
        r'(?:add_cells\(|[nN]ame = |[?:] +|>\()"([-a-z0-9 ]{2,})"', path.read_text()
    )
}
"""The names under which the core counts the cells that each kernel really filled."""
QUIET = pa.Monitor()
AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
ITEMS = "".join(map(chr, range(0x4E00, 0x4E00 + 180)))
"""Nearly as many letters as the core has codes for, as a list of words would have."""
EDGES = [8, 16, 32, 56, 64, 128, 192, 250, 256, 512, 768, 1024, 1100, 1500, 1536, 3072, 4096]
"""Lane counts, words, strip heights, and the lengths at which the choice of kernel changes."""
LONGEST = [16_000, 30_000, 32_768]
"""The most letters for Myers lanes, for other lanes and small wavefronts, and for stripes."""
DNA, EDIT = pa.Scoring.preset("dna"), pa.Scoring.preset("edit")
IUPAC = pa.Scoring(2, -3, 5, 2, iupac=True)
SCORINGS = [
    DNA,
    EDIT,
    IUPAC,
    pa.Scoring(2, -3, 5, 2, wildcard="N"),
    pa.Scoring(2, -4, 4, 2, gap_open2=12, gap_extend2=1),
    pa.Scoring(matrix="EDNAFULL", gap_open=9.5, gap_extend=0.5),
    pa.Scoring.preset("transitions"),
    pa.Scoring(1, -9, gap=1),
]
SEEDED = "index", "inexact-seeds", "filter"
OTHER_BASE = str.maketrans("ACGT", "CATG")


def random_scoring(rng):
    """A scoring and an alphabet that suits it."""
    alphabet = rng.choice(["A", "AC", "AC", "ACGT", "ACGT", "ACGT", "ACGTN", AMINO_ACIDS, "AZ09~#"])
    kind = rng.randrange(10)
    if kind == 0:
        cost = rng.choice([1, 1, 3])
        return pa.Scoring.costs(cost, cost), alphabet
    if kind == 1:
        name = rng.choice(["dna", "distance", "transitions", "protein", "edit"])
        return pa.Scoring.preset(name), AMINO_ACIDS + "X*U" if name == "protein" else "ACGT"
    # Sizes on both sides of what 8, 16 and 32 bits can hold.
    top = rng.choice([2, 3, 3, 5, 5, 12, 30, 45, 130, 4000, 11_000, 10**6, 10**9])
    gaps = {"gap_open": rng.choice([0, rng.randint(0, top)]), "gap_extend": rng.randint(0, top)}
    if rng.random() < 0.7:
        gaps["gap_extend"] = rng.randint(1, max(top // 3, 2))
    if rng.random() < 0.25:
        gaps["gap_open2"] = min(gaps["gap_open"] + rng.randint(0, 2 * top), 10**9)
        gaps["gap_extend2"] = rng.randint(0, gaps["gap_extend"])
    if kind < 4:
        matrix = {(a, b): rng.randint(-top, top // 2) for a in alphabet for b in alphabet}
        if rng.random() < 0.7:
            matrix |= {(a, a): rng.randint(0, top) for a in alphabet}
        return pa.Scoring(matrix=matrix, **gaps), alphabet
    mismatch = -rng.randint(0, top)
    match = rng.choice([0, rng.randint(1, top), rng.randint(1, top), rng.randint(mismatch, top)])
    if kind == 4 and rng.random() < 0.5:
        return pa.Scoring(match, mismatch, **gaps, iupac=True), "ACGTNRYacgu"
    return pa.Scoring(match, mismatch, **gaps), alphabet


def scoring_at_a_limit(rng):
    """A step, or a score that short pairs reach, is about as large as some kernel can hold."""
    top = rng.choice([42, 127, 127, 200, 255, 4000, 32_767, 32_767, 2**31 - 1])
    match, mismatch, opening, extend = (
        min(max(top // rng.choice([1, 2, 3, 4, 5, 8, 16, 40, top]) + rng.randint(-2, 1), 0), 10**9)
        for _ in range(4)
    )
    if rng.random() < 0.7:
        return pa.Scoring(match, -mismatch, opening, extend)
    values = [match, match // 2, 0, -mismatch // 2, -mismatch]
    matrix = {(a, b): match if a == b else rng.choice(values) for a in "ACGT" for b in "ACGT"}
    return pa.Scoring(matrix=matrix, gap_open=opening, gap_extend=extend)


def changed_scoring(scoring, **changes):
    return scoring.replace(**changes)


def with_uneven_gaps(rng, scoring):
    """Gaps that differ only by the letter can be restated as even ones. Others cannot."""
    most = min(2 * max(scoring.gap_open, scoring.gap_extend, 1), 10**9)
    kinds = [[rng.randint(0, int(most)) for _ in "oe"] for _ in "id"]
    chance = rng.random()
    if chance < 0.5:
        kinds[0][0] = kinds[1][0] = scoring.gap_open
    elif chance < 0.65 and scoring.gap_open2 is None:
        kinds[0][0] = -rng.randint(0, kinds[0][1])
    return scoring.replace(
        **dict(zip(rng.sample(["insertion", "deletion"], 2), kinds, strict=True))
    )


def with_end_gaps(rng, scoring):
    """Each end is as any gap, free, cheaper or dearer."""
    penalties = {}
    for name, usual in ("end_gap_open", scoring.gap_open), ("end_gap_extend", scoring.gap_extend):
        costs = [None, 0, usual // 2, usual, *[usual + 1, 3 * usual] * rng.randrange(2)]
        penalties[name] = [cost and min(cost, 10**9) for cost in rng.choices(costs, k=4)]
    return scoring.replace(**penalties)


def random_profile(rng, scoring, consensus, alphabet):
    """The consensus's scores under a scoring, with noise."""
    letters = "".join(sorted(set(alphabet.upper())))
    columns, rows = (
        np.frombuffer(text.encode().translate(scoring.scaled.codes), np.uint8)
        for text in (letters, consensus)
    )
    scores = scoring.scaled.pair_scores(columns, rows[:, None])
    scores = scores + np.random.default_rng(rng.getrandbits(32)).integers(-2, 3, scores.shape)
    gaps = {
        name: [rng.randint(0, min(int(2 * getattr(scoring, name)) + 2, 10**9)) for _ in consensus]
        for name in ("gap_open", "gap_extend")
        if scoring.gap_open2 is None and rng.random() < 0.3
    }
    profile = pa.Profile(scores.clip(-(10**9), 10**9), letters, consensus=consensus, **gaps)
    return ProfileScoring(profile, scoring)


def random_mode(rng):
    mode = rng.choice(["global", "global", "local", rng.choice(ALL_MODES), rng.choice(ALL_MODES)])
    return rng.choice(DOVETAILS) if rng.random() < 0.1 else mode


def random_task(rng, scoring):
    mode = random_mode(rng)
    return Options(
        mode=mode,
        ties=rng.choice(TIE_RULES),
        min_overlap=rng.choice([0, 1, 5, 20]) if mode in DOVETAILS else None,
        max_memory=rng.choice([1, 3000, 100_000, "1G", "1G", "1G"]),
        threads=1,
    ).task(scoring)


def random_model(rng):
    """A scoring of any kind, an alphabet that suits it, and the options that define an answer."""
    scoring, alphabet = random_scoring(rng)
    kind, mode = rng.random(), random_mode(rng)
    if kind < 0.2:
        scoring = pa.Scoring.costs(*[rng.choice([1, 1, 1, 3, 0.5, 10**6])] * 2)
        mode = "global" if mode == "local" or kind < 0.07 else mode
    elif kind < 0.3:
        scoring, alphabet = rng.choice(SCORINGS), rng.choice(["AC", "ACGT", "ACGTN"])
    elif kind < 0.45:
        scoring, alphabet = scoring_at_a_limit(rng), rng.choice(["AC", "ACGT"])
    if scoring.scaled.matrix is None and rng.random() < 0.02:
        alphabet = ITEMS
    elif rng.random() < 0.08:
        scoring = scoring.replace(wildcard="N")
    if rng.random() < 0.15:
        scoring = with_uneven_gaps(rng, scoring)
    kind = rng.random()
    if kind < 0.06:
        penalties = [None, 0, 1, min(3 * scoring.gap_cost(2, "deletion"), 10**9), 20]
        start, end = rng.choices(penalties, k=2)
        mode = Clipped(free=rng.choice(ALL_FREE_ENDS), start=start, end=end)
    elif kind < 0.1:
        mode = "extend"
    if 0.08 < kind < 0.22 and mode != "local":
        scoring = with_end_gaps(rng, scoring)
    options = {"mode": mode, "ties": rng.choice(["left", *TIE_RULES])}
    if mode in DOVETAILS:
        options["min_overlap"] = rng.choice([0, 1, 5, 20])
    if "ACGT" in alphabet and "u" not in alphabet and rng.random() < 0.15:
        options["strand"] = "both"
    return scoring, alphabet, options


def random_length(rng, longest):
    if longest > EDGES[0] and rng.random() < 0.4:
        return rng.choice([edge for edge in EDGES if edge < longest][-5:]) + rng.randint(-2, 2)
    return rng.randint(0, longest)


def with_edits(rng, letters, rate, alphabet):
    """Like `mutated`, in time that grows only with the number of edits."""
    parts, at, draw = [], 0, rng.random
    while rate and (place := at + int(rng.expovariate(rate))) <= len(letters):
        kind = draw()
        parts += letters[at:place], alphabet[int(draw() * len(alphabet))] * (kind < 0.7)
        at = place + (kind > 0.3)
    return "".join(parts) + letters[at:]


def random_ancestor(rng, alphabet, length):
    """Plain, or a tandem repeat, or long runs of single letters."""
    kind = rng.random()
    if kind < 0.7:
        return random_letters(rng, length, alphabet)
    if kind < 0.9:
        unit = random_letters(rng, rng.choice([1, 2, 3, 7, 50]), alphabet)
        return with_edits(rng, (unit * length)[:length], rng.choice([0, 0.02]), alphabet)
    runs = [rng.choice(alphabet) * rng.choice([1, 2, 9, 20]) for _ in range(8)]
    return ("".join(runs) * (length // 8 + 1))[:length]


def random_relative(rng, ancestor, alphabet, longest):
    """Unrelated, or similar: perhaps shifted, or with long gaps that lead off the diagonal."""
    if rng.random() < 0.1:
        return random_letters(rng, random_length(rng, longest), alphabet)
    rate = rng.choice([0, 0.003, 0.02, 0.05, 0.1, 0.3, 2 / (len(ancestor) + 1)])
    letters = with_edits(rng, ancestor, rate, alphabet)
    for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 3])):
        at = rng.choice([0, len(letters), rng.randint(0, len(letters))])
        size = rng.randint(1, rng.choice([4, longest // 3 + 1]))
        if rng.random() < 0.5:
            letters = letters[:at] + random_letters(rng, size, alphabet) + letters[at:]
        else:
            letters = letters[: max(at - size // 2, 0)] + letters[at + (size + 1) // 2 :]
    return letters


def random_family(rng, alphabet, longest, count):
    """An ancestor, and then its relatives."""
    ancestor = random_ancestor(rng, alphabet, random_length(rng, longest))
    return [
        ancestor,
        *(random_relative(rng, ancestor, alphabet, longest) for _ in range(count - 1)),
    ]


def random_pair(rng, alphabet, longest, shortest=0):
    pair = [
        letters.ljust(shortest, alphabet[0]) for letters in random_family(rng, alphabet, longest, 2)
    ]
    return rng.sample(pair, 2)


def with_wildcards(rng, letters):
    at, size = rng.randint(0, len(letters)), rng.randint(0, len(letters) // 3 + 1)
    return letters[:at] + "N" * len(letters[at : at + size]) + letters[at + size :]


def changed(letters, places, to=None):
    """With other bases, or with `to`, at these places."""
    return "".join(
        (to or letter.translate(OTHER_BASE)) if k in places else letter
        for k, letter in enumerate(letters)
    )


def genome(rng):
    """Unique stretches, with repeats on either strand, tandem repeats, low complexity and codes."""
    repeat, parts = random_letters(rng, 70), []
    for _ in range(rng.randint(3, 12)):
        copy = mutated(rng, repeat, rng.choice([0, 0.03]))
        kinds = [
            random_letters(rng, rng.randint(1, 200)),
            random_letters(rng, rng.randint(1, 200)),
            copy,
            reverse_complement(copy),
            random_letters(rng, rng.randint(1, 12)) * rng.randint(2, 12),
            random_letters(rng, 40, "AT"),
            "N" * rng.choice([1, 2, 30]),
            changed(copy, rng.sample(range(60), rng.randint(1, 8)), rng.choice("NRYK")),
        ]
        parts.append(rng.choice(kinds))
    return "".join(parts)


def read_of(rng, target):
    """A read with errors, which may be clipped, a chimera, split by a gap, or from nowhere."""

    def stretch():
        start = rng.randint(-10, len(target) - 1)
        return target[max(start, 0) : start + rng.randint(20, 80)]

    read = mutated(rng, stretch(), rng.choice([0, 0.02, 0.05, 0.1]))
    junk, at = random_letters(rng, rng.randint(1, 12)), rng.randint(0, len(read))
    kinds = [
        *[read] * 5,
        junk + read,
        read + junk,
        read[:at] + junk + read[at:],
        read[:at] + read[at + len(junk) :],
        changed(read, [at, at + 7], rng.choice("NR")),
        read + stretch(),
        random_letters(rng, 50),
    ]
    read = rng.choice(kinds)
    return reverse_complement(read) if rng.random() < 0.3 else read


def noisy_read(rng, targets, length):
    """Up to a fifth is errors. It may be foreign, or have a stretch that is, or a run of N."""

    def stretch():
        target = rng.choice(targets)
        start = rng.randint(-20, max(len(target) - length // 2, 0))
        return target[max(start, 0) : start + rng.randint(length // 2, 2 * length)]

    read, size = stretch(), rng.choice([length // 10, length])
    at, junk = rng.randint(0, len(read)), random_letters(rng, size)
    kinds = [
        *[read] * 4,
        junk,
        junk + read,
        read + junk,
        read + stretch(),
        read[:at] + junk + read[at + size :],
        read[:at] + "N" * size + read[at + size :],
        read[:at] + read[at + size // 2 :],
        junk[: rng.randint(1, 5)] * (length // 3),
    ]
    read = mutated(rng, rng.choice(kinds), rng.choice([0, 0.01, 0.04, 0.08, 0.2]))
    return reverse_complement(read) if rng.random() < 0.3 else read


def clipped(rng, free=ALL_FREE_ENDS):
    start, end = (rng.choice([None, 0, 1, 3, 20]) for _ in "ab")
    return Clipped(free=rng.choice(free), start=start, end=end)


def options_for_reads(rng, scoring):
    """Mostly the target's ends are free, so that it has windows."""
    free = [mode for mode in ALL_FREE_ENDS if mode.target_start and mode.target_end]
    modes = ["local", "local", "infix", rng.choice(free), rng.choice(ALL_MODES)]
    modes += [clipped(rng, free)] * (scoring.end_gap_open is None)
    strand = rng.choice(["forward", "both"])
    return {"mode": rng.choice(modes), "ties": rng.choice(TIE_RULES), "strand": strand}


def similar_pair(rng):
    """Short, so that pieces are short too, and rival alignments often come close."""
    letters = rng.choice(["ACGT", "ACGT", "ACG", "AC"])
    target = ""
    for _ in range(rng.randint(1, 4)):
        unit = random_letters(rng, rng.randint(1, 25), letters)
        target += "".join(mutated(rng, unit, 0.15) for _ in range(rng.choice([1, 1, 2, 3])))
    pair = [target, mutated(rng, target, rng.choice([0.02, 0.05, 0.15]))]
    for _ in range(rng.randrange(4)):
        side = rng.randrange(2)
        text, size = pair[side], rng.randint(1, 12)
        at = rng.choice([0, len(text), rng.randint(0, len(text))])
        kinds = [
            text[:at] + random_letters(rng, size) + text[at:],
            text[:at] + text[at + size :],
            changed(text, range(at, at + 20, size), "N"),
        ]
        pair[side] = rng.choice(kinds)
    return pair


def all_pairs(targets, queries):
    return np.indices((len(targets), len(queries))).reshape(2, -1).T


@dataclasses.dataclass
class Cases:
    """One scoring and its options, and pairs for them. Each pair is a case."""

    scoring: pa.Scoring
    options: dict
    targets: list
    queries: list
    pairs: np.ndarray
    kernels: tuple = ()
    """Those that these cases are made for, if any."""

    @classmethod
    def of(cls, rng, model, targets, queries, pairs=None):
        """Fit sequences to a model, and perhaps make the first query a profile."""
        scoring, alphabet, options = model
        sides = [
            [letters.ljust(options.get("min_overlap", 0), alphabet[0]) for letters in side]
            for side in (targets, queries)
        ]
        if scoring.wildcard:
            sides = [[with_wildcards(rng, letters) for letters in side] for side in sides]
        if sides[1][0] and alphabet != ITEMS and "strand" not in options and rng.random() < 0.08:
            scoring = random_profile(rng, scoring, sides[1][0], alphabet)
            sides[1], pairs = [scoring.query], None
        return cls(
            scoring, options, *sides, all_pairs(*sides) if pairs is None else np.array(pairs)
        )

    @classmethod
    def batch(cls, rng, count, longest):
        """About so many pairs, each within a family. Now and then they share a side."""
        model, size = random_model(rng), min(count + 1, rng.choice([3, 4, 6, 6]))
        within = list(itertools.permutations(range(size), 2))
        sequences, pairs = [], []
        while len(pairs) < count:
            pairs += [(len(sequences) + a, len(sequences) + b) for a, b in within]
            sequences += random_family(rng, model[1], longest, size)
        if count > 32 and rng.random() < 0.15:
            sequences = random_family(rng, model[1], longest, count // 2)
            pairs = [(k // 2, k % 2) for k in range(len(sequences) * 2)]
            pairs = np.array(sorted(pairs, key=lambda pair: pair[1]))[:, :: rng.choice([1, -1])]
        return cls.of(rng, model, sequences, sequences, rng.choice([pairs[:count], pairs[-count:]]))

    @classmethod
    def grid(cls, rng, count, longest):
        """About so many pairs, all against all. One side has about as many as a vector's lanes."""
        model, many = random_model(rng), min(rng.choice([8, 15, 17, 32, 33, 64, 70]), count)
        family = random_family(rng, model[1], longest, many + max(count // many, 1))
        return cls.of(rng, model, *rng.sample([family[:many], family[many:]], 2))

    @classmethod
    def lopsided(cls, rng, count, longest):
        """Short sequences against one of about the greatest length that some kernel takes."""
        model = _, alphabet, _ = random_model(rng)
        long = random_ancestor(rng, alphabet, rng.choice(LONGEST) + rng.randint(-1, 1))
        starts = rng.choices([0, len(long) - longest, rng.randrange(len(long))], k=count)
        short = [random_relative(rng, long[at : at + longest], alphabet, longest) for at in starts]
        return cls.of(rng, model, *rng.sample([[long], short], 2))

    @classmethod
    def wide(cls, rng, count, longest):
        """A query long enough for threads to share each table."""
        model = _, alphabet, _ = random_model(rng)
        query = random_ancestor(rng, alphabet, rng.choice([3072, 3072, 4608, 7000]))
        starts = [rng.randrange(len(query)) for _ in range(count)]
        targets = [
            random_relative(rng, query[at : at + longest], alphabet, longest) for at in starts
        ]
        cases = cls.of(rng, model, targets, [query + random_letters(rng, 2, alphabet)])
        return dataclasses.replace(cases, kernels=("full", "band", "myers-tiles"))

    @classmethod
    def reads(cls, rng, count, longest):
        """Reads of every kind, and references of at least `longest` letters."""
        scoring, alphabet = random_scoring(rng)
        if rng.random() < 0.75 or scoring.matrix is not None or not set(alphabet) <= set("ACGTN"):
            scoring = rng.choice(SCORINGS)
        targets = [genome(rng) for _ in range(rng.choice([1, 1, 3]))]
        queries = [read_of(rng, rng.choice(targets)) for _ in range(max(count // len(targets), 1))]
        for k, target in enumerate(targets):
            filler = random_letters(rng, max(longest - len(target), 0))
            targets[k] = "".join(rng.sample([target, filler], 2))
        if scoring.u_is_t and rng.random() < 0.2:
            targets = [target.replace("T", "U") for target in targets]
            queries[::2] = [query.replace("T", "U") for query in queries[::2]]
        return cls._placed(rng, scoring, targets, queries)

    @classmethod
    def _placed(cls, rng, scoring, targets, queries, kernels=SEEDED):
        options = options_for_reads(rng, scoring)
        return cls(scoring, options, targets, queries, all_pairs(targets, queries), kernels)

    @classmethod
    def noisy(cls, rng, count, longest):
        """Noisy, foreign, chimeric and repetitive reads, in records that share a repeat."""
        scoring, repeat = rng.choice([DNA, *SCORINGS]), random_letters(rng, longest // 2)

        def part():
            unique = random_letters(rng, rng.choice([longest, 2200]))
            return rng.choice([unique, unique, genome(rng), mutated(rng, repeat, 0.02)])

        targets = [
            "".join(part() for _ in range(rng.randint(1, 5))) for _ in range(rng.choice([1, 2, 4]))
        ]
        queries = [noisy_read(rng, targets, longest) for _ in range(max(count // len(targets), 2))]
        return cls._placed(rng, scoring, targets, queries)

    @classmethod
    def scanned(cls, rng, count, longest):
        """Short reads, in a target so long that it is scanned; and a long one that it has twice."""
        unit = random_letters(rng, rng.randint(600, longest))
        copies = [with_edits(rng, unit, rng.choice([0, 0, 0.02]), "ACGT") for _ in range(3)]
        parts = [copies[0] + copies[1], copies[2][: rng.randrange(len(unit))], genome(rng)]
        parts += [random_letters(rng, 10_000) for _ in range(3)]
        targets = ["".join(rng.sample(parts, len(parts)))]
        queries = [noisy_read(rng, targets, 100) for _ in range(count - 1)]
        queries.append(with_edits(rng, unit, rng.choice([0.03, 0.06, 0.12]), "ACGT"))
        return cls._placed(rng, rng.choice([DNA, *SCORINGS]), targets, queries, ("auto",))

    @classmethod
    def anchored(cls, rng, count, longest):
        """Pairs in which rival alignments come close to those through the anchors."""
        scoring = rng.choice([*SCORINGS, EDIT, pa.Scoring(1, -1, gap=1), pa.Scoring(1, -2, 2, 0)])
        mode = rng.choice(["global", "infix"] if scoring.is_costs else ["local", *ALL_MODES[::3]])
        mode = clipped(rng) if rng.random() < 0.25 and not scoring.is_costs else mode
        options = {"mode": rng.choice([mode, "global"]), "ties": rng.choice(TIE_RULES)}
        sequences = [letters for _ in range(count // 2) for letters in similar_pair(rng)]
        pairs = np.array([(k, k ^ 1) for k in range(len(sequences))])
        return cls(scoring, options, sequences, sequences, pairs, ("anchors",))

    def task(self, **changes):
        return dataclasses.replace(self._task, **changes) if changes else self._task

    @cached_property
    def _task(self):
        return Options(threads=1, **self.options).task(self.scoring)

    @cached_property
    def encoded(self):
        """The codes of the targets, and of the queries."""
        encoder, both = Encoder(self.scoring), self.options.get("strand") == "both"
        return encoder.pack(self.targets, "target"), encoder.pack(
            self.queries, "query", "+-"[: 1 + both]
        )

    def codes(self, row):
        """The codes of one pair's target, and of each strand of its query."""
        (targets, queries), (t, q) = self.encoded, self.pairs[row].tolist()
        return targets[t], queries.each_strand(q)

    def first(self, count):
        some = copy.copy(self)
        some.pairs, some.is_grid = self.pairs[:count], False
        return some

    @cached_property
    def is_grid(self):
        return np.array_equal(self.pairs, all_pairs(self.targets, self.queries))

    def __repr__(self):
        return f"{self.scoring!r} {self.options}"
