"""Each hint fires where it should, and on no ordinary pair."""

import json
import random
import re

import pytest
from commandline import invoke
from support import fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign.cli.misplaced import Prober
from pairalign.sequences import reverse_complement

rng = random.Random(8)
GENE, OTHER = random_letters(rng, 1500), random_letters(rng, 1500)
COPY = mutated(rng, GENE, 0.08)


def hints(*arguments):
    lines = invoke(*arguments).stderr.splitlines()
    return [line.removeprefix("Hint: ") for line in lines if line.startswith("Hint: ")]


def aligning(target, query, options=""):
    return hints("align", "--seq", target, query, "-f", "tsv", *options.split())


def fasta(path, sequences):
    path.write_text("".join(f">s{k}\n{letters}\n" for k, letters in enumerate(sequences, 1)))
    return path


@pytest.mark.parametrize(
    ("query", "options", "how"),
    [
        (reverse_complement(COPY), "", "on the other strand; use --strand both"),
        (reverse_complement(COPY).lower().replace("t", "u"), "", "on the other strand;"),
        (reverse_complement(COPY), "--min-score 0", "on the other strand;"),
        (reverse_complement(COPY), "--mode semiglobal", "on the other strand;"),
        (COPY, "--strand reverse", "on the other strand;"),
        (reverse_complement(GENE[700:720]), "--mode infix", "on the other strand;"),
        (reverse_complement(COPY[700:850]), "--mode infix --preset edit", "on the other strand;"),
        (COPY[600:] + COPY[:600], "", "rotated"),
        (COPY[120:] + COPY[:120], "--mode local", "rotated"),
        (COPY[-200:] + COPY[:200], "--mode infix", "rotated"),
        (COPY[-300:] + COPY[:200], "--mode infix --strand both", "rotated"),
        (reverse_complement(COPY[-200:] + COPY[:300]), "--mode local --strand both", "rotated"),
        (reverse_complement(COPY[600:] + COPY[:600]), "--strand both", "rotated"),
        (reverse_complement(COPY[600:] + COPY[:600]), "", "on the other strand and rotated"),
    ],
    ids=range(14),
)
def test_strand_and_rotation(query, options, how):
    [said] = aligning(GENE, query, options)
    assert said.startswith(f"the query fits far better {how}")
    assert "`pairalign compare`" in said


@pytest.mark.parametrize(
    ("target", "query", "options"),
    [
        (GENE, COPY, ""),
        (GENE, COPY, "-f differences"),
        (GENE, OTHER, ""),
        (GENE, reverse_complement(COPY), "--strand both"),
        (GENE, COPY[300:700], ""),
        (GENE, COPY[:500] + OTHER[:400] + COPY[500:], ""),
        (GENE, COPY[:600] + reverse_complement(COPY[600:900]) + COPY[900:], ""),
        (GENE + GENE[:150], COPY[:700] + OTHER[:200] + COPY[900:] + COPY[:150], ""),
        (GENE[:900], COPY[850:], "--mode overlap"),
        (GENE, COPY[300:450], "--mode local"),
        (GENE, "N" * 300 + COPY[300:], ""),
        ("GATTACA", "TTAC", "--mode local"),
        ("GATTACA", "TGTAATC", ""),
        ("", "", "--mode local -f differences"),
        ("MKVLNNNNEAGIFPQ", "MKVLDDDDEAGIFPQ", "-f differences"),
    ],
    ids=range(15),
)
def test_ordinary_pairs(target, query, options):
    assert aligning(target, query, options) == []


@pytest.mark.parametrize("seed", fuzz_seeds(1))
def test_chance_suggests_neither_strand_nor_rotation(seed):
    rng = random.Random(seed)
    for _ in range(100):
        pair = [random_letters(rng, rng.choice([8, 12, 20, 40, 150, 900])) for _ in range(2)]
        assert Prober().better(*pair, pa.align(*pair)) is None


@pytest.mark.parametrize(
    ("target", "query", "how"),
    [
        ("plasmids/pUC19.gb", "plasmids/pUC19_M77789.gb", "on the other strand and rotated"),
        ("genomes/MT-human.fa", "genomes/MT-orang.fa", "rotated"),
    ],
)
def test_real_circles(target, query, how):
    [said] = hints("align", shared(f"data/{target}"), shared(f"data/{query}"), "-f", "tsv")
    assert f"fits far better {how}" in said


