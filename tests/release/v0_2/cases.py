"""What release 0.2.0 added. Its answers are in recorded/, and neither ever changes.

`record.py` wrote the answers, with the release installed.
"""

import json
import shlex
from contextlib import chdir
from pathlib import Path

import numpy as np
from commandline import invoke
from release import cases as first

INPUTS = Path(__file__).parent / "inputs"
RECORDED = Path(__file__).parent / "recorded"

COMPARED = ["text", "tsv", "json", "vcf", "fasta"]
CLONES = "compare plasmid.gb colonies.fa"
SITES = "locate gene.fa TGGAAGAAAACC CTTAACTACGAGG -k 1"
PEPTIDE = " < MRECLLDSLAYTQTYGKLFAASKENSQ"
TYPED = first.TYPED
COMMANDS = [
    *(f"{CLONES} -f {name}" for name in COMPARED),
    *(f"compare gene.fa short-reads.fq -f {name}" for name in COMPARED),
    *(f"compare gene.fa clone.fa --annotation gene.gff -f {name}" for name in COMPARED[:2]),
    f"{CLONES} --linear -f tsv",
    f"{CLONES} --preset dna --engine numpy --threads 1 -f tsv",
    "compare gene.fa short-reads.fq --circular --min-quality 41",
    *(f"{SITES} -f {name}" for name in ["table", "bed", *first.FORMATS]),
    f"{SITES} --no-indels --strand forward",
    "locate plasmid.gb GGACCGAGCGCT",
    "locate plasmid.gb GGACCGAGCGCT -f bed",
    "locate plasmid.gb GGACCGAGCGCT -f sam",
    "locate plasmid.gb GGACCGAGCGCT GGATCC --linear",
    "locate short-reads.fq --patterns barcodes.csv -k 1 --best",
    "locate haemoglobins.fa HGKKV -k 1",
    "locate - --alphabet text brown -k 1 < the quick brwn fox",
    *(
        f"search family.fa haemoglobins.fa --evalue 0.001 -f {f}"
        for f in ["blast6", "json", "text"]
    ),
    *(f"search plasmid.gb - --translate -f {f}{PEPTIDE}" for f in ["tsv", "blast6", "fasta"]),
    f"search plasmid.gb - --translate --genetic-code 2{PEPTIDE}",
    "search long-reads.fa --pssm tata.pssm --top 2",
    "align gene.fa --pssm tata.pssm --mode local -f json",
    "align gene.fa clone.fa --mode infix -f sam --cigar-m",
    "align gene.fa barcodes.csv --mode infix --name-column 1 --sequence-column 2 -f tsv",
    f"{TYPED} --mode extend -f json",
    f"{TYPED} --gap 2",
    f"{TYPED} --end-gap-open 1 --end-gap-extend 0,1,,2",
    "align --seq GATTACAGGC GATNNNAGGT --wildcard N -f json",
    "matrix family.fa --measure inner-identity",
    "matrix family.fa --min-identity 0.6",
]

