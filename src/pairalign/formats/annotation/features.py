"""What an annotation holds, whatever its format."""

from collections.abc import Mapping
from typing import NamedTuple

from pairalign.errors import InputError

NAME_KEYS = ("gene", "label", "gene_name", "Name", "product", "locus_tag")
"""The first of these that a feature has is its name."""


class Part(NamedTuple):
    """An unbroken stretch of a feature. Positions count from 0 and exclude the end."""

    start: int
    end: int
    strand: int
    """1 or -1."""


class Feature(NamedTuple):
    """A named region, whose parts are in the order in which it is read."""

    name: str
    kind: str
    parts: tuple[Part, ...]
    code: int | None = None
    """NCBI's number for the genetic code, if the feature is translated."""
    phase: int = 0
    """The letters before its first whole codon."""


class Annotation(NamedTuple):
    """The features of one sequence, and whether the file calls it circular."""

    features: tuple[Feature, ...] = ()
    circular: bool = False


def name_among(values: Mapping[str, str]) -> str | None:
    """A feature's name, if its qualifiers or attributes give one."""
    return next((name for key in NAME_KEYS if (name := values.get(key, "").strip())), None)


def genetic_code(number: str, place: str) -> int:
    """The genetic code that a `transl_table` names."""
    if number == "1":
        return 1
    from Bio.Data.CodonTable import unambiguous_dna_by_id as codes

    if number not in map(str, codes):
        raise InputError(f"{place}: transl_table is {number!r}, which is none of NCBI's codes")
    return int(number)
