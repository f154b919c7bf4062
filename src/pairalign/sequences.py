"""What a sequence is: records, the types accepted as one, and facts about nucleotides."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, cast

from pairalign.errors import InputError
from pairalign.released import stored


@stored
class Record(NamedTuple):
    """A named sequence. `description` is the header after the id; `quality` is Phred+33."""

    id: str
    description: str
    sequence: str
    quality: str | None = None


class _Letters(Protocol):
    """Biopython's `Seq` and `MutableSeq`, and scikit-bio's `Sequence`."""

    def __bytes__(self) -> bytes: ...


class _Annotated(Protocol):
    """Biopython's `SeqRecord`."""

    @property
    def seq(self) -> object: ...


class _Symbols(Protocol):
    """Biotite's `Sequence`."""

    @property
    def symbols(self) -> object: ...


SequenceLike: TypeAlias = str | bytes | bytearray | Record | _Letters | _Annotated | _Symbols

NUCLEOTIDES = "ACGTUNRYSWKMBDHVXI"
"""IUPAC's codes, the X of masked sequence, and the I of inosine."""

BASES_OF = {
    **{"A": "A", "C": "C", "G": "G", "T": "T"},
    **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
    **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT", "I": "ACGT"},
}
"""The bases that each code stands for. Inosine pairs with any."""

_COMPLEMENTS = "TGCAANYRSWMKVHDBXI"
_DNA_COMPLEMENT = str.maketrans(
    NUCLEOTIDES + NUCLEOTIDES.lower(), _COMPLEMENTS + _COMPLEMENTS.lower()
)
_RNA_COMPLEMENT = _DNA_COMPLEMENT | str.maketrans("Aa", "Uu")
COMPLEMENT_BYTES = bytes(_DNA_COMPLEMENT.get(byte, byte) for byte in range(256))
_WITHOUT_NUCLEOTIDES = str.maketrans("", "", NUCLEOTIDES + NUCLEOTIDES.lower())
_NUCLEOTIDE_BYTES = (NUCLEOTIDES + NUCLEOTIDES.lower()).encode()
_MARKS = b"-./ 0123456789Xx"
_BASES = b"ACGTUNacgtun"
ALPHABET_SAMPLE = 10_000
"""The letters of a sequence that `judge_alphabet` looks at."""
_MOST_CODES = 0.25
"""The largest share of DNA that may be ambiguity codes."""
_MOST_FOREIGN = 0.1
"""The same, where some letter is no nucleotide code at all."""


def as_sequence(value: object, role: str) -> str | Record:
    """Return any accepted kind of sequence as text, or as a record if it has a name."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Record):
        if type(value.sequence) is str:
            return value
        return value._replace(sequence=letters_of(as_sequence(value.sequence, role)))
    if isinstance(value, bytes | bytearray | memoryview):
        return _ascii(bytes(value), role)
    kinds = class_names(value)
    if "Bio.SeqRecord" in kinds:
        return _from_seq_record(value, role)
    if kinds & {"Bio.Seq", "Bio.MutableSeq"}:
        try:
            return str(value)
        except ValueError:
            raise InputError(f"the {role} has a length but no letters stored") from None
    if "skbio.Sequence" in kinds:
        return _from_scikit_bio(value, role)
    if "biotite.Sequence" in kinds:
        return _from_biotite(value, role)
    if "biotite.AnnotatedSequence" in kinds:
        return _from_biotite(getattr(value, "sequence", None), role)
    if "pyarrow.Scalar" in kinds:
        return as_sequence(cast(Any, value).as_py(), role)
    if "pairalign.Profile" in kinds:
        raise InputError(
            f"the {role} is a profile, which cannot stand here; a profile can be the one query of "
            "align, score, search, table, count_optimal or optimal_alignments"
        )
    if is_missing(value):
        raise InputError(f"the {role} is missing ({value}); give a sequence, or leave it out")
    remedy = ""
    if hasattr(value, "__fspath__"):
        remedy = "; read files with pairalign.read"
    elif isinstance(value, Iterator):
        remedy = "; take one record with next(), as in next(pairalign.read(path))"
    raise InputError(
        f"the {role} must be a str, bytes, Record, Seq or SeqRecord, "
        f"not {type(value).__name__}{remedy}"
    )


def class_names(value: object) -> set[str]:
    """A value's classes, as in `pandas.Series`, which tell its kind with no need of an import."""
    return {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(value).__mro__}


def is_missing(value: object) -> bool:
    """Whether a value is what tables put in an empty cell: None, NaN, pandas's NA and the like."""
    if value is None or isinstance(value, str | bytes | tuple):
        return value is None
    kinds = class_names(value)
    if kinds & {"builtins.float", "numpy.floating"}:
        return value != value
    if "pyarrow.Scalar" in kinds:
        return not cast(Any, value).is_valid
    return bool(kinds & {"pandas.NAType", "pandas.NaTType", "numpy.MaskedConstant"})


