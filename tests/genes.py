"""Made-up genes, and what names of changes mean, worked out without the library."""

import re
from itertools import product

from Bio.Seq import Seq
from Bio.SeqFeature import CompoundLocation, SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

STOPS = ("TAA", "TAG", "TGA")
SENSE = [codon for codon in map("".join, product("ACGT", repeat=3)) if codon not in STOPS]


def annotated(letters, *features, circular=False):
    """Each feature is a kind, its qualifiers, and its parts."""
    record = SeqRecord(Seq(letters), "reference")
    record.annotations["topology"] = "circular" if circular else "linear"
    for kind, qualifiers, *parts in features:
        places = [SimpleLocation(*part) for part in parts]
        location = CompoundLocation(places) if places[1:] else places[0]
        record.features.append(SeqFeature(location, kind, qualifiers=qualifiers))
    return record


def random_gene(rng, codons):
    return "ATG" + "".join(rng.choices(SENSE, k=codons - 2)) + rng.choice(STOPS)


def translated(letters):
    """Up to the first stop, and with it."""
    return to_stop(str(Seq(letters[: len(letters) // 3 * 3]).translate()))


def to_stop(acids):
    return "".join(acids.partition("*")[:2])


def protein_edit(name, protein):
    """The slice of a protein that a name replaces, and with what."""
    first, start, last, end, rest = re.fullmatch(r"(\D)(\d+)(?:_(\D)(\d+))?(.*)", name).groups()
    start, end = int(start) - 1, int(end or start)
    assert (protein[start], protein[end - 1]) == (first, last or first), name
    if rest.startswith("ins") or rest == "dup":
        at = end if rest == "dup" else start + 1
        return at, at, protein[start:end] if rest == "dup" else rest[3:]
    return start, end, {"=": protein[start:end], "del": ""}.get(rest, rest.removeprefix("delins"))


def letter_edit(name, letters):
    """The same for DNA."""
    start, end, rest = re.fullmatch(r"(\d+)(?:_(\d+))?(.*)", name).groups()
    start, end = int(start) - 1, int(end or start)
    if rest.startswith("ins"):
        return start + 1, start + 1, rest[3:]
    return start, end, {"del": "", "dup": 2 * letters[start:end]}.get(rest, rest[-1])


def applied(edits, text):
    """The text after edits, of which no two may overlap or be insertions in one place."""
    edits, reached, pieces = sorted(set(edits)), 0, []
    assert len({edit[:2] for edit in edits}) == len(edits), edits
    for start, end, new in edits:
        assert start >= reached, edits
        pieces += text[reached:start], new
        reached = end
    return "".join(pieces) + text[reached:]


def protein_changes(comparison, gene):
    """Each name that a comparison lists for one gene, with the row that has it."""
    return [
        (name, change)
        for change in comparison.changes
        for feature, names in zip(change.features, change.protein_changes, strict=True)
        if feature == gene and names
        for name in names.split(";")
    ]
