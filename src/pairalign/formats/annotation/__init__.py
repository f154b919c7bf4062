"""The features of a sequence, from GenBank, EMBL, SnapGene, GFF3 or GTF."""

import re
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

from pairalign import limits
from pairalign.errors import InputError, warn
from pairalign.files.textfile import Source, open_text
from pairalign.formats.annotation.features import Annotation, Feature, Part
from pairalign.formats.detect import BINARY_STARTS
from pairalign.formats.parsers.common import FLAT_FILE_START

__all__ = ["Annotation", "Feature", "Part", "Subject", "read_annotation"]

_MOST_TITLE_LINES = 100


class Subject(NamedTuple):
    """A sequence whose features are wanted."""

    name: str
    letters: str
    circular: bool | None = None
    """None leaves it to the file."""


def read_annotation(
    source: Source, subjects: Sequence[Subject], is_own: bool = False
) -> list[Annotation]:
    """What a file says of each sequence. With `is_own` they came from it, in this order."""
    from pairalign.formats.annotation import entries, gff  # They would slow every start.
    from pairalign.formats.parsers import flatfile

    with open_text(source) as file:
        file.read_more()
        if file.data.startswith(BINARY_STARTS["snapgene"]):
            if subjects[1:]:
                raise InputError(
                    f"{file.name} describes one sequence, but the reference has {len(subjects):,}"
                )
            content = file.rest(limits.MAX_SEQUENCE_LENGTH)
            return [entries.from_snapgene(content, file.name, len(subjects[0].letters))]
        lines = ((number, line) for number, line in file.numbered_lines() if line.strip())
        first = list(islice(lines, _MOST_TITLE_LINES + 1))
        starts = [k for k, (_, line) in enumerate(first) if re.match(FLAT_FILE_START, line.strip())]
        if not starts:
            described = gff.by_sequence(chain(first, lines), file.name)
            chosen = _paired([[name] for name in described], subjects, file.name)
            groups = list(described.values())
            return [
                Annotation() if k is None else gff.annotation(groups[k], *subject[1:])
                for k, subject in zip(chosen, subjects, strict=True)
            ]
        (number, line), *rest = first[starts[0] :]
        found = list(flatfile.entries(file, chain([(number, line.strip())], rest, lines), True))
        names = [[entry.name, *entry.names] for entry in found]
        is_only = not subjects[1:] and not any(_is_among(subjects[0], each) for each in names)
        chosen = (
            [*range(len(subjects))] if is_own or is_only else _paired(names, subjects, file.name)
        )
        return [
            Annotation() if k is None else entries.from_entry(found[k], file.name, len(letters))
            for k, (_, letters, _) in zip(chosen, subjects, strict=True)
        ]


def _is_among(subject: Subject, names: list[str]) -> bool:
    """An accession may have lost its version."""
    return subject.name in names or subject.name.rpartition(".")[0] in names


def _paired(described: list[list[str]], subjects: Sequence[Subject], file: str) -> list[int | None]:
    """Which of the described sequences each subject is. If both are alone, names do not matter."""
    if len(described) == len(subjects) == 1:
        return [0]
    index = {name: k for k, names in reversed(list(enumerate(described))) for name in names}
    chosen = [index.get(name, index.get(name.rpartition(".")[0])) for name, *_ in subjects]
    taken = set(chosen)
    absent = [names[0] for k, names in enumerate(described) if k not in taken]
    bare = [subject.name for subject, k in zip(subjects, chosen, strict=True) if k is None]
    if bare and not subjects[1:]:
        raise InputError(
            f"{file} describes {len(absent):,} sequences, such as {absent[0]!r} and "
            f"{absent[1]!r}, but not the reference, {bare[0]!r}; give it that name in the first "
            "column"
        )
    if absent and subjects[1:]:
        others = f" and {len(absent) - 1:,} more" if absent[1:] else ""
        problem = f"{file} describes {absent[0]!r}{others}, which the reference does not have"
        if bare:
            raise InputError(f"{problem}, and not its record {bare[0]!r}; make the names agree")
        warn(f"{problem}; those features are left out")
    return chosen