def test_many_reads_get_one_hint_and_the_same_output(tmp_path):
    reads = [GENE[at : at + 100] for at in range(0, 1400, 20)]
    reads[3::2] = map(reverse_complement, reads[3::2])
    files = fasta(tmp_path / "t", [GENE]), fasta(tmp_path / "q", reads)
    result = invoke("align", *files, "--mode", "infix", "-f", "json")
    assert result.stderr.count("Hint") == result.stderr.count("query 's4' fits far better") == 1
    cigars = [json.loads(line)["cigar"] for line in result.stdout.splitlines()]
    assert cigars == [pa.align(GENE, read, mode="infix").cigar for read in reads]


@pytest.fixture
def dirty_reads(tmp_path):
    """A plasmid, then 20 noisy reads of it, which are s1 to s20, and 20 foreign ones."""
    rng = random.Random(1)
    plasmid = random_letters(rng, 5000)
    own = [mutated(rng, plasmid[at : at + 1000], 0.15) for at in range(0, 4000, 200)]
    foreign = [random_letters(rng, 1000) for _ in own]
    return fasta(tmp_path / "t", [plasmid]), fasta(tmp_path / "q", own + foreign)


@pytest.mark.parametrize("options", ["", "--heuristic"])
@pytest.mark.parametrize("mode", ["infix", "local", "semiglobal"])
def test_foreign_reads_get_a_threshold_that_drops_just_them(mode, options, dirty_reads):
    line = "align", *dirty_reads, "--mode", mode, "--strand", "both", "-f", "json", *options.split()
    placed = len(invoke(*line).stdout.splitlines())
    [said] = hints(*line)
    assert said.startswith(f"{placed - 20} of the {placed} alignments may be chance")
    result = invoke(*line, *re.search(r"--min-score \d+", said)[0].split())
    kept = [json.loads(row)["query_id"] for row in result.stdout.splitlines()]
    assert kept == [f"s{k}" for k in range(1, 21)]
    assert "Hint" not in result.stderr


def test_one_foreign_read_along_its_seeds(dirty_reads):
    target, *_, query = (each.sequence for file in dirty_reads for each in pa.read(file))
    [said] = aligning(target, query, "--mode infix --strand both --heuristic")
    assert said.startswith("the alignment may be chance")


def test_seeds_under_a_scoring_with_no_statistics(dirty_reads):
    line = "align", *dirty_reads, "--mode", "infix", "--preset", "edit", "--heuristic"
    [said] = hints(*line)
    assert "by chance; --max-distance drops" in said
    assert hints(*line, "--max-distance", 300) == []


def test_short_reads_that_belong_are_not_chance(tmp_path):
    reads = [GENE[at : at + 16] for at in range(0, 1400, 20)]
    files = fasta(tmp_path / "t", [GENE]), fasta(tmp_path / "q", reads)
    assert hints("align", *files, "--mode", "infix", "--strand", "both") == []


def test_differences_that_leave_letters_out(tmp_path):
    query = GENE[:300] + "".join("A" if letter != "A" else "C" for letter in GENE[300:340])
    [said] = aligning(GENE, query, "--mode local -f differences")
    assert "has 40 of its 340 letters unaligned" in said
    assert aligning(GENE, query, "--mode local") == []
    files = fasta(tmp_path / "t", [GENE]), fasta(tmp_path / "q", [GENE[:90]] * 40 + [query])
    [said] = hints("align", *files, "--mode", "local", "-f", "differences")
    assert said.startswith("query 's41' has 40")


@pytest.mark.parametrize(("ns", "others", "hinted"), [(9, 8, True), (9, 9, False), (2, 0, False)])
def test_differences_that_are_mostly_ns(ns, others, hinted):
    query = list(GENE[:400])
    for k in range(ns + others):
        query[20 * k + 9] = "N" if k < ns else "A" if query[20 * k + 9] != "A" else "C"
    said = aligning(GENE[:400], "".join(query), "-f differences")
    assert [line[:35] for line in said] == ["9 of the 17 differences of the quer"] * hinted


def test_an_identity_of_a_handful_of_columns(tmp_path):
    pair = "A" * 99 + "G", "G" + "C" * 99
    [said] = aligning(*pair, "--mode semiglobal")
    assert "100%, rests on only 1 column," in said
    assert aligning(*pair, "--mode semiglobal --min-score 1") == []
    file = fasta(tmp_path / "f", [*pair, pair[1]])
    for measure, count in ("identity", 1), ("distance", 1), ("score", 0):
        assert len(hints("matrix", file, "--mode", "semiglobal", "--measure", measure)) == count
    related = fasta(tmp_path / "r", [GENE, COPY])
    assert hints("matrix", related, "--mode", "semiglobal", "--measure", "identity") == []


