"""A wildcard's columns are `X`, but no mismatches, in every field, view and format."""

import io
import json
import random

import numpy as np
import pytest
from support import fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.alignment import batch as batches
from pairalign.alignment.plot import sliding_identity

WILD = pa.Scoring(wildcard="N")
PAIR = "GATTACAGGCAGANNTCGTACGT", "GATnnNAGGTAGATCGTACGT"


def written(found, format, tmp_path):
    pa.write([found], tmp_path / "out", format=format)
    return (tmp_path / "out").read_text()


@pytest.mark.parametrize("scoring", [WILD, pa.Scoring.costs(wildcard="ry", u_is_t=True)])
def test_counts_of_alignments_and_batches(scoring, monkeypatch):
    monkeypatch.setattr(batches, "_COLUMNS_AT_ONCE", 100)
    for seed in fuzz_seeds(3):
        rng = random.Random(seed)
        targets = [random_letters(rng, rng.randrange(30), "ACGTACGTNr") for _ in range(40)]
        queries = [mutated(rng, target, rng.choice([0, 0.2]), "ACGTnY") for target in targets]
        queries[::2] = [
            query[::-1].translate(str.maketrans("ACGT", "TGCA")) for query in queries[::2]
        ]
        batch = pa.Aligner(scoring, strand="both", mode="infix").align_batch(targets, queries)
        for row, found in enumerate(batch):
            columns = zip(found.aligned_target.upper(), found.aligned_query.upper(), strict=True)
            pairs = [{a, b} for a, b in columns if "-" not in (a, b)]
            known = [pair for pair in pairs if pair.isdisjoint(scoring.wildcard)]
            matches, wild = sum(len(pair) == 1 for pair in known), len(pairs) - len(known)
            expected = matches, len(known) - matches, wild, matches / max(found.length - wild, 1)
            for name, value in zip(
                ["matches", "mismatches", "wildcards", "identity"], expected, strict=True
            ):
                assert getattr(found, name) == getattr(batch, name)[row] == value
        assert batch.columns()["wildcards"].sum() > 40


def test_views_and_formats(tmp_path):
    found = pa.align(*PAIR, WILD)
    assert (found.cigar, found.identity) == ("3=3X3=1X3=2D8=", 17 / 20)
    assert [change.kind for change in found.differences()].count("substitution") == found.mismatches
    assert "|||???|||" in str(found)
    known = found.length - found.wildcards
    assert f"Identity: {found.matches}/{known} " in written(found, "text", tmp_path)
    assert f"{found.matches}/{known} " in written(found, "pair", tmp_path)
    assert written(found, "tsv", tmp_path).split("\t")[2:5] == [
        f"{100 * found.identity:.3f}",
        str(found.length),
        str(found.mismatches),
    ]
    assert json.loads(written(found, "json", tmp_path))["wildcards"] == found.wildcards
    # SAM counts an ambiguous letter as a difference.
    assert f"NM:i:{found.length - found.matches}" in written(found, "sam", tmp_path)
    assert "wildcards" not in written(pa.align(*PAIR), "json", tmp_path)
    assert "opacity" in found._repr_html_()


def test_the_plot_leaves_a_break():
    letters = random_letters(random.Random(0), 300)
    found = pa.align(letters, letters[:100] + "N" * 100 + letters[200:], WILD)
    places, identity = sliding_identity(found, 10)
    assert np.isnan(identity[(places > 106) & (places < 194)]).all()
    assert np.nanmin(identity) == pytest.approx(100)
    found.plot().savefig(io.BytesIO(), format="svg")


def test_flags(command):
    flags = "--wildcard", "n", "--end-gap-open", "0,,,", "--end-gap-extend", "1,,,"
    assert "wildcard N, gaps 5 + 2k, target start k" in command("align", "--seq", *PAIR, *flags)
    refused = command("align", "--seq", *PAIR, *flags, "--mode", "local", status=2)
    assert "leave out --end-gap-open and --end-gap-extend" in " ".join(refused.split())


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"wildcard": "N-"}, "without '-'"),
        ({"wildcard": True}, "give ASCII letters"),
        ({"end_gap_open": (1, 2)}, "has 2 values; give one for all ends, or four"),
        ({"end_gap_extend": -1}, "end_gap_extend is -1, but it is a cost"),
    ],
)
def test_bad_scorings(given, message):
    with pytest.raises(pa.InputError, match=message):
        pa.Scoring(**given)
