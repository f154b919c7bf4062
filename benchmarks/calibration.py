"""How honest E-values are: `python -m benchmarks.calibration` prints the tables of the manual.

Shuffled real sequences have no relatives, so each should get about one hit with E at most 1.
Where scores come in large steps, as short DNA's do, the last E-value within 1 may be far below it,
and the count is then as low.
"""

import random
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pairalign as pa
from benchmarks.inputs import real
from benchmarks.tables import header, row
from pairalign.aligner.significance.background import DNA, PROTEIN
from pairalign.aligner.significance.published import published

QUERIES = 100
SIGNIFICANT = 0.001

PROTEIN_SCORINGS = [
    pa.Scoring.preset("protein"),
    pa.Scoring(matrix="BLOSUM50", gap_open=13, gap_extend=2),
    pa.Scoring(matrix="PAM30", gap_open=9, gap_extend=1),
    pa.Scoring(matrix="BLOSUM80", gap_open=16, gap_extend=2),
    pa.Scoring(matrix="VTML160", gap_open=12, gap_extend=2),
    pa.Scoring(matrix="BLOSUM62", gap_open=9, gap_extend=1),
]
DNA_SCORINGS = [
    pa.Scoring.preset("dna"),
    pa.Scoring(1, -3, 5, 2, u_is_t=True),
    pa.Scoring(2, -4, 4, 2, u_is_t=True),
    pa.Scoring(matrix="EDNAFULL", gap_open=12, gap_extend=4),
]
GENOMES = {
    "phage lambda": "reads/lambda_reference.fasta.gz",
    "mpox": "genomes/mpox-clade1.fa.gz",
}


def shuffled(sequences: list[str]) -> list[str]:
    rng = random.Random(0)
    return ["".join(rng.sample(letters, len(letters))) for letters in sequences]


def hits_each(targets: list[str], queries: list[str], scoring: pa.Scoring, **options: str) -> str:
    counts = list(map(len, pa.search(targets, queries, scoring, top=500, evalue=1, **options)))
    return f"{statistics.mean(counts):.1f} ({statistics.median(counts):g})"


def print_rows(name: str, targets: list[str], sources: list[str], is_dna: bool) -> None:
    whole, strand = shuffled(sources[:QUERIES]), "both" if is_dna else "forward"
    for scoring in DNA_SCORINGS if is_dna else PROTEIN_SCORINGS:
        source = "BLAST's" if published(scoring, DNA if is_dna else PROTEIN) else "fitted"
        cells = [name, str(scoring), source]
        for queries in whole, [letters[:25] for letters in whole]:
            cells.append(hits_each(targets, queries, scoring, strand=strand))
        row(*cells)


def translated_row(
    name: str, dna: list[str], proteome: list[str], proteins: list[str]
) -> list[str]:
    """Shuffling DNA puts stops in every frame, so that fewer hits arise than real genes get."""
    searches = (
        (shuffled(proteome), dna[:QUERIES], "query"),
        (proteome, shuffled(dna[:QUERIES]), "query"),
        (dna, shuffled(proteins[:QUERIES]), "target"),
    )
    scoring = PROTEIN_SCORINGS[0]
    return [name, *(hits_each(*sides, scoring, translate=role) for *sides, role in searches)]


def composition(proteome: list[str], proteins: list[str]) -> Iterator[str]:
    """Reversed proteins keep their local composition, but have no relatives."""
    sets = {"reversed": [letters[::-1] for letters in proteins], "real": proteins}
    ours, theirs = {}, {}
    for name, queries in sets.items():
        found = pa.search(proteome, queries, "protein", top=500, evalue=SIGNIFICANT)
        ours[name] = {(k, hit.target_index) for k, hits in enumerate(found) for hit in hits}
        theirs[name] = blastp_pairs(proteome, queries)
    false = [len({query for query, _ in pairs["reversed"]}) for pairs in (ours, theirs)]
    yield (
        f"Of {len(proteins)} reversed proteins, {false[0]} have a hit with E at most "
        f"{SIGNIFICANT}; with blastp, {false[1]}."
    )
    kept, total = len(ours["real"] & theirs["real"]), len(theirs["real"])
    yield f"Unreversed, {kept:,} of blastp's {total:,} such hits are ours too: {kept / total:.1%}."


def blastp_pairs(targets: list[str], queries: list[str]) -> set[tuple[int, int]]:
    with TemporaryDirectory() as folder:
        database, asked = Path(folder, "targets"), Path(folder, "queries")
        for path, sequences in (database, targets), (asked, queries):
            path.write_text("".join(f">s{k}\n{letters}\n" for k, letters in enumerate(sequences)))
        subprocess.check_output(["makeblastdb", "-dbtype", "prot", "-in", database])
        options = "-evalue", str(SIGNIFICANT), "-outfmt", "6 qseqid sseqid"
        rows = subprocess.check_output(["blastp", "-db", database, "-query", asked, *options])
    return {
        (int(query[1:]), int(target[1:])) for query, target in map(bytes.split, rows.splitlines())
    }


def main() -> None:
    header("Database", "Scoring", "λ and K", "Whole queries", "Their first 25 letters")
    proteome = real("proteins/proteome2100.faa.gz")
    short = [letters for letters in real("proteins/uniprot500.fa") if len(letters) <= 500]
    print_rows("proteome", proteome, short, is_dna=False)
    translated = []
    for name, path in GENOMES.items():
        genome = real(path)[0][:48_000]
        stretches = [genome[at : at + 400] for at in range(0, len(genome), 400)]
        print_rows(name, stretches, stretches, is_dna=True)
        translated.append(translated_row(name, stretches, proteome, short))
    header("DNA", "As queries, proteome shuffled", "As queries, shuffled", "As the database")
    for cells in translated:
        row(*cells)
    found = pa.search(proteome, short[:QUERIES], "protein", evalue=1e-5)
    marks = [hit.biased for hits in found for hit in hits]
    print(f"\nUnshuffled, {sum(marks)} of the {len(marks)} hits with E at most 1e-5 are biased.")
    if shutil.which("blastp"):
        print(*composition(proteome, real("proteins/uniprot500.fa")), sep="\n")


if __name__ == "__main__":
    main()
