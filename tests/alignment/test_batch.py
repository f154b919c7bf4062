"""A batch's columns, objects, slices, pickles and text all agree with single alignments."""

import io
import pickle
import random

import numpy as np
import pytest
from support import mutated, random_letters

import pairalign as pa
from pairalign.formats.writers.register import ALIGNMENTS
from pairalign.sequences import reverse_complement

NUMBERS = [
    "score",
    "target_start",
    "target_end",
    "query_start",
    "query_end",
    "identity",
    "length",
    "matches",
    "mismatches",
    "insertions",
    "deletions",
    "gaps",
    "gap_opens",
]
WORDS = ["cigar", "strand", "aligned_target", "aligned_query"]


def reads(count=40):
    rng = random.Random(3)
    targets = [random_letters(rng, rng.choice([0, 5, 60]), "ACGTNa") for _ in range(count)]
    queries = [mutated(rng, target[rng.randrange(9) :], 0.15) for target in targets]
    queries[::3] = map(reverse_complement, queries[::3])
    return targets, queries


def written(results, format, **options):
    pa.write(results, text := io.StringIO(), format, **options)
    return text.getvalue()


@pytest.mark.parametrize(
    "aligner",
    [
        pa.Aligner("edit"),
        pa.Aligner(mode="local", strand="both", min_score=20),
        pa.Aligner(pa.Scoring(1.5, -1, 0.5, 1), mode="infix", strand="reverse", engine="numpy"),
    ],
    ids=repr,
)
def test_columns_are_the_fields_of_single_alignments(aligner, either_loops, tiny_blocks):
    targets, queries = reads()
    singles = list(map(aligner.align, targets, queries))
    batch = aligner.align_batch(targets, queries)
    assert list(batch) == [batch[k - len(batch)] for k in range(len(batch))] == singles
    for name in NUMBERS + ["distance"] * aligner.scoring.is_costs:
        expected = np.array([getattr(found, name) if found else np.nan for found in singles])
        np.testing.assert_array_equal(getattr(batch, name), expected, strict=True)
    for name in WORDS:
        assert list(getattr(batch, name)) == [found and getattr(found, name) for found in singles]
    assert list(pickle.loads(pickle.dumps(batch[5::2]))) == singles[5::2]
    assert list(batch[[7, 2]]) == [singles[7], singles[2]]
    assert list(batch[batch.score > 30]) == [a for a in singles if a and a.score > 30]
    with pytest.raises(IndexError):
        batch[len(batch)]


@pytest.mark.parametrize("format", sorted(ALIGNMENTS.formats.keys() - {"blast6"}))
def test_a_batch_is_written_as_its_alignments_are(format, either_loops):
    targets, queries = reads(12)
    targets = [pa.Record(f"t{k}", "", letters) for k, letters in enumerate(targets)]
    queries = [pa.Record(f"=q{k}", "x", s, "I" * len(s)) for k, s in enumerate(queries)]
    pairs = [(t, q) for q in range(12) for t in range(12)]
    batch = pa.Aligner(mode="local", strand="both", min_score=9).align_batch(
        targets, queries, pairs
    )
    whole = written(batch, format)
    assert whole == written(
        [a or queries[q] for a, (_, q) in zip(batch, pairs, strict=True)], format
    )
    for size in 5, 12, 31:
        assert whole == written([batch[k : k + size] for k in range(0, 144, size)], format)


def test_one_sequence_meets_every_one_on_the_other_side():
    aligner, gene = pa.Aligner(), pa.Record("gene", "", "GATTACA")
    assert aligner.align_batch(gene, ["GATCA", "GAT"]).target_id == ["gene", "gene"]
    assert aligner.align_batch(["GATCA", "GAT"], "GATCA").score.tolist() == [10, -3]
    assert aligner.align_batch("GAT", b"GAT").cigar == ["3="]
    assert aligner.align_batch("GAT", []).columns()["cigar"] == []


def test_missing_values_have_no_alignment():
    batch = pa.Aligner().align_batch(["GAT", None, "GAT", "C"], ["GAT", "A", float("nan"), "C"])
    assert batch.cigar == ["3=", None, None, "1="]
    np.testing.assert_array_equal(batch.score, [6, np.nan, np.nan, 2])
    assert repr(batch) == "<AlignmentBatch of 4 pairs, 2 with no alignment>"
    for call in pa.Aligner().align_many, pa.Aligner().score_many, pa.Aligner().score_matrix:
        with pytest.raises(pa.InputError, match="query at index 1 is missing"):
            call(["A", "C"], ["A", None])


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_from_a_frame_and_back(library):
    frames = pytest.importorskip(library)
    table = frames.DataFrame({"wt": ["GATTACA", None, "GAT"], "mut": ["GATCA", "A", "GAT"]})
    found = frames.DataFrame(pa.Aligner("edit").align_batch(table["wt"], table["mut"]).columns())
    assert list(found["cigar"])[::2] == ["2=1D1=1D2=", "3="]
    np.testing.assert_array_equal(np.array(found["distance"]), [2, np.nan, 0])
    assert pa.Aligner().score_many(table[["mut"]], table[["mut"]]).tolist() == [10, 2, 6]
    with pytest.raises(pa.InputError, match="a table with 2 columns"):
        pa.Aligner().score_many(table, table)


def test_a_pickle_holds_little_more_than_the_letters_in_use():
    rng = random.Random(1)
    genome = random_letters(rng, 2000)
    queries = [mutated(rng, genome[k : k + 50], 0.02) for k in range(1000)]
    batch = pa.Aligner(mode="infix").align_batch(genome, queries)
    assert len(pickle.dumps(batch)) < 2000 + 1000 * (50 + 35)
    assert len(pickle.dumps(batch[:10])) < 5000


def test_rows_outside_ascii_and_of_rna(either_loops):
    batch = pa.Aligner("edit").align_batch(["naïve", "abc"], ["naive", "ac"])
    assert (batch.aligned_target, batch.aligned_query) == (["naïve", "abc"], ["naive", "a-c"])
    rna = pa.Aligner(strand="reverse").align_batch(["UUCU", "TTCT"], ["AGAA", "AGAA"])
    assert rna.aligned_query == ["UUCU", "TTCT"]
