"""Samples in parts: inversions, junctions, copies, whole molecules and several records."""

import io
import pickle
import random
from itertools import pairwise

import pytest
from clones import STRUCTURAL, from_parts, from_rows, is_rotation, planted, turned
from genes import annotated
from support import fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign import limits
from pairalign.sequences import reverse_complement

LETTERS = random_letters(random.Random(1), 3000)


def one(reference, sample, **options):
    [found] = pa.compare(reference, [sample], threads=1, **options)
    return found


def names(found):
    return [row.change or f"{row.kind} {row.position}-{row.end}" for row in found.changes]


def inverted(letters, start, end):
    return letters[:start] + reverse_complement(letters[start:end]) + letters[end:]


def substituted(letters, at):
    return letters[:at] + "CGTA"["ACGT".index(letters[at])] + letters[at + 1 :]


def test_planted_changes_are_the_same_at_every_rotation_and_rebuild_the_sample():
    for seed in fuzz_seeds(40):
        rng = random.Random(seed)
        reference = random_letters(rng, rng.randrange(3000, 5000))
        kinds = rng.choices(STRUCTURAL, k=rng.randrange(4))
        sample, _ = planted(rng, reference, kinds)
        sample = mutated(rng, sample, rng.choice([0, 0.002, 0.01]))
        # The origin may lie anywhere among the changes.
        cut = rng.randrange(len(reference))
        reference = reference[cut:] + reference[:cut]
        samples = [turned(rng, sample) for _ in range(4)]
        results = list(pa.compare(reference, samples, circular=True, whole=True, threads=1))
        for found, letters in zip(results, samples, strict=True):
            assert found.changes == results[0].changes, seed
            assert from_parts(found) == found.sample.sequence == letters, seed
        assert is_rotation(from_rows(reference, results[0].changes), sample), seed
        seen = [row.kind for row in results[0].changes]
        assert seen.count("inversion") == kinds.count("inversion"), seed
        assert seen.count("junction") == 3 * kinds.count("move"), seed


def test_ties_and_changes_that_cluster_at_the_origin_are_the_same_at_every_rotation():
    for seed in fuzz_seeds(12):
        rng = random.Random(seed)
        ends = [random_letters(rng, 20, "AAAC") for _ in range(2)]
        reference = ends[0] + random_letters(rng, 160) + ends[1]
        sample = mutated(rng, ends[0], 0.2) + reference[20:-20] + mutated(rng, ends[1], 0.2)
        samples = [sample[k:] + sample[:k] for k in range(0, len(sample), 3)]
        samples += map(reverse_complement, samples.copy())
        results = list(pa.compare(reference, samples, circular=True, whole=True))
        assert all(found.changes == results[0].changes for found in results), seed
        assert all(from_parts(found) == found.sample.sequence for found in results), seed
        assert is_rotation(from_rows(reference, results[0].changes), sample), seed


def test_a_long_deletion_is_found_wherever_the_sample_was_cut():
    sample = LETTERS[:1000] + LETTERS[1900:]
    samples = [sample[k:] + sample[:k] for k in range(0, 2100, 50)]
    whole = list(pa.compare(LETTERS, samples, circular=True, whole=True))
    assert {tuple(names(found)) for found in whole} == {tuple(names(one(LETTERS, sample)))}
    # Cut at the deletion itself, a sample that need not be whole just ends there.
    kinds = [[row.kind for row in f.changes] for f in pa.compare(LETTERS, samples, circular=True)]
    assert kinds == [["uncovered" if k == 1000 else "deletion"] for k in range(0, 2100, 50)]


def test_an_inversion_is_one_row_with_the_changes_inside_it():
    reference = LETTERS[:1000] + "C" + LETTERS[1001:2399] + "C" + LETTERS[2400:]
    found = one(reference, inverted(substituted(reference, 1500), 1000, 2400))
    assert [row[:3] for row in found.changes] == [
        ("inversion", 1001, 2400),
        ("substitution", 1501, 1501),
    ]
    assert names(found)[0] == "1001_2400inv"
    assert [part.strand for part in found.parts] == ["+", "-", "+"]
    assert (found.alignment, found.proven, found.covered) == (found.parts[1], False, [(1, 3000)])
    assert "not proven" in str(found)
    stored = pickle.loads(pickle.dumps(found))
    assert (stored, stored.parts, str(stored)) == (found, found.parts, str(found))


