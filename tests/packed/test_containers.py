"""Columns and sequences of other libraries."""

import numpy as np
import pytest

import pairalign as pa
from pairalign.packed import Packed
from pairalign.packed.containers import from_container
from pairalign.sequences import as_sequence, is_missing

VALUES = ["ACGT", None, "", "GATTACA" * 3, "ACGT", None, "é", "T", "GG", None, "C"]
PLAIN = ["ACGT", "", "GATTACA"]


def entries(column, packed=True):
    found = from_container(column, "target")
    assert isinstance(found, Packed) == packed
    if not packed:
        return [None if is_missing(value) else value for value in found]
    missing = np.zeros(len(found), bool) if found.missing is None else found.missing
    assert not found.lengths[missing].any()
    return [None if gone else value for value, gone in zip(found, missing, strict=True)]


@pytest.mark.parametrize("kind", ["string", "large_string", "string_view", "dictionary"])
def test_arrow_sliced_and_chunked(kind):
    arrow = pytest.importorskip("pyarrow")

    def array(values):
        if kind == "dictionary":
            return arrow.array(values, "string").dictionary_encode()
        return arrow.array(values, getattr(arrow, kind)())

    for start in range(len(VALUES)):
        assert entries(array(VALUES)[start:]) == VALUES[start:]
    chunked = arrow.chunked_array([array(VALUES)[3:10], array([]), array([None]), array(PLAIN)])
    assert entries(chunked) == entries(arrow.table({"a": chunked})) == [*VALUES[3:10], None, *PLAIN]


def test_arrow_of_other_types():
    arrow = pytest.importorskip("pyarrow")
    assert entries(arrow.array([b"AC", None])) == ["AC", None]
    for values in [b"\xff"], [1, None], [None], []:
        assert entries(arrow.array(values), packed=False) == values
    assert as_sequence(arrow.scalar("AC"), "query") == "AC"
    assert is_missing(arrow.scalar(None, "string"))


def test_pandas():
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    column = pandas.Series(VALUES, dtype="string[pyarrow]", index=range(11, 0, -1))
    for same in column, column.array, column.to_frame(), column.astype("category"):
        assert entries(same) == VALUES
    assert entries(column.iloc[::2]) == VALUES[::2]
    for kind in object, "string[python]":
        assert entries(column.astype(kind), packed=False) == VALUES
    with pytest.raises(pa.InputError, match=r"a table with 2 columns \('wt', 'mut'\)"):
        from_container(pandas.DataFrame({"wt": PLAIN, "mut": PLAIN}), "target")


def test_polars():
    polars = pytest.importorskip("polars")
    column = polars.concat([polars.Series(VALUES[:4]), polars.Series(VALUES[4:])], rechunk=False)
    for same in column, column.to_frame(), column.cast(polars.Categorical):
        assert entries(same) == VALUES
    assert entries(column[5:6]) == [None]
    with pytest.raises(pa.InputError, match="collect"):
        from_container(column.to_frame().lazy(), "target")


@pytest.mark.parametrize("kind", ["S9", "<U9", ">U9"])
def test_numpy(kind):
    array = np.array(PLAIN, kind)
    assert entries(array) == entries(array[:, None]) == entries(array[::-1])[::-1] == PLAIN
    assert entries(np.ma.array(array, mask=[1, 0, 0]), packed=False)[0] is None
    with pytest.raises(pa.InputError, match=r"shape \(2, 3\)"):
        from_container(np.stack([array, array]), "target")


def test_what_is_no_column():
    assert entries(np.array(["é"]), packed=False) == ["é"]
    assert from_container(PLAIN, "target") is from_container(iter(PLAIN), "target") is None
    with pytest.raises(pa.InputError, match=r"a mapping.*values\(\)"):
        from_container({"a": "ACGT"}, "target")


def test_missing_values():
    assert not any(map(is_missing, ["", "nan", 0.0, b"", [], np.array([np.nan])]))
    for value in None, float("nan"), np.float32("nan"), np.ma.masked:
        with pytest.raises(pa.InputError, match="the query is missing"):
            as_sequence(value, "query")


def test_scikit_bio():
    skbio = pytest.importorskip("skbio")
    assert as_sequence(skbio.Protein("MK*"), "query") == "MK*"
    read = skbio.DNA("AC", {"id": "r", "description": "x"}, {"quality": [0, 40]})
    assert as_sequence(read, "query") == pa.Record("r", "x", "AC", "!I")


def test_biotite():
    biotite = pytest.importorskip("biotite.sequence")
    assert as_sequence(biotite.NucleotideSequence("ACGN"), "query") == "ACGN"
    assert as_sequence(biotite.ProteinSequence("MK*"), "query") == "MK*"
    with pytest.raises(pa.InputError, match="not letters"):
        as_sequence(biotite.GeneralSequence(biotite.Alphabet([1, 2]), [1]), "query")


def test_arrow_dictionaries_that_cannot_be_united():
    arrow = pytest.importorskip("pyarrow")
    words = [[None, *("A" * k + letter for k in range(99))] for letter in "CG"]
    codes = arrow.array(range(100), "int8")
    chunks = [arrow.DictionaryArray.from_arrays(codes, arrow.array(some)) for some in words]
    assert entries(arrow.chunked_array(chunks)) == words[0] + words[1]


def test_polars_before_its_first_version(monkeypatch):
    polars = pytest.importorskip("polars")
    monkeypatch.setattr(polars, "__version__", "0.20.10")
    monkeypatch.delattr(type(polars.Series([""]).str), "join")
    assert entries(polars.Series(PLAIN), packed=False) == PLAIN
