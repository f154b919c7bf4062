"""`pa.compare`: the rows for planted changes, and for real plasmids, traces and genomes."""

import io
import pickle
import random
import warnings

import pytest
from Bio import SeqIO
from genes import annotated, applied, protein_edit, to_stop, translated
from support import fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign.comparison.replacements import folded
from pairalign.sequences import reverse_complement

MUTATIONS = ("substitution", "insertion", "deletion")
LEFT, RIGHT = (random_letters(random.Random(seed), 60) for seed in (1, 2))


def one(reference, sample, **options):
    [found] = pa.compare(reference, [sample], threads=1, **options)
    return found


def rows(reference, sample, **options):
    return [change[:6] for change in one(reference, sample, **options).changes]


@pytest.mark.parametrize(
    ("before", "after", "row"),
    [
        ("GAC", "GTC", ("substitution", 62, 62, "A", "T", "62A>T")),
        ("GAC", "GRC", ("mixed", 62, 62, "A", "R", "62A>R")),
        ("GAAC", "GNNC", ("missing", 62, 63, "", "", None)),
        ("GAAAC", "GAAC", ("deletion", 62, 62, "A", "", "64del")),
        ("GATATATC", "GATATC", ("deletion", 62, 63, "AT", "", "66_67del")),
        ("GAAC", "GAAAC", ("insertion", 61, 61, "", "A", "63dup")),
        ("GATC", "GATATC", ("insertion", 61, 61, "", "AT", "62_63dup")),
        ("GAC", "GATTAC", ("insertion", 61, 61, "", "ATT", "62_63insTTA")),
        ("GC", "GNNC", ("missing", 61, 61, "", "NN", None)),
        ("GNC", "GAC", ("missing", 62, 62, "N", "A", None)),
    ],
)
def test_each_kind_of_row_on_either_strand(before, after, row):
    sample = LEFT + after + RIGHT
    for letters in sample, reverse_complement(sample), sample.lower().replace("t", "u"):
        assert rows(LEFT + before + RIGHT, letters) == [row]


def test_nothing_goes_unmentioned():
    middle = random_letters(random.Random(3), 100)
    found = one(LEFT + "CCCC" + middle + RIGHT, "A" * 30 + middle + "NNN")
    assert [change[:5] for change in found.changes] == [
        ("uncovered", 1, 64, "", ""),
        ("unaligned", 64, 64, "", "A" * 30),
        ("missing", 165, 167, "", ""),
        ("uncovered", 168, 224, "", ""),
    ]
    assert (found.covered, found.called, found.strand) == ([(65, 167)], 100, "+")
    assert found.in_columns == "N" * 64 + middle + "N" * 60
    assert (found.alignment.score, found.alignment.cigar) == (180, "100=3X")
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_long_gap_is_one_event():
    rng = random.Random(4)
    left, long, right = (random_letters(rng, size) for size in (1500, 1000, 1500))
    with_it, without = left + "G" + long + "C" + right, left + "G" + right
    assert rows(with_it, without) == [("deletion", 1502, 2502, long + "C", "", "1502_2502del")]
    assert [row[:5] for row in rows(without, with_it)] == [
        ("insertion", 1501, 1501, "", long + "C")
    ]


def test_a_stretch_across_the_origin_is_two_rows():
    circle = "GGA" + LEFT + RIGHT + "CC"
    assert rows(circle, RIGHT + LEFT, circular=True) == [
        ("deletion", 1, 3, "GGA", "", "124_3del"),
        ("deletion", 124, 125, "CC", "", "124_3del"),
    ]
    assert [row[:3] for row in rows(circle, LEFT, circular=True)] == [
        ("uncovered", 1, 3),
        ("uncovered", 64, 125),
    ]
    across = one(circle, RIGHT + "CCGGA", circular=True)
    assert across.covered == [(1, 3), (64, 125)]
    assert across.alignment.aligned_target == across.alignment.aligned_query == RIGHT + "CCGGA"


