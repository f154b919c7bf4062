"""Many reads or traces of one clone as one sample."""

import csv
import io
import random
import re
import warnings

import pytest
from chromatograms import abi, simulate
from clones import planted, turned
from commandline import invoke
from support import fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign.comparison.verdicts import outcome
from pairalign.sequences import reverse_complement

LETTERS = random_letters(random.Random(1), 600)
CHANGED = LETTERS[:300] + "CGTA"["ACGT".index(LETTERS[300])] + LETTERS[301:]
SHORTER = LETTERS[:300] + LETTERS[304:]
KINDS = (None, None, "substitution", "small", "inversion", "deletion", "insertion")


def together(*reads, reference=LETTERS, **options):
    """A read is its letters, or those and one quality for them all."""
    pairs = [(read, None) if isinstance(read, str) else read for read in reads]
    records = [
        pa.Record(f"s_{k}", "", letters, quality and chr(33 + quality) * len(letters))
        for k, (letters, quality) in enumerate(pairs)
    ]
    [found] = pa.compare(reference, records, group="(s)_", **options)
    return found


def kinds(found):
    return [row.kind for row in found.changes]


@pytest.mark.parametrize(("other", "kind"), [(CHANGED, "substitution"), (SHORTER, "deletion")])
def test_the_majority_wins_by_quality_and_a_real_disagreement_is_mixed(other, kind):
    assert kinds(together(other, other, LETTERS)) == [kind]
    assert kinds(together(other, LETTERS, LETTERS)) == []
    assert kinds(together((other, 40), (LETTERS, 15))) == [kind]
    assert kinds(together((other, 15), (LETTERS, 40))) == []
    assert kinds(together((other, 40), (LETTERS, 35))) == ["mixed"]
    assert kinds(together(*[other] * 3, *[LETTERS] * 7)) == ["mixed"]
    assert kinds(together(*[other] * 2, *[LETTERS] * 18)) == []


def test_reads_fill_one_anothers_holes_and_poor_ones_add_up():
    found = together(
        LETTERS[:200] + "N" * 20 + LETTERS[220:400],
        reverse_complement(CHANGED[150:290]),
        LETTERS[380:],
    )
    assert (kinds(found), round(found.depth, 2), len(found.parts)) == ([], 1.27, 3)
    assert "identical; depth 1.3" in str(found)
    found = together((LETTERS[:400], 12), (LETTERS[200:], 12))
    assert [row[:3] for row in found.changes] == [("missing", 1, 200), ("missing", 401, 600)]


def test_a_stranger_among_the_reads_is_named():
    found = together(LETTERS, random_letters(random.Random(2), 600))
    assert "1 of 2 reads unrelated" in str(found)
    assert "s_1 could not be placed" in str(found)


def test_one_chimera_is_outvoted_and_a_second_template_is_not():
    chimera = LETTERS[:300] + reverse_complement(LETTERS[400:])
    assert kinds(together(chimera, *[LETTERS] * 9)) == []
    [row] = together(*[chimera] * 5, *[LETTERS] * 5).changes
    assert (row.kind, row.mixed_kind, row.doubt) == ("mixed", "junction", "in 5 of 10 reads")


@pytest.mark.parametrize("other", [CHANGED, SHORTER, LETTERS[:200] + LETTERS[300:]])
def test_two_templates_are_mixed_among_noisy_reads(other):
    rng = random.Random(3)
    found = together(*(mutated(rng, each, 0.05) for each in [other, LETTERS] * 20))
    assert kinds(found) == ["mixed"]


def test_ways_to_group(tmp_path):
    for name, letters in ("x/a", LETTERS[:400]), ("y/a", LETTERS), ("x/b", LETTERS[200:]):
        (path := tmp_path / f"{name}.fa").parent.mkdir(exist_ok=True)
        path.write_text(f">{name[0]}_1\n{letters}\n>other\n{letters}\n")
    paths = [tmp_path / f"{name}.fa" for name in ("x/a", "y/a", "x/b")]

    def sizes(group, files=paths):
        return [(each.name, len(each.reads)) for each in pa.compare(LETTERS, files, group=group)]

    assert sizes("folder") == [("x", 4), ("y", 2)]
    assert sizes("file", paths[1:]) == [("a", 2), ("b", 2)]
    assert sizes(r"(\w)\.fa") == [("a", 4), ("b", 2)]
    with pytest.warns(pa.PairalignWarning, match="does not match 'other' in .*b.fa"):
        assert sizes("(.)_1", paths[2:]) == [("x", 1), ("other", 1)]
    with pytest.warns(pa.PairalignWarning, match="more than one sample is called 'a'"):
        assert len(dict(sizes("file"))) == 3
    with pytest.raises(pa.InputError, match="came from no file"):
        sizes("file", [LETTERS])


def test_two_traces_of_one_amplicon_make_one_sample():
    traces = sorted(shared("data/traces").glob("Achl*"))
    [found] = pa.compare(traces[0], traces, group="(Achl)_")
    assert set(kinds(found)) <= {"missing", "uncovered", "unaligned"}
    assert found.depth > 1.7


