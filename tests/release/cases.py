"""What is asked of release 0.1.0. Its answers are in recorded/, and neither ever changes.

`record.py` wrote the answers, with the release installed. Later versions get tests of their own.
"""

import inspect
import json
import shlex
from contextlib import chdir
from pathlib import Path

import click
import numpy as np
from commandline import invoke
from pairalign.study.columns import Column, ScoredRows
from pairalign.study.tables import Candidate, ScoreTable

import pairalign as pa
from pairalign.cli import pairalign as root_command

INPUTS = Path(__file__).parent / "inputs"
RECORDED = Path(__file__).parent / "recorded"

REMARK_ON_U = r"(?:\W.*\bU\b.*)?"
"""What a printed scoring may gain at its end."""

FORMATS = ["text", "json", "tsv", "fasta", "pair", "sam", "paf", "differences"]
MODES = ["global", "infix", "overlap", "semiglobal", "local"]
TIES = ["left", "right", "gap-first", "least"]
READS = "align gene.fa short-reads.fq --mode infix --strand both --min-score 30"
TYPED = "align --seq CCGATTTACAGGTCA GATTACAGTTCAAT"
COMMANDS = [
    *(f"align gene.fa clone.fa --mode infix -f {name}" for name in FORMATS),
    *(f"{READS} -f {name}" for name in FORMATS),
    *(f"align haemoglobins.fa --preset needle -f {name}" for name in FORMATS if name != "sam"),
    *(f"search variants.fa original.fa --top 2 -f {name}" for name in FORMATS),
    *(f"{TYPED} --mode {mode} -f json" for mode in MODES),
    *(f"align --seq GAAATCCGTT GATCGGTAT --preset edit --ties {rule} -f fasta" for rule in TIES),
    *(f"{TYPED} --preset {name}" for name in ["dna", "edit", "distance", "transitions", "water"]),
    TYPED,
    f"{TYPED} --match 1 --mismatch -1 --gap-open 0 --gap-extend 1",
    f"{TYPED} --gap-extend 1",
    f"{TYPED} --gap-open 4 --gap-extend 3 --gap-open2 6 --gap-extend2 0.5",
    f"{TYPED} --matrix transitions.mat",
    f"{TYPED} --free-ends target_start,query_end -f json",
    f"{TYPED} --mode overlap --min-overlap 14 -f json",
    f"{TYPED} --strand reverse -f json",
    f"{TYPED} --engine numpy --threads 1 --max-memory 10M -v",
    "align --seq GATTACA GRTTNCA --iupac",
    "align --seq GATTACACCCGATTA GATTACA --mode local --top 2 -f tsv",
    "align haemoglobins.fa",
    "align haemoglobins.fa --matrix PAM250 --mode local -f tsv",
    "align original.fa variants.fa --preset edit --max-distance 2 -f tsv",
    "align variants.fa variants.fa --paired -f paf",
    "align gene.fa clone.fa",
    "search variants.fa original.fa",
    "search family.fa haemoglobins.fa --top 3",
    "search variants.fa original.fa --mode global --min-score 65",
    "matrix family.fa",
    "matrix variants.fa --measure score --mode local",
    "matrix variants.fa --measure identity",
    "matrix variants.fa --measure distance --preset edit",
    "matrix variants.fa --measure distance --preset edit -f phylip",
    "overlap long-reads.fa",
    "overlap long-reads.fa --min-length 550 --min-identity 0.9 --max-overhang 50 -k 12 -f tsv",
    "overlap long-reads.fa --exhaustive --preset dna --strand forward",
    "explain pair.txt --preset distance",
    "explain pair.txt --preset distance --by suffixes --ties right --optima 1",
    "explain --rows HAM- SPAM --preset distance",
    "explain GATTACA GACTACA",
    "explain TATATAGG TAGAG --mode local --match 1 --mismatch -1 --gap-open 0 --gap-extend 1",
    "course fibonacci 30",
    "course fibonacci 12 --method recursive",
    "course fibonacci 12 --compare",
    "course catalan 20 --method formula",
    "course catalan 8 --compare",
    "course tourist grid.txt",
    "course recursive --memo pair.txt",
    "course recursive - < GATTA GCTA",
    "course dynamic pair.txt",
    "course edit-distance pair.txt",
    "course edit-distance < GATTA GCTA",
    "course alignment < GA\nG\n3 2\n  2   4\n  1   2\n  2   0\n",
    "course least least.txt",
    "course global GATTACA GCATGCT",
    "course local TATATAGG TAGAG",
    "course local TATATAGG TAGAG --top 2",
    "course overlap ACACGGATT CGGTATT",
    "course overlap ACACGGATT CGGTATT --min-length 3",
    "info",
]

