"""What an `Alignment` can show of itself, and the kinds of sequence that it can be made from."""

import random
from html.parser import HTMLParser

import pytest
from Bio.Align import PairwiseAligner
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from support import ALL_MODES, HAEMOGLOBINS, mutated, random_letters

import pairalign as pa
from pairalign import Record
from pairalign.alignment.plot import draw, sliding_identity
from pairalign.alignment.text import percent
from pairalign.sequences import judge_alphabet, reverse_complement


def made(target, query, cigar):
    """An alignment with a given path, for sizes that need no aligning to be tested."""
    return pa.Alignment(
        target, query, (0, cigar, 0, len(target), 0, len(query)), pa.Scoring(), "global"
    )


@pytest.fixture(scope="module")
def alignments():
    rng, found = random.Random(8), []
    for mode in ALL_MODES:
        target = random_letters(rng, 70)
        query = mutated(rng, target[5:], 0.2) + "ACG"
        found.append(pa.align(target, query, mode=mode))
        found.append(pa.align(target, reverse_complement(query), mode=mode, strand="reverse"))
    return found


class TestText:
    def test_three_lines(self):
        assert str(pa.align("GATTACA", "gaTCA")).splitlines() == [
            "target 1 GATTACA 7",
            "         |||  ||",
            "query  1 gaT--CA 5",
        ]

    def test_similar_amino_acids_get_a_colon(self):
        assert str(pa.align("WILDW", "WVLPW", "protein")).splitlines()[1].strip() == "|:|.|"

    def test_the_reverse_strand_counts_down(self):
        found = pa.align("GGGGGGGGGATTACAG", "CCCTGTAATA", mode="local", strand="both")
        assert str(found).splitlines()[::2] == ["target 10 ATTACAG 16", "query   9 ATTACAG 3"]

    def test_positions_run_on_through_blocks_of_gaps(self):
        blocks = str(made("A" * 130, "A" * 12, "10=118D2=")).split("\n\n")
        rows = [block.splitlines()[2].split() for block in blocks]
        assert [(row[1], row[3]) for row in rows] == [("1", "10"), ("10", "10"), ("11", "12")]

    def test_empty(self):
        assert str(pa.align("A", "C", mode="local")) == "(empty alignment)"

    def test_rounding_never_claims_all_or_nothing(self):
        shares = [percent(count, 100_000) for count in (0, 1, 50_000, 99_999, 100_000)]
        assert shares == ["0.0%", "0.1%", "50.0%", "99.9%", "100.0%"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


class TestHtml:
    def test_users_text_stays_text(self):
        target = Record("<script>", "<img src=x> &amp;", "a<b>c&")
        found = pa.align(target, Record("</pre>", "", "a<u>c"), "edit")
        page = Page(found._repr_html_())
        assert page.tags == {"pre", "b", "span"}
        assert "<script> <img src=x> &amp;" in page.text
        assert str(found) in page.text

    def test_a_genome_does_not_flood_the_notebook(self):
        html = made("A" * 200_000, "A" * 200_000, "200000=")._repr_html_()
        assert len(html) < 50_000
        assert "197,000 more columns" in html


class TestDifferences:
    def test_each_kind(self):
        found = pa.align("GATTACAGGTCATGC", "GACTACATCATAAGC", pa.Scoring(2, -3, 1, 1))
        assert found.differences() == [
            ("substitution", 2, 2, "T", "C"),
            ("deletion", 7, 7, "GG", ""),
            ("insertion", 13, 11, "", "AA"),
        ]
        assert list(map(str, found.differences())) == ["3T>C", "8_9delGG", "13_14insAA"]

    def test_case_is_no_difference(self):
        assert pa.align("GATTACA", "gattaca").differences() == []

    def test_they_turn_each_sequence_into_the_other(self, alignments):
        for a in alignments:
            oriented = reverse_complement if a.strand == "-" else str
            target, query = a.target[: a.target_end], a.query[: a.query_end]
            for _, at, _, old, new in reversed(a.differences()):
                assert target[at : at + len(old)] == old
                target = target[:at] + new + target[at + len(old) :]
            for _, _, at, old, new in a.differences()[:: 1 if a.strand == "-" else -1]:
                assert query[at : at + len(new)] == oriented(new)
                query = query[:at] + oriented(old) + query[at + len(new) :]
            assert target[a.target_start :] == oriented(a.query[a.query_start : a.query_end])
            assert query[a.query_start :] == oriented(a.target[a.target_start : a.target_end])


class TestBiopython:
    def test_rows_and_score_survive(self, alignments):
        judge = PairwiseAligner(
            match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2
        )
        for a in alignments:
            converted = a.to_biopython()
            assert (converted[0], converted[1]) == (a.aligned_target, a.aligned_query)
            assert converted.coordinates[0, [0, -1]].tolist() == [a.target_start, a.target_end]
            assert converted.counts(judge).score == converted.score == a.score

    def test_names_and_qualities_make_the_round_trip(self):
        pair = Record("t", "a target", "GATTACA"), Record("q", "", "GATCA", "!5I~+")
        found = pa.align(*pair)
        assert pa.align(*found.to_biopython().sequences) == found

    @pytest.mark.parametrize(
        "kind",
        [bytes, bytearray, Seq, MutableSeq, lambda letters: SeqRecord(Seq(letters))],
    )
    def test_every_kind_of_sequence_aligns(self, kind):
        target, query = kind(b"GATTACA"), kind(b"GATCA")
        (found,) = pa.Aligner().align_many([target], [query])
        assert str(pa.align(target, query)) == str(pa.align("GATTACA", "GATCA"))
        assert found.aligned_query == "GAT--CA"

    def test_a_sequence_with_no_letters_stored(self):
        with pytest.raises(pa.InputError, match="no letters stored"):
            pa.align(Seq(None, 10), "A")


class TestPlot:
    def test_the_path_and_the_drift(self):
        found = pa.align(
            "CCGATTACAGGTCACC", "TGATGTAATC", pa.Scoring(2, -3, 1, 1), mode="infix", strand="both"
        )
        path, drift, _ = found.plot().axes
        assert path.lines[0].get_xydata().tolist() == [[2, 10], [9, 3], [11, 3], [14, 0]]
        assert drift.lines[0].get_ydata().tolist() == [0, 0, -2, -2]

    @pytest.mark.parametrize(
        ("top", "last"), [(6, "6: score 21"), (7, "7: score 21"), (10, "7 to 10: score 21 to 19")]
    )
    def test_no_colour_stands_for_two_entries_of_the_legend(self, top, last):
        hits = list(pa.top_local(*pa.read(HAEMOGLOBINS), "protein", top=top))
        path = draw(hits).axes[0]
        lines, labels = path.get_legend_handles_labels()
        colours = [line.get_color() for line in path.lines]
        assert len(set(colours)) == len(lines) == min(top, 7)
        assert not set(colours[:6]) & set(colours[6:])
        assert labels[-1] == last
        assert [text.get_text() for text in path.texts] == [str(k + 1) for k in range(top)]

    def test_identity_within_a_window(self):
        found = made("A" * 100, "A" * 110, "40=10X30=10I20=")
        identity = dict(zip(*sliding_identity(found, 10), strict=True))
        assert [identity[x] for x in (0, 20, 40, 45, 80, 100)] == pytest.approx(
            [100, 100, 50, 0, 50, 100], abs=1e-3
        )

    def test_it_shows_in_a_notebook_whatever_the_names(self):
        target, query = pa.read(HAEMOGLOBINS)
        found = pa.align(target._replace(id=r"$\bad{$"), query._replace(id="\x1b$^$"), "protein")
        assert found.plot()._repr_png_().startswith(b"\x89PNG")

    @pytest.mark.filterwarnings("error")
    @pytest.mark.parametrize("pair", [("", ""), ("", "AC"), ("AC", "")])
    def test_empty_sequences(self, pair):
        figure = pa.align(*pair).plot()
        assert figure.axes[0].lines[0].get_xydata()[-1].tolist() == list(map(len, pair))


@pytest.mark.parametrize(
    ("letters", "kind"),
    [
        ("GATTACA", "dna"),
        ("GA--CA 6", "dna"),
        ("acgunnnn", "dna"),
        ("ACGTRYACGT", "dna"),
        ("MKVLA", "protein"),
        ("", None),
        ("MKV", None),
    ],
)
def test_judge_alphabet(letters, kind):
    assert judge_alphabet(letters).name == kind
