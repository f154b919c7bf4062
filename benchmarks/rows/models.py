"""End gaps at their own penalty, and a position-specific query."""

import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pairalign as pa
from benchmarks import commands
from benchmarks.inputs import public
from benchmarks.peers import Run
from benchmarks.rows import Row

_LIKE_VSEARCH = (
    "matrix {0} --min-identity 0 --match 2 --mismatch -4 --gap-open 18 --gap-extend 2 "
    "--end-gap-open 1 --end-gap-extend 1"
)
_VSEARCH = "--allpairs_global {0} --acceptall --threads 1 --userout - --userfields query+target+raw"
_AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"


def _genes(count: int) -> tuple[Path]:
    """vsearch scores ambiguity codes its own way, so those genes are left out."""
    genes = (record.sequence for record in pa.read(public("rrna/example_train_set.fa.gz")))
    plain = [gene for gene in genes if set(gene) <= set("ACGT")][:count]
    return (commands.fasta(f"rrna-{count}.fa", lambda: plain),)


def _scores(path: Path, column: int) -> list[tuple[str, str, str]]:
    rows = map(str.split, path.read_text().splitlines())
    return sorted((row[0], row[1], row[column]) for row in rows if row[0] != "target")


def _proteins(count: int) -> tuple[list[str], pa.Profile, Path]:
    """A proteome, and a profile of 300 positions: a real protein's rows of BLOSUM62, varied."""
    records = pa.read(public("proteins/proteome2100.faa.gz"))
    letters = (record.sequence.rstrip("*") for record in records)
    proteins = [protein for protein in letters if set(protein) <= set(_AMINO_ACIDS)][:count]
    query, rng = next(p for p in proteins if len(p) >= 300)[:300], random.Random(0)
    usual = {(a, b): pa.score(a, b, "protein") for a in _AMINO_ACIDS for b in _AMINO_ACIDS}
    scores = [[usual[a, b] + rng.randint(-1, 1) for a in _AMINO_ACIDS] for b in query]
    text = "".join(" ".join(map(str, row)) + "\n" for row in [_AMINO_ACIDS, *scores])
    path = commands.scratch("profile.txt", lambda path: path.write_text(text))
    return proteins, pa.Profile(scores, _AMINO_ACIDS, consensus=query), path


def _search(threads: int = 1) -> Run:
    aligner = pa.Aligner("protein", mode="local", threads=threads)
    return lambda proteins, profile, _: [hit.score for hit in aligner.search(proteins, profile)]


def _each(threads: int = 1) -> Run:
    aligner = pa.Aligner("protein", mode="local", threads=threads)
    return lambda proteins, profile, _: [aligner.score(protein, profile) for protein in proteins]


def _parasail(top: int | None = None) -> Run:
    import parasail

    def run(proteins: list[str], profile: pa.Profile, path: Path) -> list[int]:
        matrix = parasail.Matrix(str(path))
        ready = parasail.profile_create_sat(profile.consensus, matrix)
        scores = [parasail.sw_striped_profile_sat(ready, p, 12, 1).score for p in proteins]
        return sorted(scores, reverse=True)[:top] if top else scores

    return run


def rows(quick: bool) -> Iterator[Row]:
    count = 40 if quick else 83
    yield Row(
        f"whole command: identities of {count} 16S genes, all pairs; end gaps",
        3,
        partial(_genes, count),
        partial(commands.pairalign, _LIKE_VSEARCH.split(), partial(_scores, column=4)),
        {
            "vsearch": partial(
                commands.command, "vsearch", _VSEARCH.split(), partial(_scores, column=2)
            )
        },
    )
    peer, proteins = "parasail sw_striped_profile_sat", partial(_proteins, 2100)
    work = "a profile of 300 against a proteome"
    yield Row(f"{work}; local, the best ten", 1, proteins, _search, {peer: partial(_parasail, 10)})
    yield Row(f"{work}; local score, a call each", 1, proteins, _each, {peer: _parasail})