def plate(rng, wells, length):
    """Four constructs with one backbone, and for each well its construct, letters and change."""
    backbone = random_letters(rng, length - 500)
    constructs = {
        f"p{k}": backbone[:200] + random_letters(rng, 500) + backbone[200:] for k in range(3)
    }
    constructs["p3"] = (
        constructs["p2"][:450]
        + "CGTA"["ACGT".index(constructs["p2"][450])]
        + constructs["p2"][451:]
    )
    clones = {}
    for well in range(wells):
        name, kind = f"p{well % 4}", rng.choice(KINDS)
        letters, at = constructs[name], rng.randrange(500, 650)
        if kind == "substitution":
            letters = letters[:at] + "CGTA"["ACGT".index(letters[at])] + letters[at + 1 :]
        elif kind == "small":
            letters, kind = letters[:at] + letters[at + rng.randrange(1, 4) :], "deletion"
        elif kind:
            letters = letters[:400] + planted(rng, letters[400:1000], [kind])[0] + letters[1000:]
        clones[f"{'ABCDEFGH'[well // 12]}{well % 12 + 1:02}"] = name, letters, kind
    return constructs, clones


def check(clones, summary, right):
    rows = list(csv.DictReader(io.StringIO(summary), delimiter="\t"))
    assert [row["sample"] for row in rows] == list(clones)
    for row, (name, _, kind) in zip(rows, clones.values(), strict=True):
        counts = {
            k: int(row[k])
            for k in ("substitution", "insertion", "deletion", "inversion", "junction", "mixed")
        }
        assert row["reference"] == name, row
        assert row["verdict"] == ("changed" if kind else right), row
        assert {k: n for k, n in counts.items() if n} == ({kind: 1} if kind else {}), row


def written(path, sequences):
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in sequences.items()))
    return path


def traces_of(folder, clones):
    """From 100 letters into each clone, and from 400 before its end."""
    for seed, (well, (_, letters, _)) in enumerate(clones.items()):
        for side, read in ("F", letters[100:950]), ("R", reverse_complement(letters[:-400])[:850]):
            trace = simulate(read, head=20, tail=60, seed=2 * seed + (side == "R"))
            (folder / f"{well}_{side}.ab1").write_bytes(abi(trace, f"{well}_{side}"))
    return sorted(folder.glob("*.ab1"))


@pytest.mark.parametrize("seed", fuzz_seeds(1))
def test_a_plate_of_traces(seed, tmp_path):
    constructs, clones = plate(random.Random(seed), 96, 1500)
    files = written(tmp_path / "constructs.fa", constructs), *traces_of(tmp_path, clones)
    done = invoke("compare", *files, "--circular", "--group", "(.*)_[FR]", "-f", "summary")
    check(clones, done.stdout, "unchanged where read")


@pytest.mark.parametrize("seed", fuzz_seeds(1))
def test_a_plate_of_noisy_long_reads(seed, tmp_path):
    rng = random.Random(seed)
    constructs, clones = plate(rng, 96, 1500)
    for well, (_, letters, _) in clones.items():
        reads = (mutated(rng, turned(rng, letters), 0.06) for _ in range(20))
        text = "".join(f"@{k}\n{read}\n+\n{'-' * len(read)}\n" for k, read in enumerate(reads))
        (tmp_path / f"{well}.fq").write_text(text)
    files = written(tmp_path / "constructs.fa", constructs), *sorted(tmp_path.glob("*.fq"))
    check(
        clones,
        invoke("compare", *files, "--circular", "--group", "file", "-fsummary").stdout,
        "identical",
    )


PLASMID = random_letters(random.Random(2), 1500)
INSERT = random_letters(random.Random(3), 300)


def noisy(letters, count, seed=0):
    rng = random.Random(seed)
    return [mutated(rng, turned(rng, letters), 0.05) for _ in range(count)]


@pytest.mark.parametrize(
    ("other", "kind"),
    [
        (PLASMID[:500] + PLASMID[900:], "deletion"),
        (PLASMID[:500] + PLASMID[515:], "deletion"),
        (PLASMID[:500] + INSERT + PLASMID[500:], "insertion"),
        (PLASMID[:700] + PLASMID[500:], "insertion"),
    ],
    ids=["long", "short", "insert", "duplication"],
)
def test_noisy_reads_show_a_gap_that_all_or_half_of_them_have(other, kind):
    found = together(*noisy(other, 8), *noisy(PLASMID, 8, 1), reference=PLASMID, circular=True)
    assert [(row.kind, row.mixed_kind) for row in found.changes] == [("mixed", kind)]
    # Reads that end within the change add nothing to it.
    pieces = [read[:900] for read in noisy(other, 30)]
    assert kinds(together(*pieces, reference=PLASMID, circular=True)) == [kind]


def test_an_even_split_that_is_too_shallow_to_prove_is_not_identical():
    other = PLASMID[:500] + PLASMID[501:]
    found = together(*noisy(other, 7), *noisy(PLASMID, 8, 1), reference=PLASMID, circular=True)
    assert kinds(found) == ["missing"]


