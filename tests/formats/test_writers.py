"""Each output format, read back by its real consumer."""

import csv
import io
import itertools
import json
import os
import random
import re
from contextlib import suppress

import pytest
from Bio import Align, AlignIO, SearchIO
from support import HAEMOGLOBINS, mutated, random_letters

import pairalign as pa
from pairalign import Record
from pairalign.formats.writers.register import ALIGNMENTS
from pairalign.sequences import reverse_complement

NEEDLE = pa.Scoring(matrix="BLOSUM62", gap_open=9.5, gap_extend=0.5)
HOSTILE = [
    "=HYPERLINK(1)",
    "+1",
    "-1",
    "@SUM(A1)",
    '"open',
    "#c",
    "*",
    "",
    "a\tb\nc\rd e",
    "\x1b[31mred\x07\x9b\u202e",
    "café:<b>[red]$x$",
    "x" * 300,
]


def written(alignments, format, **options):
    pa.write(alignments, text := io.StringIO(), format, **options)
    return text.getvalue()


@pytest.fixture(scope="module")
def alignments():
    """Every mode on both strands, with junk at the query's ends to be clipped."""
    rng, found = random.Random(4), []
    modes = "global", "infix", "overlap", "semiglobal", "local"
    for k, (mode, reverse, _) in enumerate(itertools.product(modes, [False, True], range(3))):
        target = random_letters(rng, 130)
        junk = [random_letters(rng, rng.randrange(12)) for _ in range(2)]
        query = junk[0] + mutated(rng, target[rng.randrange(30) : 125], 0.12) + junk[1]
        query = reverse_complement(query) if reverse else query
        quality = random_letters(rng, len(query), "!+5?I~")
        pair = Record(f"t{k}", "a target", target), Record(f"q{k}", "", query, quality)
        found.append(pa.align(*pair, mode=mode, strand="reverse" if reverse else "forward"))
    assert all(a.matches > 30 for a in found)
    return found


def paired_positions(alignment):
    """(target position, query position as given) for each column that has two letters."""
    forward = alignment.strand == "+"
    t, q = alignment.target_start, alignment.query_start if forward else alignment.query_end - 1
    pairs = []
    for a, b in zip(alignment.aligned_target, alignment.aligned_query, strict=True):
        if "-" not in (a, b):
            pairs.append((t, q))
        t += a != "-"
        q += (b != "-") * (1 if forward else -1)
    return pairs


def test_json_has_the_fields_of_the_alignment(alignments):
    alignments = [*alignments, pa.align('a"\\é', "a", "edit"), pa.align("", "", NEEDLE)]
    for line, alignment in zip(written(alignments, "json").splitlines(), alignments, strict=True):
        fields = json.loads(line)
        assert len(fields) == 20
        assert fields == {name: getattr(alignment, name) for name in fields}


def test_biopython_reads_tsv_as_blast_output(alignments):
    table = "".join(
        "\t".join(line.split("\t")[:11]) + "\n" for line in written(alignments, "tsv").splitlines()
    )
    fields = "qseqid sseqid pident length mismatch gapopen qstart qend sstart send score"
    results = SearchIO.parse(io.StringIO(table), "blast-tab", fields=fields)
    for result, a in zip(results, alignments, strict=True):
        (hit,) = result.hsps
        assert (hit.query_id, hit.hit_id, hit.bitscore_raw) == (a.query_id, a.target_id, a.score)
        assert hit.query_range == (a.query_start, a.query_end)
        assert hit.hit_range == (a.target_start, a.target_end)
        assert hit.hit_strand == (1 if a.strand == "+" else -1)
        assert (hit.aln_span, hit.mismatch_num) == (a.length, a.mismatches)
        assert hit.gapopen_num == a.gap_opens
        assert hit.ident_pct == pytest.approx(100 * a.identity, abs=1e-3)


def test_biopython_reads_fasta(alignments):
    for a in alignments:
        back = Align.read(io.StringIO(written(a, "fasta")), "fasta")
        assert (back[0], back[1]) == (a.aligned_target, a.aligned_query)
        assert [record.id for record in back.sequences] == [a.target_id, a.query_id]