SCORINGS = [
    "pa.Scoring()",
    "pa.Scoring(1, -1, gap_extend=1)",
    "pa.Scoring(2, -4, 4, 2, gap_open2=24, gap_extend2=1)",
    "pa.Scoring(1.5, -0.25, 2, 0.5, iupac=True, u_is_t=True)",
    "pa.Scoring(matrix='BLOSUM50', gap_open=10, gap_extend=2)",
    "pa.Scoring(matrix='transitions.mat')",
    "pa.Scoring(matrix={'AA': 1.5, 'CC': 2, 'AC': -1}, gap_open=1, gap_extend=0.5)",
    "pa.Scoring.costs(1, 2)",
    "pa.Scoring.costs(4, gap_open=6, gap_extend=2)",
    *(f"pa.Scoring.preset('{n}')" for n in ["dna", "protein", "edit", "distance", "transitions"]),
]
PICKLED = [
    *SCORINGS,
    "pa.Aligner()",
    "pa.Aligner('edit', mode='infix', ties='right', strand='both', max_distance=3, threads=1)",
    "pa.Aligner(pa.Scoring(1, -2, 2, 1), mode=pa.FreeEnds(query_end=True), engine='numpy')",
    "pa.Aligner(threads=1).options",
    "pa.Aligner(mode='overlap', min_overlap=3, min_score=2.5, max_memory='2M').options",
    "pa.FreeEnds(target_start=True, query_end=True)",
    "pa.Record('read', 'a read', 'GATTACA', 'IIIII5#')",
    "pa.InputError('the query is empty')",
    "pa.PairalignWarning('gaps were dropped')",
    "pa.align('GATTACA', 'GATCA')",
    "pa.align(pa.Record('t', 'x', 'CCGATTACACC'), 'TGTTATC', mode='infix', strand='both')",
    "pa.align('HEAGAWGHEE', 'PAWHEAE', 'protein', mode='local')",
    "pa.align('kitten', 'sitting', 'edit').differences()",
    "pa.Aligner(mode='local').search(['CCCCGA', 'TTGATTACA', 'GATCACA'], 'GATTACA', 2)",
    "pa.table('GAAT', 'GAT', pa.Scoring(1, -1, gap_extend=1))",
    "pa.table('GAAT', 'GCT', 'distance', by='suffixes')",
    "pa.table('GAAT', 'GAT', 'edit').candidates(3, 2)",
    "pa.score_rows('GATTACA', 'GA-T-CA')",
    "pa.score_rows('GATTACA', '..TTGCA', 'edit', mode='infix', gap='.').columns",
]
CALLS = [
    *PICKLED,
    "pa.score('GATTACA', b'GATCA')",
    "pa.align('kitten', 'sitting', 'edit', max_distance=2)",
    "pa.Aligner().replace(mode='local').score('CCGATTACACC', 'GATTACA')",
    "pa.Aligner().score_many(['GATTACA', 'GATT'], ['GATCA', 'GAT'])",
    "pa.Aligner(min_score=5).score_many(['GATTACA', 'GATT'], ['GATT'], pairs=[(1, 0), (0, 0)])",
    "pa.Aligner(min_score=0).align_many(['GATTACA', 'GATT'], ['GATCA', 'CCC'])",
    "pa.Aligner().score_matrix(['GATTACA', 'GATT'], ['GATCA', 'GAT', 'A'])",
    "pa.Aligner().search(['CCGATTACACC', 'GATCACA'], 'GATTACA')",
    "list(pa.align_stream(['GATTACA', 'GATT'], ['GATCA', 'GAT']))",
    "list(pa.align_stream(['GATTACA', 'GATT'], ['GATCA', 'GAT'], paired=True))",
    "list(pa.search(['CCGATTACACC', 'GATCACA'], ['GATTACA'], top=1))",
    "pa.matrix(['GATTACA', 'GATT', 'GATCA'])",
    "pa.matrix(['GATTACA', 'GATT', 'GATCA'], measure='identity')",
    "[found.cigar for found in pa.overlap(pa.read('long-reads.fa'))]",
    "pa.count_optimal('A' * 140, 'A' * 70, 'edit')",
    "list(pa.optimal_alignments('GAAAT', 'GAT', 'edit'))",
    "pa.top_local('GATTACACCCGATTA', 'GATTACA', min_score=8)",
    "list(pa.read('short-reads.fq'))",
    "list(pa.read('haemoglobins.fa'))",
    "pa.align('GATTACA', 'GATCA').to_biopython().coordinates",
]

