"""The table of ratios: `python -m benchmarks.ratios [WORD...]`. Words pick rows."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import pairalign as pa
from benchmarks import peers
from benchmarks.inputs import random_dna, real, similar_pairs
from benchmarks.peers import Run
from benchmarks.race import (
    EDIT,
    SCORING_A,
    SCORING_B,
    Entrants,
    Pairs,
    best_times,
    duration,
    machine,
    one_by_one,
    race,
)


@dataclass(frozen=True)
class Row:
    """One line of the table."""

    group: str
    work: str
    target: float
    pairs: Callable[[], Pairs]
    ours: Callable[..., Run]
    """Takes `threads`."""
    peers: Entrants


def _genomes(*names: str) -> Callable[[], Pairs]:
    def load() -> Pairs:
        target, query = (sequence for name in names for sequence in real(name))
        return [target], [query]

    return load


def _scores(scoring: pa.Scoring, threads: int) -> Run:
    aligner = pa.Aligner(scoring, threads=threads)
    return lambda targets, queries: list(map(aligner.score, targets, queries))


def _batch(scoring: pa.Scoring, mode: str, threads: int) -> Run:
    aligner = pa.Aligner(scoring, mode=mode, threads=threads)
    # The generator reads the scores off the finished alignments once the clock has stopped.
    return lambda targets, queries: (found.score for found in aligner.align_many(targets, queries))


def _database(threads: int) -> Run:
    aligner = pa.Aligner("protein", mode="local", threads=threads)
    return lambda targets, queries: aligner.score_matrix(targets, queries).T.ravel().tolist()


def _proteins() -> Pairs:
    queries = [real(f"proteins/queries/{name}.fa")[0] for name in ("P02232", "P01008", "P27895")]
    # pyopal refuses the stop at the end of each protein.
    return [protein.rstrip("*") for protein in real("proteins/proteome2100.faa.gz")], queries


def _parasail(scoring: pa.Scoring, *functions: str) -> Entrants:
    return {f"parasail {name}": partial(peers.parasail, scoring, name) for name in functions}


def _pywfa(scoring: pa.Scoring, *modes: str) -> Entrants:
    return {f"pywfa {mode}": partial(peers.pywfa, scoring, mode) for mode in modes}


def _unit(hint: int, *wfa_modes: str) -> Entrants:
    others = {"edlib": peers.edlib, "rapidfuzz": partial(peers.rapidfuzz, hint)}
    return {"quicked": peers.quicked, **others, **_pywfa(EDIT, *wfa_modes)}


def rows() -> Iterator[Row]:
    """The work, the ratio aimed for, and every peer with a chance of being the fastest."""
    mitochondria = _genomes("genomes/MT-human.fa", "genomes/MT-orang.fa")
    mpox = _genomes("genomes/mpox-clade1.fa.gz", "genomes/mpox-clade2.fa.gz")
    reads = cache(partial(similar_pairs, 20_000, 150, 0.05))
    distance = pa.Scoring.preset("distance")
    local_peers = _parasail(SCORING_A, "sw_trace_scan_16", "sw_trace_striped_16")
    single_a, single_b = partial(one_by_one, SCORING_A), partial(one_by_one, SCORING_B)
    single_edit = partial(one_by_one, EDIT)

    row = partial(Row, "one pair")
    wfa = _pywfa(SCORING_A, "high", "biwfa")
    yield row("MT-human, MT-orang; global, A", 8, mitochondria, single_a, wfa)
    yield row("the same, local", 4, mitochondria, partial(single_a, mode="local"), local_peers)
    yield row(
        "unrelated 10 kb; global score, A",
        2,
        lambda: ([random_dna(10_000, 1)], [random_dna(10_000, 2)]),
        partial(_scores, SCORING_A),
        _parasail(SCORING_A, "nw_striped_16", "nw_scan_16"),
    )

    row = partial(Row, "batches")
    wfa = {**_pywfa(SCORING_B, "high"), **_parasail(SCORING_B, "nw_trace_scan_16")}
    yield row("20,000 x 150 bp at 5%; B", 3, reads, partial(_batch, SCORING_B, "global"), wfa)
    yield row("the same, local, A", 5, reads, partial(_batch, SCORING_A, "local"), local_peers)
    searchers = {
        f"parasail {name}": partial(peers.parasail_profiles, name)
        for name in ("sw_striped_profile_sat", "sw_striped_profile_16")
    }
    searchers["pyopal"] = lambda: peers.pyopal(_proteins()[0])
    yield row("3 proteins against 2,100; local score", 2, _proteins, _database, searchers)

    row = partial(Row, "similar")
    wfa = _pywfa(SCORING_B, "high", "biwfa")
    yield row("the 150 bp pairs, a call each; B", 1.5, reads, single_b, wfa)
    yield row("20 x 10 kb at 1%; B", 1.2, partial(similar_pairs, 20, 10_000, 0.01), single_b, wfa)
    yield row("5 x 10 kb at 10%; B", 5, partial(similar_pairs, 5, 10_000, 0.1), single_b, wfa)
    yield row("two mpox genomes; B", 1.5, mpox, single_b, wfa)
    ecoli, wfa = _genomes("course/ecoli50000.txt"), _pywfa(distance, "high", "biwfa")
    yield row("ecoli50000; distance", 6, ecoli, partial(one_by_one, distance), wfa)
    yield row("two mpox genomes; edit", 2, mpox, single_edit, _unit(7000, "high", "biwfa"))
    long_pair = partial(similar_pairs, 1, 500_000, 0.06)
    yield row("500 kb at 6%; edit", 3, long_pair, single_edit, _unit(30_000, "biwfa"))


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the table in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the rows that contain one of these")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args(arguments)
    print(machine(), end="\n\n")
    print("| Group | Work | Fastest peer | Its time | Ours | Ratio | Target | Two threads |")
    print("|---|---|---|--:|--:|--:|--:|--:|")
    for row in rows():
        if options.words and not any(word in f"{row.group} {row.work}" for word in options.words):
            continue
        try:
            pairs = row.pairs()
        except pa.InputError:
            print(f"| {row.group} | {row.work} | skipped: needs the public data | | | | | |")
            continue
        if result := race(row.ours(threads=1), row.peers, pairs, options.rounds):
            both = {str(threads): row.ours(threads=threads) for threads in (1, 2)}
            one, two = best_times(both, pairs, 4 * options.rounds).values()
            missed = "" if result.ratio >= row.target else ", missed"
            print(
                f"| {row.group} | {row.work} | {result.peer} | {duration(result.theirs)} "
                f"| {duration(result.ours)} | {result.ratio:.1f}x | {row.target}x{missed} "
                f"| {one / two:.2f}x |",
                flush=True,
            )


if __name__ == "__main__":
    main()
