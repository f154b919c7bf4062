"""Plain text as records, one for each line, for a command that can search any text."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from pairalign.files.textfile import Source, TextFile
from pairalign.formats.parsers.common import FLAT_FILE_START, Parsed
from pairalign.formats.reader import SequenceFile
from pairalign.packed import Packed
from pairalign.sequences import Record

_SAMPLE_BYTES = 4096
_RECORD_START = rf"\s*(?:[>@]|{FLAT_FILE_START})"
_LIKE_SEQUENCE = r"\0|[A-Za-z*]{25}|[A-Z]{10} ?[A-Z]{5}|(?i:[ACGTUN]{8})"
_WORD = r"(?<!\S)\w?[^\WA-Z\d_]{1,9}[,.;:!?]?(?!\S)"
"""Short, and in lower case after its first letter."""


class SequencesOrText(SequenceFile):
    """Reads as `SequenceFile` does, but for a file of words, whose `format` is `text`."""

    def __init__(self, source: Source, *, is_text: bool = False, **options: Any) -> None:
        """With `is_text`, any file is taken for text unless it starts as a record does."""
        super().__init__(source, **options)
        self._is_text = is_text

    def _parse(self, file: TextFile) -> Iterator[Packed | Parsed]:
        file.read_more()
        sample = file.data[:_SAMPLE_BYTES].decode("utf-8-sig", "ignore")
        if re.match(_RECORD_START, sample) or not (self._is_text or _is_prose(sample)):
            return super()._parse(file)
        self.format = "text"
        return (
            Parsed(Record(f"line{k}", "", as_seen(line)), k) for k, line in file.numbered_lines()
        )


def as_seen(text: str) -> str:
    """One spelling for what looks the same: accents joined to their letters, and plain blanks."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _is_prose(sample: str) -> bool:
    """Whether the lines hold mostly words, several to a line, and nothing like a sequence."""
    words = [word for word in re.findall(_WORD, sample) if word.lower().strip("acgtun")]
    lines = [line for line in sample.splitlines() if line.strip()]
    return (
        len(words) > max(len(sample.split()) / 2, len(lines))
        and not re.search(_LIKE_SEQUENCE, sample)
        and not any(line.startswith(">") for line in lines)
    )