# Of `Scoring` and `Options`, `scheme` and `task` are internal: they give the engines' own types.
ALIGNMENT = """score distance cigar operations strand target_start target_end query_start query_end
    aligned_target aligned_query matches mismatches insertions deletions gaps gap_opens length
    identity target query target_id query_id target_record query_record mode scoring"""
ATTRIBUTES = {
    "Aligner": "scoring options",
    "Alignment": ALIGNMENT,
    "Hit": f"{ALIGNMENT} target_index",
    "Scoring": "match mismatch gap_open gap_extend gap_open2 gap_extend2 iupac u_is_t is_costs",
    "Options": "mode ties strand min_overlap min_score max_distance max_memory threads engine",
    "FreeEnds": "target_start target_end query_start query_end",
    "Record": "id description sequence quality",
    "Difference": "kind target_position query_position target_letters query_letters",
    "InputError": "args",
    "PairalignWarning": "args",
    "ScoreTable": "scores distances moves path by alignment target query",
    "Candidate": "move source gain score",
    "ScoredRows": "score distance target query cigar columns",
    "Column": "target query operation score",
}
METHODS = {
    "Aligner": lambda aligner: aligner.align("CCGATTACACC", "GATTGCA"),
    "Alignment": str,
    "Hit": str,
    "Scoring": lambda scoring: (
        [scoring.gap_cost(length) for length in (1, 50)],
        scoring.matrix and scoring.matrix.name,
        pa.score("ACCAAC", "AACAC", scoring),
    ),
    "Difference": str,
    "InputError": str,
    "ScoreTable": lambda table: (table.candidates(2, 2), np.asarray(table)),
}
NAMESPACE = {
    "pa": pa,
    "Options": type(pa.Aligner().options),
    "Difference": type(pa.align("A", "C").differences()[0]),
    **{kind.__name__: kind for kind in (ScoreTable, Candidate, ScoredRows, Column)},
}


def recorded(name):
    return json.loads((RECORDED / f"{name}.json").read_text())


def evaluated(expression):
    with chdir(INPUTS):
        return eval(expression, dict(NAMESPACE))


def described(value):
    """All that a user can see of a value, in JSON's types. A `repr` keeps 1 apart from 1.0."""
    kind = type(value).__name__
    if kind in ATTRIBUTES:
        seen = {name: getattr(value, name) for name in ATTRIBUTES[kind].split()}
        if "scoring" in seen and kind != "Aligner":
            seen["scoring"] = seen["scoring"].gap_cost(3)
        if kind in METHODS:
            seen["in use"] = METHODS[kind](value)
        if isinstance(value, tuple):
            seen["unpacks to"] = len(value)
        return {"type": kind} | {name: described(part) for name, part in seen.items()}
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.tolist()}"
    if isinstance(value, list | tuple):
        return [described(part) for part in value]
    return repr(value)


def parameters(function):
    """The name, kind and default of each parameter."""
    return [
        [
            each.name,
            each.kind.name,
            "required" if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(function).parameters.values()
    ]


def command_named(words):
    command = root_command
    for word in words.split()[1:]:
        command = command.get_command(click.Context(command), word)
    return command


def output_of(line):
    """The standard output of a command line. What follows ` < ` is its standard input."""
    arguments, _, stdin = line.partition(" < ")
    with chdir(INPUTS):
        return invoke(*shlex.split(arguments), stdin=stdin or None).stdout