PROFILE = "pa.Profile([[-3, -3, -3, 2], [2, -3, -3, -3], [1, -3, 0.5, 1]], 'ACGT', id='p')"
PICKLED = [
    "pa.Scoring(wildcard='N', gap=2)",
    "pa.Scoring(2, -4, 18, 2, end_gap_open=1, end_gap_extend=(0, 1, None, 2))",
    "pa.Scoring.costs(matrix={'AA': 0, 'CC': 0, 'AC': 2}, gap=3)",
    "pa.Aligner(pa.Scoring(wildcard='N'), mode='extend')",
    PROFILE,
    "pa.Profile.read('tata.pssm')",
    f"pa.align('GGCTATTGCC', {PROFILE}, mode='local')",
    "pa.align('GATTACAGGC', 'GATNNNAGGT', pa.Scoring(wildcard='N'))",
    "pa.align('the quick brown fox'.split(), 'the quack fox'.split(), 'edit')",
    "pa.Aligner('edit').align_batch(['GATTACA', 'ACGT', None], ['GATCA', 'ACCT', 'GAT'])",
    "pa.Aligner(mode='infix', strand='both', min_score=30)"
    ".align_batch(next(pa.read('gene.fa')), pa.read('short-reads.fq'))",
    "pa.AlignmentBatch.of([pa.align('GATTACA', 'GATCA'), pa.Record('lost', '', 'CC')])",
    "pa.search(pa.read('family.fa'), pa.read('haemoglobins.fa'), 'protein', top=2)[0]",
    "pa.search(['MKWVTFISLL'], ['CCATGAAATGGGTGACCTTTATTTAA'], translate=True)[0]",
    "list(pa.locate('TTGATTACAGGTGTATTCAA', 'GATTRCA', max_distance=1))",
    "list(pa.locate(pa.read('plasmid.gb'), 'GGACCGAGCGCT'))",
    "list(pa.similar_pairs(pa.read('family.fa'), 'protein', min_identity=0.6))",
    "list(pa.compare('plasmid.gb', 'colonies.fa'))",
    "list(pa.compare('gene.fa', 'short-reads.fq', annotation='gene.gff'))",
    "list(pa.compare('plasmid.gb', 'colonies.fa'))[2].changes",
    "pa.Change('deletion', 5, 6, 'AC', '', '5_6del', ('g', 'a,b'), ('frameshift', None), 30, 'x')",
    "pa.table('GAAT', 'GAT', pa.Scoring(1, -1, 2, 1))",
    "pa.score_rows('GATTACA', 'GA-T-CA').columns",
]
CALLS = [
    *PICKLED,
    "list(pa.compare('ACGTTGCAAGCTTCAGGATCCGTA', ['TCCGTAACGTTGCAAGCTTCTTCAGGA'], circular=True))",
    "list(pa.compare('gene.fa', ['clone.fa'], min_quality=0, scoring='dna', engine='numpy'))",
    "list(pa.locate(['CCGATTACA', 'TGTAAGC'], ['GATTACA'], 1, strand='reverse', indels=False))",
    "list(pa.read('barcodes.csv', name_column=1, sequence_column=2))",
    "list(pa.search(pa.read('family.fa'), pa.read('haemoglobins.fa'), 'protein', evalue=1e-30))",
    "pa.matrix(['GATTACA', 'ATTAC', 'GATCA'], measure='inner-identity')",
    "pa.score([1, 2, 3], [1, 3], 'edit')",
    "pa.align('GATTACA', 'GATCA', pa.Aligner('edit'))",
]

HIT = f"{first.ALIGNMENT} wildcards target_index evalue bit_score biased"
ATTRIBUTES = {
    "Alignment": f"{first.ALIGNMENT} wildcards",
    "Hit": HIT,
    "TranslatedHit": f"{HIT} translated frame protein",
    "ItemAlignment": "score distance cigar target query aligned_target aligned_query identity",
    "AlignmentBatch": """found score distance cigar strand target_start target_end query_start
        query_end identity length matches mismatches wildcards insertions deletions gaps gap_opens
        target_id query_id aligned_target aligned_query""",
    "Scoring": f"{first.ATTRIBUTES['Scoring']} wildcard end_gap_open end_gap_extend",
    "Profile": "scores letters consensus id",
    "SimilarPair": "target_index query_index identity columns score",
    "Comparison": """name file sample changes related strand covered called trimmed in_columns
        alignment reference""",
    "Reference": "name sequence circular features",
    "Feature": "name kind parts code phase",
    "Change": """kind position end reference observed change features protein_changes quality doubt
        feature protein_change span""",
}
METHODS = {
    "AlignmentBatch": lambda batch: (list(batch), list(batch.columns()), batch[:1].cigar),
    "Comparison": lambda comparison: (str(comparison), repr(comparison)),
    "Change": len,
    "SimilarPair": len,
    **dict.fromkeys(["Alignment", "Hit", "TranslatedHit", "ItemAlignment", "Scoring"], str),
}


def recorded(name):
    return json.loads((RECORDED / f"{name}.json").read_text())


def evaluated(expression):
    with chdir(INPUTS):
        return eval(expression, dict(first.NAMESPACE))


def described(value):
    """All that a user can see of a value, in JSON's types."""
    kind = type(value).__name__
    if kind in ATTRIBUTES:
        seen = {name: getattr(value, name) for name in ATTRIBUTES[kind].split()}
        if "Clipped" in repr(seen.get("mode")):  # That class is internal.
            del seen["mode"]
        if kind in METHODS:
            seen["in use"] = METHODS[kind](value)
        return {"type": kind} | {name: described(part) for name, part in seen.items()}
    if type(value) in (list, tuple):
        return [described(part) for part in value]
    if isinstance(value, float) and not isinstance(value, np.floating):
        return f"{value:.9g}"  # The last digits of a logarithm differ between systems.
    return first.described(value)


def output_of(line):
    """The standard output of a command line. What follows ` < ` is its standard input."""
    arguments, _, stdin = line.partition(" < ")
    with chdir(INPUTS):
        return invoke(*shlex.split(arguments), stdin=stdin or None).stdout
