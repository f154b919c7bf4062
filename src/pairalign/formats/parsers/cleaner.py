"""The rules for the text of a sequence: what is dropped, what is refused, and what is prose."""

import re
from collections import Counter

from pairalign import limits
from pairalign.errors import InputError
from pairalign.files.textfile import TextFile
from pairalign.formats.oligos import read_oligo, unread_modification
from pairalign.formats.parsers.common import is_content, is_letters, shortened
from pairalign.sequences import first_non_nucleotide

GAP_MARKS = "-./"
OPENING = 20
"""This many bases at the start of a record show that it is DNA."""

STAND_INS = (
    *("None", "none", "NONE", "null", "NULL", "nan", "NaN", "undefined"),
    *("missing", "Missing", "unknown", "Unknown", "UNKNOWN"),
    *("unavailable", "Unavailable", "UNAVAILABLE"),
)
"""Single words that programs write where they have no sequence."""

_NO_SEQUENCE = (
    r"(?i)#?n/a|<na>|(?=.* )[a-z ]*\b(?:no|not|none|unavailable|missing|unknown)\b[a-z ']*\.?"
)
_CODES = "Ala|Arg|Asn|Asp|Cys|Gln|Glu|Gly|His|Ile|Leu|Lys|Met|Phe|Pro|Ser|Thr|Trp|Tyr|Val|Xaa|Ter"
_THREE_LETTER_CODES = rf"[0-9 ]*(?:(?:(?:{_CODES})[ -]?){{3}}|(?i:(?:{_CODES})[ -]){{3}})"
_WITHOUT_GAPS = str.maketrans("", "", GAP_MARKS)
_POSITION = re.compile(r"(?<!\S)[0-9]+(?!\S)")
_NOT_SEQUENCE = re.compile(r"[^A-Za-z*./-]")
_LONGEST_WORD = 20
_LONGEST_REMARK = 100
_MOST_NAMED = 10


def says_no_sequence(text: str) -> bool:
    """Whether all of a record's text is a remark such as "Sequence unavailable"."""
    return len(text) <= _LONGEST_REMARK and (
        text in STAND_INS or bool(re.fullmatch(_NO_SEQUENCE, text))
    )


class Cleaner:
    """Reduces the sequence lines of one file to letters and `*`, or says why it cannot."""

    def __init__(self, file: TextFile) -> None:
        self.file = file
        self._warned_of_gaps = self._warned_of_dots = False
        self._counts: Counter[str] = Counter()

    def error(self, number: int, name: str, cause: str) -> InputError:
        """The error for a fault in the record called `name`."""
        return self.file.error(number, f"record {shortened(name)} {cause}")

    def warn_no_sequence(self, number: int, name: str, text: str) -> None:
        """Tell of a record that has only `text`, and is left empty. Few are named."""
        only = f", only the text {shortened(text)}" if text else ""
        message = f"record {shortened(name)} has no sequence{only}, and is left empty"
        self._warn_of_few("empty", number, message)

    def _warn_of_few(self, kind: str, number: int, message: str) -> None:
        self._counts[kind] += 1
        if (count := self._counts[kind]) <= _MOST_NAMED:
            self.file.warn(number, message + "; any more such go unlisted" * (count == _MOST_NAMED))

    def oligo(self, text: str, number: int, name: str) -> str:
        """The bases, if a record's whole text is in an order sheet's notation; else the text."""
        if not (oligo := read_oligo(text)):
            return text
        self._warn_of_few("oligo", number, oligo.remark(f"record {shortened(name)}"))
        return oligo.bases

    def pasted(self, text: str, first_line: int, name: str, before: str = "") -> str:
        """The letters in lines that may also have comments, blanks and position numbers.

        `before` is the record's `OPENING` letters, as far as they have been read.
        """
        if is_letters(joined := text.replace("\n", "")):
            return joined
        parts = []
        for number, line in enumerate(map(str.strip, text.split("\n")), first_line):
            if not is_letters(line):
                if not is_content(line):
                    continue
                words = _POSITION.sub("", line).split()
                if len(words) > 1 and (cause := _prose(words, before)):
                    raise self.error(
                        number,
                        name,
                        f"{cause} the text {shortened(' '.join(words))}; start the line "
                        "with '>' if it is a header, or with '#' if it is a comment",
                    )
                line = self.strict("".join(words), number, name)
            before += line[: OPENING - len(before)]
            parts.append(line)
        return "".join(parts)

    def strict(self, line: str, number: int, name: str) -> str:
        """The letters in a line that may also have gap marks."""
        if is_letters(line):
            return line
        if "/" in line and (cause := unread_modification(line)):
            raise self.error(number, name, cause)
        if found := _NOT_SEQUENCE.search(line):
            raise self.error(number, name, f"has {found[0]!r} in its sequence{_advice(found[0])}")
        letters = line.translate(_WITHOUT_GAPS)
        has_first_dot = "." in line and not self._warned_of_dots
        if has_first_dot or (len(letters) < len(line) and not self._warned_of_gaps):
            self._warned_of_gaps = True
            self._warned_of_dots |= has_first_dot
            doubt = (
                "; a '.' may also be a stop or an unknown letter: "
                "if so, write * for a stop, N for a base or X for an amino acid"
            )
            self.file.warn(
                number,
                f"dropping the gap marks '-', '.' and '/' from record {shortened(name)} "
                f"and any later ones{doubt if has_first_dot else ''}",
            )
        return letters

    def check_one_letter_codes(self, start: str, number: int, name: str) -> None:
        """Refuse a sequence that starts as "Met Lys Thr" does."""
        if re.match(_THREE_LETTER_CODES, start):
            raise self.error(
                number, name, "has three-letter codes; write each amino acid as one letter"
            )

    def check_length(self, length: int, number: int, name: str) -> None:
        """Refuse a record as soon as it outgrows the limit."""
        if length > limits.MAX_SEQUENCE_LENGTH:
            raise self.error(
                number,
                name,
                f"is longer than the limit of {limits.MAX_SEQUENCE_LENGTH:,} letters; "
                "align it in parts",
            )


def _prose(words: list[str], before: str) -> str | None:
    """The start of a complaint, if words would pass for sequence only as blanks are forgiven."""
    letters = re.sub("[^A-Za-z]", "", "".join(words))
    if first_non_nucleotide(letters) is None:
        return None
    if len(before) == OPENING and set(before.upper()) <= set("ACGTU"):
        return "is DNA, but has"
    lengths = [len(word) for word in words]
    if max(lengths) > _LONGEST_WORD or set(lengths[:-1]) == {10} == {max(lengths)}:
        return None
    # Few proteins have J, O or U, and few phrases lack them; nor is sequence cased as a sentence.
    is_prose = (
        re.search("[JOUjou]", letters)
        or (letters[0].isupper() and words[0][1:].islower() and words[1].islower())
        or (before.isupper() and letters.islower() and min(lengths) > 1)
    )
    return "has, among its letters," if is_prose else None


def _advice(character: str) -> str:
    if character == ">":
        return "; a header must start on a line of its own"
    if character.isspace():
        return "; remove it"
    if character == "?":
        return "; write an unknown letter as N in DNA, or as X in protein"
    if character in "[({":
        return "; write a choice of bases as one IUPAC code, such as R for A or G"
    if character.isdigit():
        return "; if this line is a header, start it with '>', and set positions off with a blank"
    if character.isalpha():
        return f" (U+{ord(character):04X}), which is not one of the letters A to Z; retype it"
    return (
        ", which is not a letter; if it stands for one, write N in DNA or X in protein, "
        "and otherwise remove it"
    )