def test_on_a_circle_an_inversion_is_the_shorter_arc():
    reference = LETTERS[:299] + "CA" + LETTERS[301:2699] + "AC" + LETTERS[2701:]
    sample = inverted(reference, 300, 2700)
    assert names(one(reference, sample)) == ["301_2700inv"]
    assert names(one(reference, sample, circular=True)) == ["2701_300inv"]


def test_letters_lost_at_the_end_of_an_inversion_are_a_deletion():
    sample = LETTERS[:1000] + reverse_complement(LETTERS[1100:2000]) + LETTERS[2000:]
    found = one(LETTERS, sample)
    assert [row.kind for row in found.changes] == ["deletion", "inversion"]
    assert len(found.changes[0].reference) == 100


def test_a_piece_that_was_moved_and_turned_is_an_inversion_between_junctions():
    moved = (
        LETTERS[:500] + LETTERS[900:2000] + reverse_complement(LETTERS[500:900]) + LETTERS[2000:]
    )
    rows = one(LETTERS, moved).changes
    assert sorted(row.kind for row in rows) == ["inversion", *["junction"] * 3]
    [row] = (row for row in rows if row.kind == "inversion")
    assert (round(row.position, -1), round(row.end, -1), "moved" in row.doubt) == (500, 900, True)


def test_a_junction_says_where_it_leaves_and_where_it_comes_back():
    reference = LETTERS[:499] + "AA" + LETTERS[501:2499] + "CC" + LETTERS[2501:]
    sample = reference[2000:2500] + "GTGTTG" + reference[500:900]
    for letters in sample, reverse_complement(sample):
        [row] = [row for row in one(reference, letters).changes if row.kind != "uncovered"]
        assert row[:6] == ("junction", 2500, 501, "", "GTGTTG", "2500+::501+")


def test_a_gene_that_a_rearrangement_cuts_is_broken():
    gene = "ATG" + "".join(random.Random(2).choices(["GCT", "AAC", "CTG", "TCA", "GGA"], k=99))
    reference = annotated(
        LETTERS[:600] + gene + "TAA" + LETTERS[600:], ("CDS", {"gene": "g"}, (600, 903, 1))
    )
    letters = str(reference.seq)
    cut, held = (one(reference, inverted(letters, *span)) for span in ((750, 1500), (500, 1500)))
    assert [(row.protein_change, row.feature) for row in cut.changes] == [("broken", "g")]
    assert len(cut.proteins[0][1]) in range(50, 53)
    assert [(row.protein_change, row.feature) for row in held.changes] == [(None, "g")]


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("copies", [2, 3])
def test_copies_that_agree_give_no_rows_and_a_change_in_one_is_mixed(copies, whole):
    rng, changed = random.Random(copies), substituted(LETTERS, 700)
    found = one(LETTERS, turned(rng, changed * copies), circular=True, whole=whole)
    assert (found.copies, len(found.parts), names(found)) == (
        copies,
        copies,
        names(one(LETTERS, changed)),
    )
    odd = substituted(changed, 100)[:2000] + changed[2300:]
    found = one(LETTERS, turned(rng, odd + changed * (copies - 1)), circular=True, whole=whole)
    assert [(row.kind, row.mixed_kind) for row in found.changes] == [
        ("mixed", None),
        ("substitution", None),
        ("mixed", "deletion"),
    ]
    assert found.changes[2].doubt == f"in 1 of {copies} copies"
    assert from_parts(found) == found.sample.sequence


def test_a_sample_whose_file_calls_it_circular_is_whole():
    def genbank(shape):
        return io.StringIO(f"LOCUS s 2000 bp DNA {shape}\nORIGIN\n        1 {LETTERS[:2000]}\n//\n")

    for shape, whole, kind in (
        ("circular", None, "deletion"),
        ("linear", None, "uncovered"),
        ("circular", False, "uncovered"),
    ):
        assert [
            row.kind for row in one(LETTERS, genbank(shape), circular=True, whole=whole).changes
        ] == [kind]


def test_a_longer_tail_of_one_letter_is_no_part():
    found = one(LETTERS + "A" * 40, LETTERS + "A" * 75)
    assert ([row.kind for row in found.changes], found.proven) == (["unaligned"], True)


def test_a_copy_put_in_elsewhere_is_an_insertion():
    found = one(LETTERS, LETTERS[:2000] + reverse_complement(LETTERS[300:600]) + LETTERS[2000:])
    assert ([row.kind for row in found.changes], found.proven) == (["insertion"], True)