def test_fasta_says_which_part_a_row_is():
    found = pa.align(Record("t", "x y", "CCGATTACACC"), "TGTAATC", mode="infix", strand="both")
    assert written(found, "fasta") == ">t x y [3-9]\nGATTACA\n>query [reverse strand]\nGATTACA\n"


def test_biopython_reads_pair(alignments):
    parsed = Align.parse(io.StringIO(written(alignments, "pair")), "emboss")
    for back, a in zip(parsed, alignments, strict=True):
        pairs = [(t, q) for t, q in back.indices.T.tolist() if min(t, q) >= 0]
        assert pairs == paired_positions(a)
        assert [record.id for record in back.sequences] == [a.target_id, a.query_id]
        assert (back.annotations["Score"], back.annotations["Identity"]) == (a.score, a.matches)
        if a.mode == "semiglobal":  # As in needle, the free ends are shown.
            assert back[0].replace("-", "") == a.target
        else:
            assert (back[0], back[1]) == (a.aligned_target, a.aligned_query)


def test_pair_shows_needles_figures():
    found = pa.align(*pa.read(HAEMOGLOBINS), NEEDLE, mode="semiglobal")
    text = written(found, "pair")
    assert (
        "# Gap_penalty: 10.0\n# Extend_penalty: 0.5\n#\n# Length: 149\n"
        "# Identity:      65/149 (43.6%)\n# Similarity:    90/149 (60.4%)\n"
        "# Gaps:           9/149 ( 6.0%)\n# Score: 292.5\n"
    ) in text
    rows = [str(record.seq) for record in AlignIO.read(io.StringIO(text), "emboss")]
    assert rows == [found.aligned_target, found.aligned_query]


def test_as_in_needle_x_against_x_is_identical_but_not_similar():
    text = written(pa.align("MKXXLVAAWWC", "MKXXLVAAWWC", NEEDLE), "pair")
    assert re.search(r"Identity: +11/11 .*\n# Similarity: +9/11", text)


def test_pair_makes_room_for_long_positions():
    target = Record("chromosome_one", "", "C" * 1_000_000 + "GATTAGA")
    path = 14, "7=", 1_000_000, 1_000_007, 0, 7
    found = pa.Alignment(target, "GATTAGA", path, pa.Scoring(), "infix")
    back = Align.read(io.StringIO(written(found, "pair")), "emboss")
    assert back.coordinates.tolist() == [[1_000_000, 1_000_007], [0, 7]]


def test_paf_columns_rebuild_the_alignment(alignments):
    for line, a in zip(written(alignments, "paf").splitlines(), alignments, strict=True):
        q, qlen, qs, qe, strand, t, tlen, ts, te, same, length, mapq, *tags = line.split("\t")
        assert (q, int(qlen), t, int(tlen)) == (a.query_id, len(a.query), a.target_id, 130)
        piece = a.query[int(qs) : int(qe)]
        piece = piece if strand == "+" else reverse_complement(piece)
        assert piece == a.aligned_query.replace("-", "")
        assert a.target[int(ts) : int(te)] == a.aligned_target.replace("-", "")
        assert (int(same), int(length), mapq) == (a.matches, a.length, "255")
        assert tags == [
            f"NM:i:{a.mismatches + a.gaps}",
            f"AS:i:{a.score}",
            "tp:A:P",
            f"cg:Z:{a.cigar}",
        ]


