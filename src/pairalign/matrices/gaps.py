"""Gap costs in a matrix file, as LASTZ, BLASTZ and LAST write them.

All three charge open + k * extend, as pairalign does.
"""

import re

from pairalign.decimals import thousandths
from pairalign.errors import InputError
from pairalign.files.textfile import TextFile

_SETTING = re.compile(r"(?:^|[,;\s])(gap_open_penalty|gap_extend_penalty|O|E)\s*=\s*(\S*)", re.I)
_LAST_OPTION = re.compile(r"\s(-[abAB])\s*(\S*)")
_OTHER_SETTING = re.compile(r"\w+\s*=")
_OTHER_WORDING = re.compile(r"(?>.*?\bgap)(?>.*?(open|exten|exist|penalt|cost)).*\d", re.I)
_NAMES = {
    **dict.fromkeys(("gap_open_penalty", "o", "-a"), "opening"),
    **dict.fromkeys(("gap_extend_penalty", "e", "-b"), "extending"),
}


class GapCosts:
    """Collects the gap costs from the lines of one file."""

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._costs: dict[str, int] = {}
        self._first_line = 0

    def take(self, number: int, line: str) -> bool:
        """Note any gap cost on a line, and tell whether the line is a setting."""
        text = line.partition("#")[0]
        is_last = line.startswith("#last ")
        settings = _LAST_OPTION.findall(line) if is_last else _SETTING.findall(text)
        for key, value in settings:
            self._note(number, key, value.rstrip(",;"))
        if not settings and _OTHER_WORDING.match(text):
            self._file.warn(
                number,
                "these gap costs are not used, as programs differ in what they mean; "
                "write 'gap_open_penalty = N' and 'gap_extend_penalty = N', or make it a # comment",
            )
        return bool(settings or _OTHER_SETTING.match(text))

    def found(self) -> tuple[int, int] | None:
        """The costs of opening and extending, in thousandths."""
        if len(self._costs) == 1:
            (given,) = self._costs
            lacking = "gap_open_penalty" if given == "extending" else "gap_extend_penalty"
            raise self._file.error(
                self._first_line, f"only the cost of {given} a gap is given; add '{lacking} = N'"
            )
        return (self._costs["opening"], self._costs["extending"]) if self._costs else None

    def _note(self, number: int, key: str, text: str) -> None:
        name = _NAMES[key.lower()]
        if not re.fullmatch(r"[0-9]+(\.[0-9]*)?|\.[0-9]+", text):
            raise self._file.error(
                number, f"the cost of {name} a gap is {text[:20]!r}; write a number, zero or more"
            )
        try:
            cost = thousandths(float(text), f"the cost of {name} a gap")
        except InputError as error:
            raise self._file.error(number, str(error)) from None
        self._first_line = self._first_line or number
        if self._costs.setdefault(name, cost) == cost:
            return
        if key[0] != "-":
            raise self._file.error(number, f"the cost of {name} a gap is given twice; keep one")
        self._file.warn(
            number, f"{key} {text} is not used, as insertions and deletions cost the same"
        )
