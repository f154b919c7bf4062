"""How honest E-values are: `python -m benchmarks.calibration` prints the tables of the manual.

Shuffled real sequences have no relatives, so each should get about one hit with E at most 1.
Where scores come in large steps, as short DNA's do, the last E-value within 1 may be far below it,
and the count is then as low.
"""

import random
import statistics
from collections.abc import Iterator

import pairalign as pa
from benchmarks.inputs import real
from pairalign.aligner.significance.background import DNA, PROTEIN
from pairalign.aligner.significance.published import published

QUERIES = 100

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


def rows(name: str, targets: list[str], sources: list[str], is_dna: bool) -> Iterator[str]:
    whole, strand = shuffled(sources[:QUERIES]), "both" if is_dna else "forward"
    for scoring in DNA_SCORINGS if is_dna else PROTEIN_SCORINGS:
        source = "BLAST's" if published(scoring, DNA if is_dna else PROTEIN) else "fitted"
        cells = [name, str(scoring), source]
        for queries in whole, [letters[:25] for letters in whole]:
            cells.append(hits_each(targets, queries, scoring, strand=strand))
        yield f"| {' | '.join(cells)} |"


def translated_row(name: str, dna: list[str], proteome: list[str], proteins: list[str]) -> str:
    """Shuffling DNA puts stops in every frame, so that fewer hits arise than real genes get."""
    searches = (
        (shuffled(proteome), dna[:QUERIES], "query"),
        (proteome, shuffled(dna[:QUERIES]), "query"),
        (dna, shuffled(proteins[:QUERIES]), "target"),
    )
    scoring = PROTEIN_SCORINGS[0]
    cells = [hits_each(*sides, scoring, translate=role) for *sides, role in searches]
    return f"| {name} | {' | '.join(cells)} |"


def main() -> None:
    print("| Database | Scoring | λ and K | Whole queries | Their first 25 letters |")
    print("|---|---|---|---|---|")
    proteome = real("proteins/proteome2100.faa.gz")
    short = [letters for letters in real("proteins/uniprot500.fa") if len(letters) <= 500]
    print(*rows("proteome", proteome, short, is_dna=False), sep="\n", flush=True)
    translated = []
    for name, path in GENOMES.items():
        genome = real(path)[0][:48_000]
        pieces = [genome[at : at + 400] for at in range(0, len(genome), 400)]
        print(*rows(name, pieces, pieces, is_dna=True), sep="\n", flush=True)
        translated.append(translated_row(name, pieces, proteome, short))
    print("\n| DNA | As queries, proteome shuffled | As queries, shuffled | As the database |")
    print("|---|---|---|---|", *translated, sep="\n")
    found = pa.search(proteome, short[:QUERIES], "protein", evalue=1e-5)
    marks = [hit.biased for hits in found for hit in hits]
    print(f"\nUnshuffled, {sum(marks)} of the {len(marks)} hits with E at most 1e-5 are biased.")


if __name__ == "__main__":
    main()
