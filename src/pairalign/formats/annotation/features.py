"""What an annotation holds, whatever its format."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pairalign.errors import InputError
from pairalign.files.escape import clipped
from pairalign.released import stored
from pairalign.scoring.translation import code_tables

NAME_KEYS = ("gene", "label", "gene_name", "Name", "product", "locus_tag")
"""The first of these that a feature has is its name."""
_TELLING_KEYS = (*NAME_KEYS, "standard_name", "transcript_name", "transcript_id", "protein_id")
"""Where names clash, the first of these that does not."""

PEPTIDES = ("mat_peptide", "mature_protein_region", "mature_protein_region_of_CDS")
_OF_A_GENE = re.compile(r"(?i).*(gene|rna|transcript|exon|intron|utr|_codon)|selenocysteine")
"""Kinds that rightly share the name of their gene."""

_EXCEPTION = re.compile(r"pos:([^,]{1,200}(?:,[^,a]{1,200}){0,2}),\s{0,9}aa:\s{0,9}(\w{1,9})")


@stored
class Part(NamedTuple):
    """An unbroken stretch of a feature. Positions count from 0 and exclude the end."""

    start: int
    end: int
    strand: int
    """1 or -1."""


@stored
class Feature(NamedTuple):
    """A named region, whose parts are in the order in which it is read."""

    name: str
    kind: str
    parts: tuple[Part, ...]
    code: int | None = None
    """NCBI's number for the genetic code, if the feature is translated."""
    phase: int = 0
    """The letters before its first whole codon."""
    partial: tuple[bool, bool] = (False, False)
    """Whether the gene goes on before the feature's first letter, and after its last."""
    recoded: tuple[tuple[int, str], ...] = ()
    """Codons that the code does not govern: a position in each, and its amino acid."""


class Annotation(NamedTuple):
    """The features of one sequence, and whether the file calls it circular."""

    features: tuple[Feature, ...] = ()
    circular: bool = False


def name_among(values: Mapping[str, str]) -> str | None:
    """A feature's name, if its qualifiers or attributes give one."""
    return next((name for key in NAME_KEYS if (name := values.get(key, "").strip())), None)


def other_names(values: Mapping[str, str]) -> list[str]:
    """All that a feature could go by."""
    return [name for key in _TELLING_KEYS if (name := values.get(key, "").strip())]


def genetic_code(number: str, place: str) -> int:
    """The genetic code that a `transl_table` names."""
    if number != "1" and number not in map(str, code_tables()):
        raise InputError(f"{place}: transl_table is {number!r}, which is none of NCBI's codes")
    return int(number)


def recoded(text: str, place: str) -> tuple[tuple[int, str], ...]:
    """The codons that `transl_except` lists, as in `(pos:121..123,aa:Sec)`."""
    if not text:
        return ()
    from Bio.Data.IUPACData import protein_letters_3to1_extended

    acids = protein_letters_3to1_extended | {"Term": "*", "Other": "X"}
    found = [
        (re.search("[0-9]{1,18}", location), acids.get(acid.capitalize()))
        for location, acid in _EXCEPTION.findall(text)
    ]
    codons = tuple((int(number[0]) - 1, acid) for number, acid in found if number and acid)
    if len(codons) != max(text.count("pos:"), 1):
        raise InputError(
            f"{place}: transl_except must be like (pos:121..123,aa:Sec), not {clipped(text, 60)!r}"
        )
    return codons


def finished(found: Iterable[tuple[Feature, list[str]]]) -> tuple[Feature, ...]:
    """Features, each given with its other names, once what they owe to one another is settled."""
    pairs = list(found)
    features = [feature for feature, _ in pairs]
    namesakes = defaultdict(list)
    for index, feature in enumerate(features):
        if feature.code or not _OF_A_GENE.fullmatch(feature.kind):
            namesakes[feature.name].append(index)
    for clash in (indices for indices in namesakes.values() if indices[1:]):
        uses = Counter(name for index in clash for name in set(pairs[index][1]))
        genes = [k for k in clash if features[k].code and features[k].kind not in PEPTIDES]
        for index in clash:
            own = (name for name in pairs[index][1] if uses[name] == 1)
            if genes != [index]:  # A gene's only protein keeps the gene's name.
                features[index] = features[index]._replace(name=next(own, features[index].name))
    coding = [each for each in features if each.code and each.kind not in PEPTIDES]
    return tuple(
        _as_peptide(each, coding) if each.code and each.kind in PEPTIDES else each
        for each in features
    )


def _as_peptide(peptide: Feature, genes: list[Feature]) -> Feature:
    """A mature peptide is translated as its precursor is, and has no start or stop of its own."""
    start, _, strand = peptide.parts[0]
    precursors = (
        gene for gene in genes if any(a <= start < b and s == strand for a, b, s in gene.parts)
    )
    precursor = next(precursors, peptide)
    return peptide._replace(code=precursor.code, partial=(True, True), recoded=precursor.recoded)