@pytest.mark.parametrize("whole", [False, True])
def test_a_repeat_longer_than_a_contig_gives_no_false_change(whole):
    repeat = random_letters(random.Random(3), 1500)
    reference = LETTERS[:1000] + repeat + LETTERS[1000:2000] + repeat + LETTERS[2000:]
    edges = [0, 1200, 2200, 3700, 4700, 6000]
    contigs = [pa.Record(f"s_{a}", "", reference[a:b]) for a, b in pairwise(edges)]
    [found] = pa.compare(reference, contigs, group="(s)_", whole=whole)
    assert {row.kind for row in found.changes} <= {"uncovered"}


def test_contigs_that_end_in_a_new_copy_of_a_repeat_make_no_inversion():
    copy = reverse_complement(LETTERS[2000:2300])
    pieces = LETTERS[:800] + copy, copy + LETTERS[800:]
    [found] = pa.compare(LETTERS, [pa.Record("s", "", each) for each in pieces], group="s")
    assert [row.kind for row in found.changes] == ["unaligned"]


def test_the_inverted_repeat_of_a_chloroplast_gives_no_false_change():
    path = shared("data/genomes/NC_000932.gb.gz")
    letters = next(pa.read(path)).sequence
    samples = [letters[k:] + letters[:k] for k in (0, 90_000, 120_000, 140_000, 154_000)]
    samples += [reverse_complement(samples[1]), letters[85_000:100_000], letters[80_000:150_000]]
    for found in pa.compare(path, samples):
        assert {row.kind for row in found.changes} <= {"uncovered"}
    # Both forms of the molecule occur in the plant.
    [row] = one(path, inverted(letters, 100_000, len(letters) - 15_830), whole=True).changes
    assert (row.kind, row.position, row.end) == ("inversion", 110_435, 128_214)
    assert row.protein_change is None


RECORDS = {name: LETTERS[:1500] + random_letters(random.Random(name), 600) for name in "abc"}


def test_each_part_goes_to_its_best_record_and_a_tie_is_said():
    samples = [
        substituted(RECORDS["b"], 9),
        LETTERS[:800],
        RECORDS["a"][1500:] + RECORDS["c"][1500:],
    ]
    own, tied, joined = pa.compare(RECORDS, samples)
    assert (own.reference.name, own.tied_with, own.changes[0].target) == ("b", (), "b")
    assert "1 change in b; a and c not touched" in str(own)
    assert (tied.reference.name, tied.tied_with) == ("a", ("b", "c"))
    assert "ties with b and c" in str(tied)
    assert [part.target_id for part in joined.parts] == ["a", "c"]
    assert [row.change for row in joined.changes if row.change] == ["2100+::c:1501+"]


def test_a_rearranged_sample_stays_on_one_of_several_like_records():
    found = one(RECORDS, inverted(RECORDS["c"], 400, 1200))
    assert ({part.target_id for part in found.parts}, found.tied_with) == ({"c"}, ())


def test_eight_segments_with_spliced_genes_are_one_reference():
    folder = shared("data/viruses/flu-h5n1-8seg")
    segments = list(pa.read(folder / "reference.fasta"))
    # In the second exon of M2, which lies outside M1.
    segments[6] = segments[6]._replace(sequence=substituted(segments[6].sequence, 803))
    options = {"annotation": folder / "annotation.gff3", "group": "(NC)_"}
    [found] = pa.compare(folder / "reference.fasta", segments, **options)
    [row] = found.changes
    assert (row.target, row.protein_change) == ("NC_007363.1", "S31R")
    proteins = dict(found.proteins)
    assert (len(proteins["M2"]), len(proteins["NEP"])) == (98, 122)
    [found] = pa.compare(folder / "reference.fasta", segments[:6], **options)
    assert "NC_007363.1 and NC_007364.1 not touched" in str(found)


def test_records_keep_their_own_features_and_shapes():
    text = "".join(
        f"LOCUS {name} 2100 bp DNA {shape}\nFEATURES             Location/Qualifiers\n"
        f'     misc_feature    1..20\n                     /label="in_{name}"\n'
        f"ORIGIN\n        1 {RECORDS[name]}\n//\n"
        for name, shape in (("a", "linear"), ("b", "circular"))
    )
    for found in (
        one(io.StringIO(text), RECORDS["b"]),
        one({"b": RECORDS["b"], "a": RECORDS["a"]}, RECORDS["b"], annotation=io.StringIO(text)),
    ):
        seen = {(r.name, r.circular, r.features[0].name) for r in found.references}
        assert seen == {("a", False, "in_a"), ("b", True, "in_b")}


