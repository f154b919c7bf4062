"""Names in a PHYLIP matrix."""

import io

import numpy as np
import pytest

import pairalign as pa
from pairalign.formats.writers import Context, write_as
from pairalign.formats.writers.register import MATRIX


def written(names):
    values = np.zeros((len(names),) * 2)
    write_as(MATRIX, "phylip", values, file := io.BytesIO(), Context(names=names))
    return [line.split()[0] for line in file.getvalue().decode().splitlines()[1:]]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        *(([f"a{mark}1", "b"], rf"the name .a.1. has .\{mark}") for mark in "()[]:;,'"),
        (["a:1", "b", "c(2)"], "'a:1', like 1 more, has ':'"),
        (["ten-letter", "elevenchars"], "the name 'elevenchars' is longer than 10"),
        (["é" * 6, "b"], "longer than 10"),
    ],
)
def test_a_name_that_tree_builders_refuse_is_kept_with_a_warning(names, message):
    with pytest.warns(pa.PairalignWarning, match=message):
        assert written(names) == names


def test_ordinary_names_get_no_warning():
    assert written(["ten-letter", "sp|P1.2_x"]) == ["ten-letter", "sp|P1.2_x"]
