"""Columns of pandas, polars, Arrow and NumPy, packed with no Python object for each entry.

None of the first three is imported: their values are told by the names of their classes.
"""

import sys
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError
from pairalign.packed import Packed, Texts
from pairalign.sequences import class_names

Column: TypeAlias = Packed | list[Any]

_ARROW_OFFSETS = {"string": "i4", "binary": "i4", "large_string": "i8", "large_binary": "i8"}
_MOST_HEADINGS = 6


def from_container(values: Any, role: str) -> Column | None:
    """The sequences in a column, an array or a table of one column; None for anything else.

    Where entries are not plain text, they come as a list, to be checked one by one.
    """
    if type(values) in (list, tuple):
        return None
    if isinstance(values, np.ndarray):
        return _from_numpy(values, role)
    if isinstance(values, Mapping):
        raise InputError(
            f"the {role} sequences are a mapping, whose keys would be aligned; pass its .values()"
        )
    kinds = class_names(values)
    if "polars.LazyFrame" in kinds:
        raise InputError(f"the {role} sequences are a LazyFrame; collect() it, and pass one column")
    if "pandas.DataFrame" in kinds:
        _require_one(list(values.columns), role)
        return _from_pandas(values.iloc[:, 0], role)
    if "polars.DataFrame" in kinds:
        _require_one(values.columns, role)
        return _from_polars(values.to_series())
    if kinds & {"pyarrow.Table", "pyarrow.RecordBatch"}:
        _require_one(values.schema.names, role)
        return _from_arrow(values.column(0))
    if kinds & {"pandas.Series", "pandas.Index", "pandas.ExtensionArray"}:
        return _from_pandas(values, role)
    if "polars.Series" in kinds:
        return _from_polars(values)
    if kinds & {"pyarrow.Array", "pyarrow.ChunkedArray"}:
        return _from_arrow(values)
    return None


def _require_one(headings: list[Any], role: str) -> None:
    if len(headings) != 1:
        shown = [*map(repr, headings[:_MOST_HEADINGS]), *["..."] * (len(headings) > _MOST_HEADINGS)]
        raise InputError(
            f"the {role} sequences are a table with {len(headings)} columns ({', '.join(shown)}); "
            "pass the one that holds them, as in table[heading]"
        )


def _packed(letters: Texts, missing: NDArray[np.bool_]) -> Packed:
    if not missing.any():
        return Packed(letters)
    ends = np.where(missing, letters.starts, letters.ends)
    return Packed(Texts(letters.data, letters.starts, ends), missing=missing)


def _from_categories(categories: Column, codes: NDArray[Any]) -> Column:
    """Code -1 is a missing value. Entries of one category share its letters."""
    if isinstance(categories, list) or not len(categories):
        entries = [*categories, None]
        return [entries[code] for code in codes.tolist()]
    missing = codes < 0
    if categories.missing is not None:
        missing |= categories.missing[codes]
    return _packed(categories.letters.take(codes), missing)


def _from_numpy(array: NDArray[Any], role: str) -> Column:
    if array.ndim == 2 and array.shape[1] == 1:
        array = np.asanyarray(array).reshape(-1)
    if array.ndim != 1:
        raise InputError(
            f"the {role} sequences are an array of shape {array.shape}; "
            "pass one of one dimension, with a whole sequence in each entry"
        )
    if array.dtype.kind not in "SU" or np.ma.isMaskedArray(array) or not array.nbytes:
        return list(array.tolist())
    array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
    characters = np.asarray(array).view(np.uint8 if array.dtype.kind == "S" else np.uint32)
    if characters.max() > 127:
        return list(array.tolist())
    starts = np.arange(len(array), dtype=np.int64) * (len(characters) // len(array))
    data = characters.astype(np.uint8, copy=False).tobytes()
    return Packed(Texts(data, starts, starts + np.char.str_len(array)))


def _from_pandas(column: Any, role: str) -> Column:
    array = getattr(column, "array", column)
    kinds = class_names(array)
    if "pandas.ArrowExtensionArray" in kinds:
        return _from_arrow(array.__arrow_array__())
    if "pandas.Categorical" in kinds:
        return _from_categories(_from_pandas(array.categories, role), array.codes)
    return _from_numpy(np.asarray(array), role)


def _from_polars(column: Any) -> Column:
    """Polars does the joining, since its own way to Arrow needs pyarrow."""
    polars = sys.modules["polars"]
    if polars.__version__.startswith("0.") or not len(column):  # It had no str.join.
        return list(column.to_list())
    if column.dtype not in (polars.String, polars.Categorical, polars.Enum):
        return list(column.to_list())
    text = column.cast(polars.String)
    data = text.str.join("").cast(polars.Binary).item()
    sizes = text.str.len_bytes().fill_null(0).to_numpy().astype(np.int64)
    return _packed(Texts.end_to_end(data, sizes), text.is_null().to_numpy())


def _from_arrow(column: Any) -> Column:
    kind = str(column.type)
    if not len(column):
        return []
    if kind.startswith("dictionary"):
        array, *more = getattr(column, "chunks", [column])
        if more:  # Arrow cannot unite dictionaries that hold a null, or outgrow their indices.
            try:
                return _from_arrow(column.cast(column.type.value_type))
            except NotImplementedError:
                return list(column.to_pylist())
        codes = array.indices.cast("int64").fill_null(-1).to_numpy()
        return _from_categories(_from_arrow(array.dictionary), codes)
    if kind in ("string_view", "binary_view"):
        kind = "large_" + kind.removesuffix("_view")
        try:
            column = column.cast(kind)
        except NotImplementedError:  # Before Arrow 18.
            return list(column.to_pylist())
    if kind not in _ARROW_OFFSETS:
        return list(column.to_pylist())
    parts, sizes, missing = [], [], []
    for chunk in filter(len, getattr(column, "chunks", [column])):
        valid, offsets, data = chunk.buffers()
        first, last = chunk.offset, chunk.offset + len(chunk)
        bounds = np.frombuffer(offsets, _ARROW_OFFSETS[kind], last + 1)[first:]
        parts.append(memoryview(data or b"")[bounds[0] : bounds[-1]])
        sizes.append(np.diff(bounds))
        if chunk.null_count:
            bits = np.frombuffer(valid, np.uint8)[first // 8 : (last + 7) // 8]
            missing.append(np.unpackbits(bits, bitorder="little")[first % 8 :][: len(chunk)] == 0)
        else:
            missing.append(np.zeros(len(chunk), np.bool_))
    letters = Texts.end_to_end(b"".join(parts), np.concatenate(sizes, dtype=np.int64))
    if kind.endswith("binary") and not letters.data.isascii():
        return list(column.to_pylist())
    return _packed(letters, np.concatenate(missing))