def test_a_gap_on_a_circle_has_one_place_wherever_the_sample_starts():
    circle = LEFT + "GAAAAC" + RIGHT
    longer = LEFT + "GAAAAAC" + RIGHT
    for start in range(55, 72):
        found = rows(circle, longer[start:] + longer[:start], circular=True)
        assert found == [("insertion", 61, 61, "", "A", "65dup")], start
    # Its leftmost place would cross the origin for no need.
    found = rows("CAG" + LEFT + RIGHT + "TA", RIGHT + "TAG" + LEFT, circular=True)
    assert found == [("deletion", 1, 2, "CA", "", "1_2del")]


def test_an_insertion_is_one_event_even_if_the_sample_starts_inside_it():
    for seed in fuzz_seeds(6):
        longer = LEFT + random_letters(random.Random(seed), 6) + RIGHT
        expected = rows(LEFT + RIGHT, longer)
        for start in range(59, 68):
            assert rows(LEFT + RIGHT, longer[start:] + longer[:start], circular=True) == expected


def test_letters_past_one_turn_are_a_second_part_unless_they_are_few():
    [row] = rows(LEFT + RIGHT, RIGHT + LEFT + RIGHT[:19], circular=True)
    assert (row[0], len(row[4])) == ("unaligned", 19)
    found = one(LEFT + RIGHT, RIGHT + LEFT + RIGHT[:30], circular=True)
    assert (found.changes, [part.cigar for part in found.parts]) == ([], ["120=", "30="])


def test_an_unrelated_sample_does_not_stop_the_others():
    found = list(pa.compare(LEFT, [RIGHT, "", "NNNN", LEFT]))
    assert [each.changes for each in found] == [[pa.Change("unrelated")]] * 3 + [[]]
    assert [each.name for each in found] == ["sample1", "sample2", "sample3", "sample4"]
    assert (found[0].alignment, found[0].covered, found[0].strand) == (None, [], None)


def test_the_reference_itself_is_identical_however_short():
    assert rows("GATTACA", "GATTACA") == rows("GATTACA", "ATCTGTA", circular=True) == []


def test_letters_that_only_the_reference_lacks_are_kept():
    found = one(LEFT + "NNNN" + RIGHT, LEFT + "GATN" + RIGHT)
    assert [change[:5] for change in found.changes] == [
        ("missing", 61, 63, "NNN", "GAT"),
        ("missing", 64, 64, "", ""),
    ]
    assert found.in_columns == LEFT + "GATN" + RIGHT
    assert "3 missing  unknown in the reference, GAT in the sample" in str(found)


@pytest.mark.parametrize(("old", "new"), [(400, 300), (40, 500), (60, 60), (500, 30)])
def test_the_text_gives_a_swapped_insert_as_one_change(old, new):
    for seed in fuzz_seeds(5):
        rng = random.Random(seed)
        left, right, before, after = (random_letters(rng, n) for n in (900, 900, old, new))
        found = one(left + before + right, left + after + right)
        [change] = folded(found.reference, found.changes)
        start, end = change.span
        target = found.reference.sequence
        assert target[:start] + change.observed + target[end:] == left + after + right
        assert str(found).startswith("sample1: 1 change\n")
        assert f"{end - start} replaced by {len(change.observed)}" in str(found)


def test_new_codons_and_long_gaps_are_no_crowd():
    letters = random_letters(random.Random(4), 900)
    sample = letters[:100] + letters[130:150] + letters[180:200] + letters[230:250] + letters[280:]
    found = one(letters + "AAAAAAAAA" + LEFT, sample + "CCCCCCCCC" + LEFT)
    assert len(found.changes) == 13
    assert folded(found.reference, found.changes) == found.changes


def test_chance_is_not_taken_for_kinship_and_a_primer_is():
    rng = random.Random(5)
    for alphabet in "ACGT", "AAATTTCG":
        reference = random_letters(rng, 2000, alphabet)
        strangers = [random_letters(rng, 300, alphabet) for _ in range(20)]
        found = pa.compare(reference, [*strangers, reference[500:524]])
        assert [each.related for each in found] == [False] * 20 + [True]


def test_threads_that_share_long_alignments_keep_the_order():
    rng = random.Random(6)
    reference = random_letters(rng, 1500)
    samples = [rng.choice([reference[k:], random_letters(rng, 1500)]) for k in range(12)]
    assert list(pa.compare(reference, samples, threads=3)) == list(
        pa.compare(reference, samples, threads=1)
    )