@pytest.mark.parametrize("seed", [23, 44, 46])
def test_errors_do_not_hide_that_only_half_of_the_reads_have_a_gap(seed):
    rng = random.Random(seed)
    letters = random_letters(rng, 400)
    reads = [mutated(rng, each, 0.04) for each in [letters, letters[:200] + letters[201:]] * 8]
    found = together(*reads, reference=letters)
    assert [row.kind for row in found.changes if 180 < row.position < 220] == ["missing"]


@pytest.mark.parametrize("seed", range(2))
def test_a_swapped_insert_in_half_of_the_reads_is_one_mixed_line(seed):
    rng = random.Random(seed)
    letters = random_letters(rng, 1200)
    other = letters[:400] + random_letters(rng, 300) + letters[800:]
    found = together(
        *(mutated(rng, each, 0.04) for each in [letters, other] * 8), reference=letters
    )
    verdict, *_, line = str(found).splitlines()
    assert verdict == "s: no change that all of it has; 1 mixed replacement; depth 16.0"
    assert re.search(r"mixed (39.|40.) replaced by (29.|30.)  in 8 of 16 reads$", line)
    with pytest.warns(UserWarning, match="a stretch unlike the reference"):
        pa.write(found, io.StringIO(), "tsv")
    for format in "html", "vcf", "summary":
        with warnings.catch_warnings(action="ignore"):
            pa.write(found, io.StringIO(), format)


def test_a_stray_read_changes_nothing_and_two_constructs_are_a_mixture():
    first, second = (PLASMID[:400] + each + PLASMID[400:] for each in (INSERT, LETTERS[:300]))
    records = [pa.Record(*each) for each in (("a", "", first), ("b", "", second))]
    options = {"reference": [*records, pa.Record("c", "", LETTERS[300:])], "circular": True}
    reads = noisy(first, 14)
    assert kinds(together(*reads, *noisy(second, 1), **options)) == []
    assert set(kinds(together(*reads, *noisy(LETTERS[300:], 1), **options))) <= {
        "missing",
        "uncovered",
    }
    assert "mixture" in repr(together(*reads, *noisy(second, 14), **options))
    assert "mixture" not in repr(together(first, LETTERS[300:], **options))


def test_a_clone_with_only_an_empty_file_keeps_its_name(tmp_path):
    for name, text in ("one", f">read\n{LETTERS}\n"), ("two", ""):
        (tmp_path / name).mkdir()
        (tmp_path / name / "reads.fa").write_text(text)
    with pytest.warns(UserWarning, match="'two' is not compared"):
        found = list(pa.compare(LETTERS, sorted(tmp_path.glob("*/*")), group="folder"))
    assert [(each.name, bool(each.refusal)) for each in found] == [("one", False), ("two", True)]
    pa.write(found, summary := tmp_path / "summary.tsv", "summary")
    rows = csv.DictReader(summary.read_text().splitlines(), delimiter="\t")
    assert [row["proven"] for row in rows] == ["yes", "no"]


@pytest.mark.parametrize("strand", [1, -1])
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("usual", "counts"), [("I", True), ("&", False)])
def test_one_poor_letter_does_not_hide_a_wrong_insert(usual, counts, side, strand):
    insert, marks = random_letters(random.Random(2), 300), usual * 150 + "&" + usual * 149
    letters, quality = (
        "".join([LETTERS[200:400], insert][::side]),
        "".join(["I" * 200, marks][::side]),
    )
    letters = letters if strand > 0 else reverse_complement(letters)
    [found] = pa.compare(LETTERS, [pa.Record("s_F", "", letters, quality[::strand])], group="(s)_")
    assert ("unaligned" in kinds(found), outcome(found) == "unclear") == (counts, counts)


@pytest.mark.parametrize("group", [None, "file"])
@pytest.mark.parametrize(
    ("reference", "expected"),
    [(LETTERS[100:400], "unchanged where read"), (LETTERS[100:400] + "AC" * 50, "unclear")],
)
def test_a_trace_may_run_on_past_the_reference(reference, expected, group, tmp_path):
    trace = simulate(LETTERS)
    trace.qualities[500] = 5
    (path := tmp_path / "clone.ab1").write_bytes(abi(trace))
    [found] = pa.compare(reference, path, group=group)
    assert (kinds(found).count("unaligned"), outcome(found)) == (2, expected)


def test_a_contaminated_clone_is_nowhere_called_identical(tmp_path):
    found = together(LETTERS, random_letters(random.Random(2), 400))
    assert str(found).startswith("s: no changes; depth 1.0; 1 of 2 reads unrelated")
    pa.write([found], report := tmp_path / "report.html")
    assert ">identical" not in report.read_text()


@pytest.mark.parametrize(("good", "is_poor"), [(12, True), (60, True), (500, False)])
def test_a_failed_read_is_told_from_a_foreign_one(good, is_poor):
    letters = random_letters(random.Random(2), 600)
    [found] = pa.compare(LETTERS, [pa.Record("s", "", letters, ("I" * good).ljust(600, "&"))])
    line, text = f"s: unrelated, but only {good // 6}% of it is good enough", str(found)
    assert (text.startswith(line), "--min-quality" in text) == (is_poor, is_poor)
