"""Reading a reference, which is one record or several."""

import io
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from typing import Any, NamedTuple

from pairalign import limits
from pairalign.comparison.letters import masked, tidied
from pairalign.comparison.peaks import masked_by_peaks
from pairalign.comparison.reference import Reference
from pairalign.errors import InputError, warn
from pairalign.files.bytestream import Source, open_source, source_name
from pairalign.files.escape import word
from pairalign.formats.annotation import Annotation, Subject, read_annotation
from pairalign.formats.reader import SequenceFile
from pairalign.packed.intake import is_single
from pairalign.scoring.translation import check_genetic_code
from pairalign.sequences import Record, as_sequence, class_names, named

_ANNOTATED = ("genbank", "embl", "snapgene", "gff")
_PLAIN_LETTERS = "ACGTUNacgtun-"


class _Given(NamedTuple):
    record: Record
    notes: Annotation


def is_file(value: object) -> bool:
    """Whether an argument is a file rather than a sequence, which has no dot and no slash.

    Most letters are ambiguity codes, so a word such as `variants` would pass for a sequence.
    """
    if isinstance(value, str):
        if len(value) >= 4096 or not value.strip(_PLAIN_LETTERS):
            return value == "-"
        if "." in value or os.path.dirname(value) or os.path.isfile(value):
            return True
        others = sum(letter not in _PLAIN_LETTERS for letter in value)
        is_word = len(value) < 256 and not (value.isupper() and value.isalpha())
        return is_word and 4 * others >= len(value)
    return isinstance(value, os.PathLike) or hasattr(value, "readline")


def as_references(
    given: Any,
    annotation: Source | None,
    circular: bool | None,
    min_quality: int,
    genetic_code: int | None = None,
    reader: Callable[[Source], SequenceFile] = SequenceFile,
) -> tuple[Reference, ...]:
    """The records that a file, a sequence or several of either give. The rest overrides them."""
    place = f"{source_name(given)}: " if is_file(given) else ""
    found = list(_records(given, reader, with_features=annotation is None))
    if not found:
        raise InputError("the reference has no sequences in it")
    [(name, count)] = Counter(word(record.id) for record, _ in found).most_common(1)
    if count > 1:
        raise InputError(
            f"{place}{count:,} records of the reference are called {name!r}; "
            "give each a name of its own"
        )
    subjects = [
        Subject(
            record.id,
            _letters(record, place, min_quality),
            notes.circular or None if circular is None else bool(circular),
        )
        for record, notes in found
    ]
    notes = [each.notes for each in found]
    if annotation is not None:
        notes = read_annotation(annotation, subjects)
    code = None if genetic_code is None else check_genetic_code(genetic_code)
    references = []
    for (record, _), (name, letters, shape), own in zip(found, subjects, notes, strict=True):
        features = sorted(own.features, key=lambda feature: min(feature.parts))
        if code:
            features = [each._replace(code=each.code and code) for each in features]
        shape = own.circular if shape is None else shape
        references.append(
            Reference(name, letters, shape, tuple(features), record.quality is not None)
        )
    return tuple(references)


def check_size(letters: int, what: str) -> None:
    """Refuse what is far larger than a bacterium's genome."""
    if letters > limits.MAX_COMPARED_LENGTH:
        raise InputError(
            f"{what} has more than {limits.MAX_COMPARED_LENGTH:,} letters, which is the most "
            "that can be compared; take a chromosome or a region at a time"
        )


def _letters(record: Record, place: str, min_quality: int) -> str:
    if "-" in record.sequence:
        raise InputError(
            f"{place}reference {record.id!r} has gaps, so its positions are unclear; "
            "take out every '-'"
        )
    letters = masked(*tidied(record, "reference", place)[2:], min_quality)
    if not letters.strip("N"):
        quality = f" of quality {min_quality} or more" * (record.quality is not None)
        raise InputError(f"{place}reference {record.id!r} has no known letters{quality}")
    return letters


def _records(
    given: Any, reader: Callable[[Source], SequenceFile], with_features: bool
) -> Iterator[_Given]:
    if isinstance(given, Mapping):
        given = [named(as_sequence(v, "reference"), "")._replace(id=k) for k, v in given.items()]
    is_one = is_file(given) or is_single(given) or not hasattr(given, "__iter__")
    letters = 0
    for number, each in enumerate([given] if is_one else given, 1):
        if is_file(each):
            yield from _read(each, reader, with_features)
            continue
        record = named(as_sequence(each, "reference"), f"reference{'' if is_one else number}")
        check_size(letters := letters + len(record.sequence), "the reference")
        if "Bio.SeqRecord" in class_names(each):
            from pairalign.formats.annotation.entries import from_seq_record

            yield _Given(record, from_seq_record(each, "the reference", len(record.sequence)))
        else:
            yield _Given(record, Annotation())


def _read(
    source: Source, reader: Callable[[Source], SequenceFile], with_features: bool
) -> list[_Given]:
    name = source_name(source)
    again = _rereadable(source, name)
    file = reader(again())
    found, letters = [], 0
    for batch in file.batches():
        check_size(letters := letters + int(batch.lengths.sum()), f"the reference, {name},")
        for index, sequence in enumerate(batch):
            record = named(sequence, "reference")
            if batch.traces is not None and record.quality is None:
                record = tidied(record, "reference", f"{name}: ")
                record = masked_by_peaks(record, batch.traces[index])
            is_circle = batch.circular is not None and bool(batch.circular[index])
            found.append(_Given(record, Annotation(circular=is_circle)))
    if not found:
        raise InputError(f"{name} has no sequences in it")
    if not with_features or file.format not in _ANNOTATED:
        return found
    subjects = [Subject(record.id, record.sequence.upper()) for record, _ in found]
    try:
        own = read_annotation(again(), subjects, is_own=True)
    except InputError as error:
        warn(f"{error}; going on without features")
        return found
    return [
        _Given(record, Annotation(features, notes.circular or is_circle))
        for (record, notes), (features, is_circle) in zip(found, own, strict=True)
    ]


def _rereadable(source: Source, name: str) -> Callable[[], Source]:
    """Letters and features are read in turn, so a pipe's content is kept."""
    if isinstance(source, str | os.PathLike) and source != "-" and os.path.isfile(source):
        return lambda: source
    with ExitStack() as cleanup:
        data = open_source(source, cleanup).read()

    def reopened() -> Source:
        file = io.StringIO(data) if isinstance(data, str) else io.BytesIO(data)
        file.name = name
        return file

    return reopened