def test_poor_letters_are_trimmed_or_missing():
    def read(middle, qualities):
        letters = "ACGTACGT" + LEFT + middle + RIGHT + "TTGCA"
        return pa.Record("read", "", letters, "#" * 8 + "I" * 60 + qualities + "I" * 60 + "$" * 5)

    reference = LEFT + "GAC" + RIGHT
    found = one(reference, read("GTC", "I5I"))
    assert (found.trimmed, found.changes[0].quality) == ((8, 5), 20)
    assert [change.kind for change in found.changes] == ["substitution"]
    assert rows(reference, read("GTC", "I4I")) == [("missing", 62, 62, "", "", None)]
    assert rows(reference, read("GTC", "I4I"), min_quality=19)[0][0] == "substitution"
    # A peak too few or too many beside a poor one is no frameshift.
    assert rows(reference, read("GC", "I#")) == [("missing", 62, 63, "", "", None)]
    assert rows(reference, read("GATC", "II#I")) == [("missing", 62, 62, "", "N", None)]


def test_a_gap_beside_missing_letters_is_doubted():
    [deletion, missing] = one(LEFT + "GACTC" + RIGHT, LEFT + "GNNC" + RIGHT).changes
    assert (deletion.kind, missing.kind) == ("deletion", "missing")
    assert "missing" in deletion.doubt


GENE = "ATG" + "CTGGATCAGTGGAAACATGTTTCCGAACGT" + "TAA"  # MLDQWKHVSER*


@pytest.mark.parametrize("strand", [1, -1])
@pytest.mark.parametrize(
    ("old", "new", "effects"),
    [
        ("GAT", "GGT", ["D3G"]),
        ("CTG", "CTA", ["L2="]),
        ("CAG", "TAG", ["Q4*"]),
        ("TAA", "CAA", ["*12Q"]),
        ("ATG", "ATA", ["M1I"]),
        ("GAT", "CTT", ["D3L", "D3L"]),
        ("GATC", "GAAG", ["D3E", "Q4E"]),
        ("CTG", "CTR", ["L2="]),
        ("GAT", "GRT", ["D3X"]),
        ("GAT", "GGN", ["D3G", None]),
        ("TGGAAA", "TGAAA", ["frameshift"]),
        ("CATGTT", "", ["H7_V8del"]),
        ("TTTCC", "TC", ["S9del"]),
        ("CAGTGG", "CGG", ["Q4_W5delinsR"]),
        ("GTGG", "GTGGTGG", ["W5dup"]),
        ("GTGG", "GTGGCCCGGG", ["W5_K6insPG"]),
        ("GTGG", "GTGGCCCTGACCC", ["W5_K6insP*"]),
        ("GTGG", "GTGGTAG", ["K6*"]),
    ],
)
def test_protein_changes(old, new, effects, strand):
    turn = str if strand > 0 else reverse_complement
    reference = annotated(turn(LEFT + GENE + RIGHT), ("CDS", {"gene": "g"}, (60, 96, strand)))
    found = one(reference, LEFT + GENE.replace(old, new, 1) + RIGHT).changes
    assert [change.protein_change for change in found][::strand] == effects


@pytest.mark.parametrize(
    ("start", "end", "effect"),
    [(45, 64, "M1?"), (88, 110, "E10_*12del"), (45, 110, "M1_*12del")],
)
def test_a_deletion_of_the_end_of_a_gene(start, end, effect):
    letters = LEFT + GENE + RIGHT
    reference = annotated(letters, ("CDS", {"gene": "g"}, (60, 96, 1)))
    [change] = one(reference, letters[:start] + letters[end:]).changes
    assert change.protein_change == effect


def test_a_gap_that_may_lie_outside_a_gene_leaves_it_alone():
    reference = annotated(LEFT + GENE + "AAC" + RIGHT, ("CDS", {"gene": "g"}, (60, 96, 1)))
    for tail in "AC", "AAAC":
        [change] = one(reference, LEFT + GENE + tail + RIGHT).changes
        assert (change.feature, change.protein_change) == ("g", None)


