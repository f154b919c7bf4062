"""The features of a sequence, from GenBank, EMBL, SnapGene, GFF3 or GTF."""

import re
from itertools import chain, islice

from pairalign import limits
from pairalign.files.textfile import Source, open_text
from pairalign.formats.annotation import entries, gff
from pairalign.formats.annotation.features import Annotation, Feature, Part
from pairalign.formats.detect import BINARY_STARTS
from pairalign.formats.parsers.common import FLAT_FILE_START

__all__ = ["Annotation", "Feature", "Part", "read_annotation"]

_MOST_TITLE_LINES = 100


def read_annotation(source: Source, name: str, letters: str, circular: bool | None) -> Annotation:
    """What a file says of the sequence that has this name. Its content tells its format."""
    with open_text(source) as file:
        file.read_more()
        if file.data.startswith(BINARY_STARTS["snapgene"]):
            content = file.rest(limits.MAX_SEQUENCE_LENGTH)
            return entries.from_snapgene(content, file.name, len(letters))
        lines = ((number, line) for number, line in file.numbered_lines() if line.strip())
        first = list(islice(lines, _MOST_TITLE_LINES + 1))
        for index, (_, line) in enumerate(first):
            if re.match(FLAT_FILE_START, line.strip()):
                rest = (text for _, text in chain(first[index + 1 :], lines))
                return entries.from_flat_file(line.strip(), rest, file.name, len(letters))
        return gff.parse(chain(first, lines), file.name, name, letters, circular)