def _ascii(raw: bytes, role: str) -> str:
    try:
        return raw.decode("ascii")
    except UnicodeDecodeError as error:
        raise InputError(
            f"the {role} has the byte {raw[error.start]:#x} at position {error.start + 1}, "
            "which is not ASCII; decode it and pass a str"
        ) from None


def _from_seq_record(record: object, role: str) -> Record:
    fields = vars(record)
    name, title = str(fields["id"]), str(fields["description"])
    letters = letters_of(as_sequence(getattr(record, "seq", None), f"{role} {name!r}"))
    phred = getattr(record, "letter_annotations", {}).get("phred_quality")
    quality = None if phred is None else quality_text(phred)
    if title == "<unknown description>" or title == name:
        title = ""
    name = role if name == "<unknown id>" else name
    return Record(name, title.removeprefix(name + " "), letters, quality)


def _from_scikit_bio(sequence: Any, role: str) -> str | Record:
    letters = _ascii(sequence.values.tobytes(), role)
    notes = sequence.metadata if sequence.has_metadata() else {}
    phred = None
    if sequence.has_positional_metadata():
        phred = sequence.positional_metadata.get("quality")
    if "id" not in notes and phred is None:
        return letters
    quality = None if phred is None else quality_text(phred)
    return Record(str(notes.get("id", role)), str(notes.get("description", "")), letters, quality)


def _from_biotite(sequence: Any, role: str) -> str:
    if not sequence.get_alphabet().is_letter_alphabet():
        raise InputError(f"the {role} is a biotite sequence whose symbols are not letters")
    return "".join(sequence.symbols)


def quality_text(phred: Iterable[int]) -> str:
    """Phred scores as FASTQ writes them."""
    return "".join(chr(min(max(int(value), 0), 93) + 33) for value in phred)


def letters_of(sequence: str | Record) -> str:
    """The letters of a sequence, named or not."""
    return sequence if isinstance(sequence, str) else sequence.sequence


def named(sequence: str | Record, name: str) -> Record:
    """A sequence as a record, called `name` if it has no name of its own."""
    return Record(name, "", sequence) if isinstance(sequence, str) else sequence


def describe(sequence: str | Record, role: str) -> str:
    """Name a sequence in a message."""
    if isinstance(sequence, str) or sequence.id == role:
        return f"the {role}"
    return f"{role} {sequence.id!r}"


def is_symbol(text: str) -> bool:
    """Whether text is one character that a matrix can score."""
    return len(text) == 1 and "!" <= text <= "~" and text != "-"


def first_non_nucleotide(letters: str) -> int | None:
    """The index of the first letter that is no nucleotide code, if any."""
    if letters.isascii() and not letters.encode().translate(None, _NUCLEOTIDE_BYTES):
        return None  # The usual case, which bytes settle sooner.
    others = letters.translate(_WITHOUT_NUCLEOTIDES)
    return letters.index(others[0]) if others else None


class Judgement(NamedTuple):
    """What a sequence seems to be."""

    name: Literal["dna", "protein"] | None
    """None if it could be either."""
    bases: float
    """The share of A, C, G, T, U and N."""
    has_only_codes: bool
    """Whether every letter is a nucleotide code."""

    @property
    def is_mostly_bases(self) -> bool:
        """As even the most degenerate primer is."""
        return self.bases >= 0.5


def judge_alphabet(letters: str) -> Judgement:
    """Tell nucleotides from amino acids by the first letters.

    Nearly every nucleotide code is an amino acid too, so the share of plain bases decides.
    X stands for an unknown letter in both, and is left out. I is inosine among mostly bases.
    """
    sample = letters[:ALPHABET_SAMPLE].encode("ascii", "replace").translate(None, _MARKS)
    others = sample.translate(None, _BASES)
    foreign = others.translate(None, _NUCLEOTIDE_BYTES)
    bases = (len(sample) - len(others)) / len(sample) if sample else 1
    found = Judgement(None, bases, not foreign)
    if len(others) <= (_MOST_FOREIGN if foreign else _MOST_CODES) * len(sample):
        return found._replace(name="dna") if sample.strip(b"Nn") else found
    has_isoleucine = b"I" in others.upper() and not found.is_mostly_bases
    return found._replace(name="protein") if foreign or has_isoleucine else found


def is_rna(letters: str, partner: str = "") -> bool:
    """Whether a sequence has U and no T. One that has neither goes by its partner."""
    if "T" in letters or "t" in letters:
        return False
    return "U" in letters or "u" in letters or (bool(partner) and is_rna(partner))


def reverse_complement(letters: str, partner: str = "") -> str:
    """The other strand, in the same case. RNA stays RNA; `partner` is as in `is_rna`."""
    return letters.translate(_RNA_COMPLEMENT if is_rna(letters, partner) else _DNA_COMPLEMENT)[::-1]