def test_joined_and_overlapping_features_and_the_genetic_code():
    letters = LEFT + "ATGT" + RIGHT + "GGAGATAA" + LEFT[::-1]
    reference = annotated(
        letters,
        ("gene", {"gene": "split"}, (60, 132, 1)),
        ("CDS", {"product": "other", "gene": "split"}, (60, 64, 1), (124, 132, 1)),
        (
            "CDS",
            {"label": "mito, 2", "transl_table": 2, "codon_start": 2},
            (59, 64, 1),
            (124, 132, 1),
        ),
        ("promoter", {}, (120, 126, -1)),
    )
    [change] = one(reference, letters[:125] + "A" + letters[126:]).changes
    assert change.feature == "mito; 2,split,promoter"
    assert change.protein_change == "W2=,W2*,."
    both = one(reference, letters[:63] + "C" + letters[64:125] + "A" + letters[126:]).changes
    assert [change.protein_changes[1] for change in both] == ["W2R", "W2R"]


@pytest.mark.parametrize("strand", [1, -1])
def test_a_gene_across_the_origin(strand):
    letters = GENE[7:] + LEFT + RIGHT + GENE[:7]
    parts = [(149, 156, 1), (0, 29, 1)] if strand > 0 else [(0, 7, -1), (127, 156, -1)]
    turn = str if strand > 0 else reverse_complement
    reference = annotated(turn(letters), ("CDS", {"gene": "g"}, *parts), circular=True)
    found = one(reference, RIGHT + GENE.replace("GAT", "CTT") + LEFT).changes
    assert [change.protein_change for change in found] == ["D3L", "D3L"]


def planted(rng, circle):
    """Edits 40 letters apart or more, each at its leftmost place, and one beside the origin."""
    edits = []
    for start in [rng.choice([0, 1, 2]), *rng.sample(range(60, len(circle) - 60, 60), 25)]:
        size, kind = rng.choice([1, 2, 3, 3, 6, 12]), rng.randrange(3)
        end, letters = start + size, ""
        if kind == 1:
            end, letters = start, random_letters(rng, size)
        while kind and start > 0 and circle[start - 1] == (letters or circle[end - 1])[-1]:
            start, end, letters = start - 1, end - 1, letters[-1:] + letters[:-1]
        if not kind or not start:
            end, letters = start + 1, rng.choice("ACGT".replace(circle[start], ""))
        edits.append((start, end, letters))
    return sorted(edits)


@pytest.mark.parametrize(("name", "format"), [("pBAD30.gb", "gb"), ("pFA-KanMX4.dna", "snapgene")])
def test_planted_changes_come_back(name, format):
    path = shared(f"data/plasmids/{name}")
    with warnings.catch_warnings(action="ignore"):
        record = SeqIO.read(path, format)
    circle, plans, samples = str(record.seq).upper(), [], []
    for seed in fuzz_seeds(12):
        rng = random.Random(seed)
        plans.append(edits := planted(rng, circle))
        letters, cuts = circle, []
        for start, end, new in reversed(edits):
            letters = letters[:start] + new + letters[end:]
            cuts = [cut + len(new) - (end - start) for cut in cuts]
            # A substitution may be the sample's first or last letter.
            cuts += [start, start + 1] if len(new) == end - start else [start + len(new) + 25]
        cut = rng.choice(cuts)
        samples.append(rng.choice([str, reverse_complement])(letters[cut:] + letters[:cut]))
    genes = [feature for feature in record.features if feature.type == "CDS"]
    for edits, found in zip(plans, pa.compare(path, samples), strict=True):
        assert [(*change.span, change.observed) for change in found.changes] == edits
        for gene in genes:
            first, last = int(gene.location.start), int(gene.location.end)
            inside = [(a - first, b - first, new) for a, b, new in edits if first < a < last]
            if not inside or inside[0][0] < 20 or inside[-1][0] > last - first - 30:
                continue
            turn = str if gene.location.strand > 0 else reverse_complement
            before = translated(turn(circle[first:last]))
            after = turn(applied(inside, circle[first:last]))
            rows = [change for change in found.changes if first < change.span[0] < last]
            names = [n for c in rows for some in c.protein_changes if some for n in some.split(";")]
            assert "frameshift" in names or not len(after) % 3
            if "frameshift" not in names:
                rebuilt = applied([protein_edit(name, before) for name in names], before)
                assert to_stop(rebuilt) == translated(after)


