"""What `compare` will not guess: the ends of reads, records that it cannot read, and paths."""

import json
import random

import pytest
from chromatograms import abi, simulate
from support import random_letters, run

import pairalign as pa
from pairalign.comparison.changes import MUTATIONS
from pairalign.sequences import reverse_complement

REFERENCE = random_letters(random.Random(4), 600)


def certain(found):
    return [row for row in found.changes if row.kind in MUTATIONS and not row.doubt]


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("step", [1, -1])
def test_a_read_that_ends_just_past_a_deletion_states_no_other_change(step, circular):
    rng, stated = random.Random(5), 0
    for _ in range(300):
        cut, size, past = rng.randrange(200, 400), rng.randint(1, 20), rng.randint(1, 14)
        read = (REFERENCE[cut - 150 : cut] + REFERENCE[cut + size :][:past])[::step]
        origin = (cut + rng.randint(-5, 5)) * circular
        reference = (REFERENCE[origin:] + REFERENCE[:origin])[::step]
        [found] = pa.compare(
            reference, [rng.choice([read, reverse_complement(read)])], circular=circular
        )
        rows = certain(found)
        assert {row.kind for row in rows} <= {"deletion"}
        assert sum(len(row.reference) for row in rows) in (0, size)
        stated += bool(rows)
        extra = sum(len(row.observed) for row in found.changes if row.kind == "unaligned")
        assert found.called + extra == len(read) + size * bool(rows)
    assert stated > 30


def test_a_read_that_ends_in_or_just_past_an_insertion_states_no_gap():
    rng = random.Random(6)
    for _ in range(200):
        cut, letters = rng.randrange(200, 400), random_letters(rng, rng.randint(1, 12))
        read = REFERENCE[cut - 150 : cut] + letters + REFERENCE[cut:][: rng.randint(0, 3)]
        [found] = pa.compare(REFERENCE, [read])
        assert {row.kind for row in certain(found)} <= {"substitution"}


@pytest.mark.parametrize(("end", "is_certain"), [(301, False), (310, True)])
def test_a_substitution_is_uncertain_only_at_an_open_end(end, is_certain):
    read = REFERENCE[100:300] + reverse_complement(REFERENCE[300]) + REFERENCE[301:end]
    [found] = pa.compare(REFERENCE, [read])
    assert [row.position for row in found.changes if row.kind == "substitution"] == [301]
    assert bool(certain(found)) == is_certain == ("uncertain" not in repr(found))
    assert certain(next(pa.compare(REFERENCE[:end], [read])))


def test_the_others_are_compared_in_python():
    with pytest.warns(pa.PairalignWarning, match="'sample2' is not compared: .* has 'E'"):
        first, second, third = pa.compare(REFERENCE, [REFERENCE, "MSKGEE", REFERENCE])
    assert (first.changes, first.refusal, third.changes) == ([], None, [])
    assert ([row.kind for row in second.changes], second.related) == (["refused"], False)
    assert "has 'E' at position 5" in second.refusal


@pytest.mark.parametrize("format", ["text", "tsv", "json", "vcf", "fasta"])
def test_every_format_names_what_was_not_compared(format, tmp_path):
    last = REFERENCE[:300] + REFERENCE[305:]
    files = {
        "r.fa": f">r\n{REFERENCE}".encode(),
        "a.fa": f">protein\nMSKGEE\n>good\n{REFERENCE}".encode(),
        "cut.ab1": abi(simulate(REFERENCE))[:999],
        "empty.fa": b"",
        "b.fq": b"@one\nACGT\n+\nIIII\n@two\nACGT\n+\nI\n",
        "c.fa": f">last\n{last}".encode(),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    flags = "-f", format, "-o", "out", "--plot", "out.svg"
    done = run("compare", *files, *flags, status=1, cwd=tmp_path)
    assert "'protein' and 3 more could not be compared" in done.stderr
    text = (tmp_path / "out").read_text()
    for part in "has 'E'", "cut off", "no sequences", "rest of this file was not read", "last":
        assert part in text
    assert "refused" in (tmp_path / "out.svg").read_text()
    if format == "json":
        names = [row["sample"] for row in map(json.loads, text.splitlines()) if "refusal" in row]
        assert names == ["protein", "cut", "empty", "b"]


@pytest.mark.parametrize("word", ["variants", "data", "clone7", "my_reads", "Reads"])
def test_a_mistyped_path_is_not_read_as_letters(word, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in (REFERENCE, word), (REFERENCE, [word]), (word, [REFERENCE]):
        with pytest.raises(pa.InputError, match="no such file"):
            list(pa.compare(*arguments))
    (tmp_path / "a.fa").write_text(f">a\n{REFERENCE}")
    with pytest.raises(pa.InputError, match="no such file"):
        list(pa.compare(REFERENCE, ["a.fa", word]))
    with pytest.warns(pa.PairalignWarning, match="looks like a file's name"):
        assert list(pa.compare(REFERENCE, [REFERENCE, word]))[1].refusal
    (tmp_path / word).write_text(f">a\n{REFERENCE}")
    assert next(pa.compare(word, word)).changes == []


@pytest.mark.parametrize("letters", ["acgt", "ACGTRYKM", "acgtacgtracgt", ""])
def test_short_sequences_are_still_letters(letters):
    assert next(pa.compare(REFERENCE, [letters])).sample.sequence == letters.upper()
