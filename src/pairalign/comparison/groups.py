"""Which reads, traces or contigs make one sample."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from pairalign.comparison.samples import Read, Sample, stem
from pairalign.errors import InputError, warn
from pairalign.files.escape import clipped, word

Grouping = str | re.Pattern[str]
"""`file`, `folder`, or a pattern."""


def as_grouping(group: object) -> Grouping:
    """Check what the user gave."""
    if group in ("file", "folder"):
        return str(group)
    if not isinstance(group, str | re.Pattern) or not group:
        raise InputError(
            f"group must be 'file', 'folder' or a regular expression, not {group!r}", option="group"
        )
    try:
        return re.compile(group)
    except re.error as error:
        raise InputError(
            f"group is neither 'file', 'folder' nor a regular expression: {error}", option="group"
        ) from None


def grouped(reads: Iterable[Read], grouping: Grouping) -> Iterator[Sample]:
    """Samples in the order of their first reads. A refused read stays a sample of its own."""
    if grouping == "file":
        runs = groupby(reads, lambda read: _path(read, "file"))
        groups: Iterable[tuple[str, list[Read]]] = ((stem(path), list(run)) for path, run in runs)
    elif isinstance(grouping, str):
        folders = defaultdict(list)
        for read in reads:
            folders[os.path.dirname(os.path.abspath(_path(read, grouping)))].append(read)
        groups = ((os.path.basename(folder) or folder, some) for folder, some in folders.items())
    else:
        groups = _by_pattern(reads, grouping)
    for name, members in groups:
        refused = [read for read in members if read.refusal]
        if usable := tuple(read for read in members if not read.refusal):
            yield Sample(word(name), usable, True)
        else:  # A clone that has nothing else must not vanish from the plate.
            yield Sample(word(name), (refused.pop(0),))
        yield from (Sample(read.record.id, (read,)) for read in refused)


def _path(read: Read, grouping: str) -> str:
    if not read.file:
        raise InputError(
            f"group is {grouping!r}, but {read.record.id!r} came from no file; "
            "give files, or a regular expression for the names",
            option="group",
        )
    return read.file


def _by_pattern(reads: Iterable[Read], pattern: re.Pattern[str]) -> list[tuple[str, list[Read]]]:
    """A record's own name is tried first, then its file's name, and then the file's whole path."""
    groups: dict[tuple[str, int], list[Read]] = defaultdict(list)
    strays = []
    for number, read in enumerate(reads, 1):
        names = read.record.id, os.path.basename(read.file), read.file
        found = (pattern.search(name) for name in names if name)
        name = next(filter(None, (each[min(pattern.groups, 1)] for each in found if each)), "")
        groups[name or read.record.id, number * (not name)].append(read)
        strays += [read] * (not name)
    if strays:
        example = f"{strays[0].record.id!r}" + f" in {strays[0].file}" * bool(strays[0].file)
        shown = clipped(pattern.pattern, 60)
        if len(strays) == number:
            raise InputError(
                f"group is '{shown}', which matches no name of a record or a file, "
                f"such as {example}",
                option="group",
            )
        others = f" or {len(strays) - 1:,} more" * (len(strays) > 1)
        warn(f"the pattern '{shown}' does not match {example}{others}; each is a sample of its own")
    return [(name, members) for (name, _), members in groups.items()]