def test_the_rows_account_for_every_letter_of_crowded_repeats():
    for seed in fuzz_seeds(40):
        rng = random.Random(seed)
        circle, circular = random_letters(rng, 120, "AAAACGT"), seed % 3 > 0
        start, end, strand = rng.randrange(40), rng.randrange(80, 121), rng.choice([1, -1])
        parts = [(start, 60, strand), (rng.choice([59, 60, 64]), end, strand)][::strand]
        whole, joined = ("CDS", {}, (0, 120, -strand)), ("CDS", {"gene": "g"}, *parts)
        reference = annotated(circle, whole, joined, circular=circular)
        letters = mutated(rng, circle, 0.08, "AACGTNR")
        cut = rng.randrange(len(letters)) * circular
        found = one(reference, letters[cut:] + letters[:cut])
        assert str(found).startswith("sample1: ")
        if found.called < 30 or "unaligned" in {change.kind for change in found.changes}:
            continue
        rebuilt = circle
        for change in reversed(found.changes):
            start, end = change.span
            new = change.observed or "N" * (end - start) * (change.kind == "missing")
            rebuilt = rebuilt[:start] + new + rebuilt[end:]
        assert len(rebuilt) == len(letters), seed
        assert rebuilt in letters * 2, seed


def test_the_two_files_of_puc19_are_one_plasmid():
    found = one(shared("data/plasmids/pUC19.gb"), shared("data/plasmids/pUC19_M77789.gb"))
    assert (found.changes, found.strand, found.covered) == ([], "-", [(1, 2686)])


def test_traces():
    traces = sorted(shared("data/traces").glob("Achl*"))
    for reference, sample in traces, traces[::-1]:
        found = one(reference, sample)
        assert found.called > 600
        assert {change.kind for change in found.changes} <= {"missing", "uncovered", "unaligned"}
    assert not one(shared("data/plasmids/pUC19.gb"), shared("data/traces/3730.ab1")).related


def test_genomes():
    folder = shared("data/viruses")
    samples, genes = folder / "sequences.fasta.gz", folder / "genemap.gff"
    found = list(pa.compare(folder / "reference.fasta", samples, annotation=genes))
    assert len(found) == 71
    for each in found:
        effects = {(change.feature, change.protein_change) for change in each.changes}
        assert (("S", "D614G") in effects) == (each.in_columns[23402] == "G")
        assert all(c.observed in "ACGT" for c in each.changes if c.kind == "substitution")
    first = found[0].alignment
    assert first.aligned_query.replace("-", "") == first.query


def test_samples_that_share_a_name_are_told_apart(tmp_path):
    for name in "a/one.fa", "b/one.fa", "two.fa":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f">Exported\n{LEFT}\n")
    with pytest.warns(pa.PairalignWarning, match="called 'Exported'.*file's name"):
        names = [each.name for each in pa.compare(LEFT, sorted(tmp_path.rglob("*.fa")))]
    assert names == ["one", str(tmp_path / "b/one.fa"), "two"]
    with pytest.warns(pa.PairalignWarning, match="called 'x'.*number"):
        names = [each.name for each in pa.compare(LEFT, io.StringIO(f">x\n{LEFT}\n>y\nA\n>x\nC\n"))]
    assert names == ["x_1", "y", "x_3"]


@pytest.mark.parametrize(
    ("reference", "sample", "options", "message"),
    [
        (LEFT, "MKVLE", {}, "sample 'sample1' has 'L' at position 4"),
        ("ACGTé", LEFT, {}, "reference 'reference' has 'é' at position 5"),
        ("AC-GT", LEFT, {}, "has gaps"),
        ("NNN", LEFT, {}, "no known letters"),
        (LEFT, LEFT, {"scoring": "edit"}, "a match must score above zero"),
        (LEFT, LEFT, {"min_quality": -1}, "min_quality must be"),
        (LEFT, pa.Record("r", "", "ACGT", "II"), {}, "one Phred"),
    ],
)
def test_what_cannot_be_compared_is_refused(reference, sample, options, message):
    with pytest.raises(pa.InputError, match=message):
        one(reference, sample, **options)