def test_names_that_do_not_agree_are_told_of():
    def gff(*records):
        return io.StringIO("".join(f"{name}\t.\tgene\t1\t9\t.\t+\t.\tName=g\n" for name in records))

    with pytest.raises(pa.InputError, match="2 records of the reference are called 'a'"):
        one(io.StringIO(f">a\n{LETTERS}\n>a x\n{LETTERS}\n"), LETTERS)
    with pytest.raises(pa.InputError, match="'z', which the reference does not have, and not its"):
        one(RECORDS, LETTERS, annotation=gff("a", "b", "z"))
    with pytest.warns(pa.PairalignWarning, match="'z', which the reference does not have"):
        one(RECORDS, LETTERS, annotation=gff("a", "b", "c", "z"))


def test_past_the_stated_size_comes_a_refusal(monkeypatch):
    monkeypatch.setattr(limits, "MAX_COMPARED_LENGTH", 5000)
    for reference, sample in (RECORDS, LETTERS), (LETTERS, LETTERS * 2):
        with pytest.raises(pa.InputError, match="has more than 5,000 letters"):
            one(reference, sample)


@pytest.mark.parametrize("whole", [False, True])
def test_a_trimer_whose_copies_share_a_change_is_three_copies(whole):
    changed = substituted(LETTERS, 2000)
    found = one(LETTERS, changed * 3, circular=True, whole=whole)
    assert (found.copies, [row[:2] for row in found.changes]) == (3, [("substitution", 2001)])
    found = one(LETTERS, LETTERS + changed * 2, circular=True, whole=whole)
    assert (found.copies, [row[:2] for row in found.changes]) == (3, [("mixed", 2001)])


def test_a_read_across_the_joint_of_a_duplication_does_not_delete_the_rest():
    found = one(LETTERS, LETTERS[2000:2400] + LETTERS[1800:2200], circular=True)
    assert [row.kind for row in found.changes] == ["uncovered", "junction", "uncovered"]


def test_only_ends_that_overlap_are_said_to():
    assert "overlap" not in str(one(LETTERS, LETTERS[1000:1800] + LETTERS[2700:2715]))
    assert "--partial" in str(one(LETTERS, LETTERS + LETTERS[:60], circular=True, whole=True))
    doubled = LETTERS[:560] + LETTERS[500:]
    assert "--partial" not in str(one(LETTERS, doubled, circular=True, whole=True))


def test_letters_beside_an_inversion_that_stand_for_as_many_are_no_gaps():
    flipped = inverted(LETTERS, 1100, 1900)
    found = one(LETTERS, flipped[:1000] + "N" * 100 + flipped[1100:])
    assert [row.kind for row in found.changes] == ["missing", "inversion"]
    assert names(found)[0] == "missing 1001-1100"
    found = one(LETTERS, substituted(flipped, 1098))
    assert [row.kind for row in found.changes] == ["substitution", "inversion"]


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    ("monomer", "kind"),
    [(LETTERS[:500] + LETTERS[2300:], "deletion"), (LETTERS[:1500] + LETTERS[1000:], "insertion")],
    ids=["shortened", "duplicated"],
)
def test_every_copy_may_have_a_long_gap(monomer, kind, whole, count):
    letters = monomer * count
    found = one(LETTERS, letters[200:] + letters[:200], circular=True, whole=whole)
    assert (found.copies, [row.kind for row in found.changes]) == (count, [kind])
    [row] = found.changes
    assert len(row.observed) - len(row.reference) == len(monomer) - len(LETTERS)


def test_a_short_inversion_is_not_put_down_to_chance():
    text = str(one(LETTERS, inverted(LETTERS, 1000, 1024)))
    assert "the old ones inverted" in text
    assert "chance" not in text


def test_a_whole_chimera_of_like_constructs_has_not_lost_the_backbone_of_either():
    rng = random.Random(1)
    vector, x, y = (random_letters(rng, length) for length in (2500, 700, 900))
    found = one({"x": vector + x, "y": vector + y}, vector + x + y, whole=True, circular=True)
    assert {row.kind for row in found.changes} == {"junction", "uncovered"}
