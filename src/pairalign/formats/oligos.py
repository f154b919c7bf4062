"""Oligonucleotides as order sheets write them, with modifications, linkages and sugars."""

import re
from typing import NamedTuple

from pairalign.errors import InputError, warn
from pairalign.sequences import first_non_nucleotide, judge_alphabet

LONGEST_OLIGO = 1000
"""Characters. Nothing longer is synthesised in one piece."""

_FEWEST_WITH_STARS = 8
"""Fewer bases than this, with a `*` between them, may well be a peptide with a stop."""

_PLAIN = re.compile(r"[ACGTUNacgtun\s.-]*+|[A-Z\s]*+")
_ENDS = re.compile(r"^5\s*['\u2019\u2032`][\s-]*|(?<![\s-])[\s-]*3\s*['\u2019\u2032`]$")
_LABEL = (
    r"(?i:(?:[356]-?){0,2}(?:FAM|HEX|TET|JOE|VIC|NED|ROX|TAM(?:RA)?|TxRd|TexRd|FITC|Flc|ZEN|TAO"
    r"|MGB|NFQ|QSY|BBQ|BHQ|Eclipse|Dabcyl|Cy(?:anine)?(?=\d)|Atto|Alexa?|Pho(?:s|sphate)?"
    r"|Bio(?:tin)?|Btn|Amino|AmC|Thiol?|Dig|Chol|Spc?(?=C?\d)|Spacer|dSp|InvdT)"
    r"(?:[-_]?(?:C?\d[\d.]{0,3}|TEG))?)"
)
"""Dyes, quenchers, linkers and spacers, which stand for no base."""
_MODIFICATION = (
    r"/[\w.+-]{2,24}/|\[[\w.+-]{2,24}\]|\([\w.+-]{2,24}\)"
    rf"|^{_LABEL}(?:-{_LABEL})?-|(?:-{_LABEL}){{1,2}}$"
)
_MODIFIED_BASE = (
    r"(?!.?Inv)[35i]?(?:[+rmf]|2F|2MOEr|deoxy|Fluor|AmMC6|[\w-]*d)([ACGTUI])(?:-[\w-]+)?"
)
"""As in [+A], /i2FC/, /iMe-dC/ and [dT-FAM]."""
_SUGAR = "[rmfd](?=[ACGTUIN])"
_SUGARS = {"r": "RNA", "m": "2'-O-methyl", "f": "2'-fluoro", "d": "DNA"}


class Oligo(NamedTuple):
    """The bases, and what else was written."""

    bases: str
    notation: list[str]

    def remark(self, name: str) -> str:
        """What to tell the user of the sequence called `name`."""
        return (
            f"{name} is in an order sheet's notation, and is read as {self.bases}, "
            f"without {', '.join(self.notation)}"
        )


def without_ends(text: str) -> str:
    """Text less the 5' and 3' that are put round a sequence."""
    return text if text.isalpha() else _ENDS.sub("", text)


def read_oligo(text: str) -> Oligo | None:
    """None unless the text is bases in a vendor's notation, all of which is understood."""
    if len(text) > LONGEST_OLIGO or _PLAIN.fullmatch(text):
        return None
    text = without_ends("".join(text.split()))
    if text.replace("-", "").isalpha() and not re.search(
        f"{_SUGAR}|-[ACGTUacgtu]{{4}}|[ACGTUacgtu]{{4}}-", text
    ):
        return None
    notation: list[str] = []

    def modification(found: re.Match[str]) -> str:
        if (base := _base_of(found[0])) is None:
            return found[0]
        notation.append(found[0].strip("-") + f" (for {base})" * bool(base))
        return base

    rest = re.sub(_MODIFICATION, modification, text)
    rest, locked = re.subn(r"\+(?=[ACGTUacgtu])", "", rest)
    notation += ["the + of LNA"] * bool(locked)
    # A star that ends the text, or follows another, is no linkage.
    if "*" in rest and (notation or len(rest) - rest.count("*") >= _FEWEST_WITH_STARS):
        if text.startswith("*") or text.endswith("*") or "**" in text:
            return None
        rest = rest.replace("*", "")
        notation.append("the * of phosphorothioates")
    # Alone, a small r, m or d among capitals is an IUPAC code that someone wished to stand out.
    if notation or re.search(f"{_SUGAR}.{_SUGAR}", rest):
        bare = re.sub(_SUGAR, "", rest)
        if bare.isupper():
            marks = dict.fromkeys(re.findall(_SUGAR, rest))
            notation += [f"the {mark} of {_SUGARS[mark]}" for mark in marks]
            rest = bare
    if (
        notation
        and rest
        and first_non_nucleotide(rest) is None
        and judge_alphabet(rest).is_mostly_bases
    ):
        return Oligo(rest, list(dict.fromkeys(notation)))
    return None


def as_bases(text: str, name: str) -> str:
    """A sequence that was typed, less any notation, of which the user is warned."""
    if oligo := read_oligo(text):
        warn(oligo.remark(name))
        return oligo.bases
    if cause := unread_modification(text):
        raise InputError(f"{name} {cause}")
    inner = without_ends(text)
    return inner if first_non_nucleotide("".join(inner.split())) is None else text


def unread_modification(text: str) -> str | None:
    """The complaint about a modification in text that `read_oligo` declined, if it has one."""
    names = re.findall(r"/[35i][A-Za-z0-9-]{2,20}/", text)
    for name in [name for name in names if _base_of(name) is None] or names:
        return f"has the modification {name}; write the base that it stands for, if any"
    return None


def _base_of(modification: str) -> str | None:
    """The base that it stands for, which may be none; or None if there is no telling."""
    name = modification.strip("/[]()-")
    if found := re.fullmatch(_MODIFIED_BASE, name):
        return found[1]
    is_at_an_end = modification.startswith(("/5", "/3"))
    return "" if is_at_an_end or re.fullmatch(f"i?{_LABEL}(?:-{_LABEL})?", name) else None