@pytest.mark.parametrize(
    ("options", "rows", "hinted"),
    [
        ("--top 2 --min-score 100", 2, True),
        ("--top 2 --evalue 1e-5", 2, True),
        ("--top 2 --preset edit --max-distance 3", 2, True),
        ("--top 3 --min-score 100", 3, False),
        ("--top 2", 2, False),
    ],
)
def test_top_cuts_off_hits_of_a_search(options, rows, hinted, tmp_path):
    files = fasta(tmp_path / "t", [GENE, OTHER, GENE, GENE]), fasta(tmp_path / "q", [GENE[:80]])
    result = invoke("search", *files, *options.split())
    assert len(result.stdout.splitlines()) == rows
    assert ("Hint: --top 2 cut off hits that meet --" in result.stderr) == hinted
    assert ("Hint: 3 targets tie" in result.stderr) == (is_tie_cut := rows < 3)
    assert result.stderr.count("Hint") == hinted + is_tie_cut


@pytest.mark.parametrize(("top", "hinted"), [(2, True), (3, False)])
def test_top_cuts_off_repeats(top, hinted):
    target = OTHER[:50].join([GENE[:60]] * 3)
    result = invoke(
        "align", "--seq", target, GENE[:60], "--top", top, "--min-score", 99, "-f", "tsv"
    )
    assert (len(result.stdout.splitlines()), "cut off hits" in result.stderr) == (top, hinted)


def test_an_empty_alignment_in_a_table():
    pair = "align", "--seq", "AAAAAAAA", "CCCC", "--mode", "local"
    assert "is empty, so its positions mean nothing" in invoke(*pair, "-f", "tsv").stderr
    assert "Hint" not in invoke(*pair).stderr


def test_a_profile_of_dna_meets_one_strand(tmp_path):
    (path := tmp_path / "box.pssm").write_text("A C G T\n-3 -3 -3 2\n2 -3 -3 -3\n")
    assert "only the forward strand" in invoke("search", "-", "--pssm", path, stdin="GTAC").stderr


def test_a_profile_is_not_offered_the_flag_that_it_refuses(tmp_path):
    rows = (" ".join("2" if base == letter else "-3" for base in "ACGT") for letter in GENE[:300])
    (tmp_path / "p").write_text("A C G T\n" + "\n".join(rows))
    target = fasta(tmp_path / "t", [reverse_complement(GENE[:300])])
    assert hints("align", target, "--pssm", tmp_path / "p") == [
        "query 'p' fits far better on the other strand; reverse-complement the target."
    ]


@pytest.mark.parametrize("options", ["", "--measure identity", "--min-identity 0.8"])
@pytest.mark.parametrize("odd", [0, 2, 3])
def test_a_reversed_record_in_a_matrix(odd, options, tmp_path):
    family = [GENE, OTHER, COPY, GENE[:-5]]
    assert hints("matrix", fasta(tmp_path / "a.fa", family), *options.split()) == []
    family[odd] = reverse_complement(family[odd])
    path = fasta(tmp_path / "a.fa", [OTHER[::-1], *family])
    (told,) = hints("matrix", path, *options.split())
    assert told.startswith(f"record 's{odd + 2}' would fit the others far better on the reverse")
    assert hints("matrix", path, "--strand", "both", *options.split()) == []


def test_rna_against_dna(tmp_path):
    (told,) = aligning("ACGUUGCA", "ACGTTGCA", "--preset edit")
    assert told.startswith("'target' has U where another sequence has T")
    path = fasta(tmp_path / "a.fa", [GENE, GENE.replace("T", "U")])
    for command in ["matrix", path], ["search", path, path], ["align", path]:
        assert sum("'s2'" in told for told in hints(*command, "--preset", "edit")) == 1
    for options in "", "--preset edit --iupac", "--match 1":
        assert aligning("ACGUUGCA", "ACGTTGCA", options) == []
    assert aligning("ACGUUGCA", "ACGUGCA", "--preset edit") == []


def test_a_read_that_the_mode_stretches_over_its_reference():
    read = GENE[700:800]
    [said] = aligning(GENE, read)
    assert said.endswith("to place the shorter in it, use --mode infix or local.")
    for options in "", "--mode infix":
        [said] = aligning(read, GENE, options)
        assert "give the longer first" in said
    mode, strand = aligning(GENE, reverse_complement(read))
    assert "--mode infix" in mode
    assert "--strand both" in strand
    assert not aligning(GENE, read, "--mode infix") + aligning(read, GENE, "--mode local")