def test_percentages_round_as_python_prints_them():
    shares = [
        (m, n) for n in (1, 3, 7, 64, 1600, 8000, 40_000) for m in range(0, n + 1, n // 97 + 1)
    ]
    paths = [(0, f"{m}={n - m}X", 0, n, 0, n) for m, n in shares]
    found = [pa.Alignment("A" * path[3], "", path, pa.Scoring(), "global") for path in paths]
    percents = [line.split("\t")[2] for line in written(found, "tsv").splitlines()]
    assert percents == [f"{100 * m / n:.3f}" for m, n in shares]


def test_paf_marks_each_querys_best_as_primary():
    queries = [Record("q", "", "GATTACA"), Record("r", "", "GATTGCA")]
    text = written(pa.align_stream(["GATTGCA", "GATTACA"], queries), "paf")
    assert re.findall("tp:A:(.)", text) == list("SPPS")


def test_differences_count_from_one():
    found = pa.align("GATTACAGGTCATGC", "GACTACATCATAAGC", pa.Scoring(2, -3, 1, 1))
    assert written(found, "differences").splitlines() == [
        "target_id\tquery_id\tkind\ttarget_position\tquery_position\ttarget\tquery\tchange",
        "target\tquery\tsubstitution\t3\t3\tT\tC\t3T>C",
        "target\tquery\tdeletion\t8\t7\tGG\t.\t8_9delGG",
        "target\tquery\tinsertion\t13\t12\t.\tAA\t13_14insAA",
    ]


class TestSam:
    @pytest.fixture
    def parsed(self, tmp_path):
        pysam = pytest.importorskip("pysam")

        def parse(results, **options):
            pa.write(results, path := tmp_path / "out.sam", **options)
            with pysam.AlignmentFile(path, check_sq=False) as file:
                return file.header, list(file.fetch(until_eof=True))

        return parse

    def test_pysam_agrees(self, alignments, parsed):
        header, reads = parsed(alignments)
        assert header.references == tuple(a.target_id for a in alignments)
        assert set(header.lengths) == {130}
        assert any("S" in read.cigarstring for read in reads if read.is_reverse)
        for read, a in zip(reads, alignments, strict=True):
            assert (read.query_name, read.reference_name) == (a.query_id, a.target_id)
            assert read.flag == (16 if a.strand == "-" else 0)
            assert (read.reference_start, read.reference_end) == (a.target_start, a.target_end)
            assert read.get_forward_sequence() == a.query
            assert list(read.get_forward_qualities()) == [ord(c) - 33 for c in a.query_record[3]]
            assert read.query_alignment_sequence == a.aligned_query.replace("-", "")
            last = len(a.query) - 1
            pairs = read.get_aligned_pairs(matches_only=True)
            assert [(t, last - q if read.is_reverse else q) for q, t in pairs] == paired_positions(
                a
            )
            assert read.get_tag("AS") == a.score

    def test_samtools_finds_the_same_nm(self, alignments, tmp_path):
        pysam = pytest.importorskip("pysam")
        with_n = Record("n", "", "ACGTNNACGTAC"), Record("m", "", "acgtNAACGTAC")
        alignments = [*alignments, pa.align(*with_n)]
        pa.write(alignments, sam := tmp_path / "out.sam")
        ours = re.findall(r"NM:i:(\d+)", sam.read_text())
        sam.write_text(re.sub(r"\tNM:i:\d+", "", sam.read_text()))
        reference = tmp_path / "targets.fa"
        reference.write_text("".join(f">{a.target_id}\n{a.target}\n" for a in alignments))
        assert ours == re.findall(r"NM:i:(\d+)", pysam.calmd(str(sam), str(reference)))
        assert ours[-1] == "2"

    def test_a_code_in_the_target_is_a_difference_even_if_it_scores_as_a_match(self, parsed):
        _, (read,) = parsed(pa.align("ACRT", "ACGT", pa.Scoring(iupac=True)))
        assert (read.cigarstring, read.get_tag("NM")) == ("4=", 1)

    def test_one_primary_line_a_read(self, parsed):
        targets = [Record("near", "", "GATTGCA"), Record("same", "", "GATTACA")]
        targets += [Record("twin", "", "GATTACA"), Record("empty", "", "")]
        hit, miss = Record("hit", "", "GATTACA"), Record("miss", "", "NNN", "#5I")
        results = [pa.align(t, q, mode="local") for q in (hit, miss) for t in targets]
        results[1:1] = [hit, None]
        header, reads = parsed([*results, Record("none", "", "", "")], targets=targets)
        assert header.references == ("near", "same", "twin")
        assert [(read.query_name, read.flag, read.reference_name) for read in reads] == [
            ("hit", 0, "same"),
            ("hit", 256, "twin"),
            ("hit", 256, "near"),
            ("miss", 4, None),
            ("none", 4, None),
        ]
        assert (reads[3].query_sequence, list(reads[3].query_qualities)) == ("NNN", [2, 20, 40])

    def test_equal_unnamed_reads_are_each_primary(self, parsed):
        aligner, targets = pa.Aligner(), [Record("a", "", "GATTACA"), Record("b", "", "GATTAC")]
        twice = ["GATTACA"] * 2
        for results in aligner.align_many(twice, twice), aligner.align_batch(twice[0], twice):
            assert [read.flag for read in parsed(results)[1]] == [0, 0]
        assert [read.flag for read in parsed(pa.align_stream(targets, twice))[1]] == [0, 256] * 2

    def test_m_in_cigars_and_a_header_that_claims_one_order(self, alignments, parsed, either_loops):
        header, reads = parsed(alignments, cigar_m=True)
        assert header["HD"] == {"VN": "1.6", "SO": "unsorted"}
        lines = written(alignments, "paf", cigar_m=True).splitlines()
        for read, line, a in zip(reads, lines, alignments, strict=True):
            moves = "".join(op.replace("=", "M").replace("X", "M") * n for n, op in a.operations)
            cigar = "".join(f"{len(list(run))}{op}" for op, run in itertools.groupby(moves))
            assert re.sub(r"\d+S", "", read.cigarstring) == cigar == line.partition("cg:Z:")[2]

    def test_rna_and_decimal_scores(self, parsed):
        _, (read,) = parsed(pa.align("GAUUACA", "GAUUACA", pa.Scoring(match=0.5)))
        assert (read.query_sequence, read.get_tag("NM"), read.get_tag("sc")) == ("GATTACA", 0, 3.5)

    def test_any_name_is_legal(self, parsed):
        records = [Record(name, "", "ACGT") for name in HOSTILE]
        header, reads = parsed([pa.align(record, record) for record in records])
        assert len(set(header.references)) == len({r.query_name for r in reads}) == len(HOSTILE)
        for read in reads:
            assert re.fullmatch(r"[!-?A-~]{1,254}", read.query_name)
            assert re.fullmatch(r"[\w!#$%&./:;?^|~][\w!#$%&*+./:;=?@^|~-]*", read.reference_name)
            assert read.query_name[0] not in "=+-@"

    def test_more_targets_than_are_held_in_memory(self, parsed, monkeypatch):
        monkeypatch.setattr("pairalign.files.spool._MOST_HELD", 30)
        monkeypatch.setattr("pairalign.files.spool._MOST_SORTED", 3)
        order = [9, 8, 1, 9, 2, 3, 8, 4, 5, 1, 6]
        found = [pa.align(Record(f"t{k}", "", "A" * k), Record(f"q{k}", "", "A")) for k in order]
        header, reads = parsed(found)
        assert header.lengths == tuple(dict.fromkeys(order))
        assert [read.reference_name for read in reads] == [f"t{k}" for k in order]
        with pytest.raises(pa.InputError, match="two different targets are called 't9'"):
            parsed([*found, pa.align(Record("t9", "", "C" * 9), "C")])

    @pytest.mark.parametrize("mode", ["w", "a", "path"])
    def test_a_file_gets_what_a_pipe_does_or_nothing(self, mode, monkeypatch, tmp_path):
        monkeypatch.setattr("pairalign.files.spool._MOST_HELD", 130)
        records = [Record(f"t{k}", "", "ACG" * k) for k in [*range(1, 40), 7]]
        found, path = [pa.align(record, record) for record in records], tmp_path / "out.sam"
        clash = pa.align(Record("t9", "", "C"), "C")
        if mode == "path":
            pa.write(found, path)
            with pytest.raises(pa.InputError, match="two different targets"):
                pa.write([*found, clash], path)
            assert path.read_text() == written(found, "sam")
            return
        with path.open(mode, encoding="utf-8") as file:
            file.write("before\n")
            pa.write(found, file)
            file.write("between\n")
            with pytest.raises(pa.InputError, match="two different targets"):
                pa.write([*found, clash], file)
            file.write("after\n")
        assert path.read_text() == f"before\n{written(found, 'sam')}between\nafter\n"

    @pytest.mark.parametrize("fails", [False, True])
    @pytest.mark.parametrize("layer", ["text", "buffer", "descriptor"])
    def test_what_else_is_written_meanwhile_is_kept(self, layer, fails, monkeypatch, tmp_path):
        monkeypatch.setattr("pairalign.files.spool._MOST_HELD", 130)
        records = [Record(f"t{k}", "", "ACG" * k) for k in range(1, 40)]
        found, path = [pa.align(record, record) for record in records], tmp_path / "out.sam"

        def noting(file):
            for record in records:
                yield pa.Aligner().align_batch([record], [record])
                if layer == "text":
                    file.write("note\n")
                elif layer == "buffer":
                    file.buffer.write(b"note\n")
                else:
                    os.write(file.fileno(), b"note\n")
            if fails:
                raise KeyboardInterrupt

        with path.open("w", encoding="utf-8", newline="") as file, suppress(KeyboardInterrupt):
            pa.write(noting(file), file)
        assert path.read_text().count("note\n") == len(found)
        assert fails or path.read_text().replace("note\n", "") == written(found, "sam")

    def test_what_sam_cannot_hold(self):
        one, other = pa.align("ACGT", "ACGT"), pa.align("ACGA", "ACG")
        for results, options, message in [
            (pa.align("MKEL", "MKEL", "protein"), {}, "only nucleotides.*'E' at position 3"),
            ([one, other], {}, "two different targets are called 'target'"),
            (one, {"targets": [Record("x", "", "A")]}, "which `targets` lacks"),
            (Record("r", "", "ACG", "I\tI"), {}, "one quality .* for each letter"),
        ]:
            with pytest.raises(pa.InputError, match=message):
                written(results, "sam", **options)


@pytest.mark.parametrize("format", [name for name in ALIGNMENTS.formats if name != "blast6"])
def test_names_stay_text(format):
    def text_for(name):
        pair = Record(name, name, "GATTACA"), Record(name, name, "GATCACA")
        return written(pa.align(*pair), format)

    plain = text_for("plain")
    for text in map(text_for, HOSTILE):
        assert text.replace("\n", "").replace("\t", "").isprintable()
        assert (text.count("\n"), text.count("\t")) == (plain.count("\n"), plain.count("\t"))
        if "\t" in plain:
            row = list(csv.reader(io.StringIO(text), delimiter="\t"))[-1]
            assert len(row) == plain.splitlines()[-1].count("\t") + 1
            assert not any(re.match(r"[=+@-].", cell) for cell in row)


@pytest.mark.parametrize("format", [name for name in ALIGNMENTS.formats if name != "blast6"])
def test_empty_alignments_and_none_do_not_disturb_the_rest(format):
    found = pa.align("GATTACA", "GATCA")
    assert written([None, found, None], format) == written(found, format)
    empty = pa.align("GATTACA", "", mode="local")
    assert set(written(found, format).splitlines()) <= set(
        written([empty, found], format).splitlines()
    )


@pytest.mark.parametrize("format", [name for name in ALIGNMENTS.formats if name != "blast6"])
def test_text_comes_before_the_alignments_end(format):
    file, target = io.StringIO(), Record("t", "", "GATTACA")

    def alignments():
        for k in range(20):
            yield pa.align(target, Record(f"q{k}", "", "GATCA"))
        assert "q2" in file.getvalue()

    pa.write(alignments(), file, format, targets=[target])


@pytest.mark.parametrize(
    ("name", "format"), [("a.SAM", "sam"), ("a.jsonl", "json"), ("a.fa", "fasta"), ("a", "text")]
)
def test_the_name_chooses_the_format(name, format, tmp_path):
    found = pa.align("GATTACA", "GATCA")
    pa.write(found, tmp_path / name)
    assert (tmp_path / name).read_text() == written(found, format)


def test_mistaken_calls(tmp_path):
    found = pa.align("A", "A")
    for arguments, message in [
        ((found, None, "smam"), "Did you mean 'sam'"),
        ((found, tmp_path / "a.bam"), "samtools"),
        (("out.sam", [found]), "expected alignments first"),
        (([3], tmp_path / "a.tsv"), "but one has the type int"),
    ]:
        with pytest.raises(pa.InputError, match=message):
            pa.write(*arguments)
    assert not list(tmp_path.iterdir())
