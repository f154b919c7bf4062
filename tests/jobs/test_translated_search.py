"""DNA against protein, in six frames."""

import io
import json
import pickle
import random

import pytest
from Bio.Data.CodonTable import standard_dna_table
from Bio.Seq import reverse_complement, translate
from commandline import invoke
from support import HAEMOGLOBINS, fuzz_seeds, random_letters, shared

import pairalign as pa

ALPHA, BETA = pa.read(HAEMOGLOBINS)
PEPTIDE = ALPHA.sequence[10:50]


def coding(protein):
    return "".join(map(standard_dna_table.back_table.__getitem__, protein))


def in_frame(dna, frame):
    letters = (dna if frame > 0 else reverse_complement(dna))[abs(frame) - 1 :]
    return translate(letters[: len(letters) // 3 * 3])


@pytest.fixture
def files(tmp_path):
    (tmp_path / "dna").write_text(f">d\nCCCC{reverse_complement(coding(PEPTIDE))}CC\n")
    (tmp_path / "protein").write_text(f">p\n{PEPTIDE}\n")
    return tmp_path / "dna", tmp_path / "protein"


@pytest.mark.parametrize("seed", fuzz_seeds(1))
@pytest.mark.parametrize("engine", ["native", "numpy"])
@pytest.mark.parametrize("role", ["target", "query"])
def test_each_hit_is_the_best_of_six_frames(role, engine, seed, tiny_blocks):
    rng = random.Random(seed)
    proteins = [ALPHA.sequence[at : at + 12] for at in (0, 30, 60)] + [""]
    genes = [
        random_letters(rng, rng.randrange(9)) + coding(p) + "GATT"[:k]
        for k, p in enumerate(proteins)
    ]
    genes += [*map(reverse_complement, genes[:2]), "", "AC"]
    order = 1 if role == "target" else -1
    targets, queries = (genes, proteins)[::order]
    found = pa.search(iter(targets), queries, translate=role, top=3, engine=engine)
    for query, hits in zip(queries, found, strict=True):
        expected = []
        for index, target in enumerate(targets):
            dna, protein = (target, query)[::order]
            tried = {
                frame: pa.align(*(in_frame(dna, frame), protein)[::order], "protein", mode="local")
                for frame in (1, 2, 3, -1, -2, -3)
            }
            frame = max(tried, key=lambda frame: tried[frame].score)
            expected += [(index, frame, tried[frame])] * (tried[frame].score > 0)
        expected.sort(key=lambda each: -each[2].score)
        assert [(hit.target_index, hit.frame, hit.protein) for hit in hits] == expected[:3]
        for hit in hits:
            whole, start, end = (getattr(hit, role + end) for end in ("", "_start", "_end"))
            row = getattr(hit, f"aligned_{role}").replace("-", "")
            assert in_frame(whole[start:end], 1 if hit.strand == "+" else -1) == row


def test_a_hit_keeps_its_names_and_survives_pickling(files):
    [[hit]] = pa.search(*map(pa.read, files), translate=True)
    for each in hit, pickle.loads(pickle.dumps(hit)):
        assert (each.target_id, each.translated, each.frame, each.strand) == (
            "d",
            "target",
            -3,
            "-",
        )
        assert (each.target_start, each.target_end, each.cigar) == (4, 124, "40=")
        assert each.target_record == next(pa.read(files[0]))
        assert each.evalue == hit.evalue < 1e-15
    assert hit.differences() == []
    with pytest.raises(pa.InputError, match="sam cannot hold translated hits"):
        pa.write([hit], io.StringIO(), "sam")


def test_hits_on_other_dna_differ_though_the_protein_is_the_same():
    one, again, synonym, other_strand = (
        pa.search([dna], ["MKW"], translate="target")[0][0]
        for dna in ("ATGAAATGG", "ATGAAATGG", "ATGAAGTGG", "CCATTTCAT")
    )
    assert one == again
    assert len({one, again, synonym, other_strand}) == 3


def test_the_genetic_code():
    def score(code):
        return pa.search(["WWMW"], ["TGATGAATATGA"], translate=True, genetic_code=code)[0][0].score

    assert score(2) == 38 > score(1)


@pytest.mark.parametrize(("order", "places"), [(1, "1 40 124 5"), (-1, "124 5 1 40")])
def test_the_formats_count_nucleotides(order, places, files):
    def output(format):
        return invoke("search", *files[::order], "--translate", "-f", format).stdout

    assert output("blast6").split()[6:10] == output("tsv").split()[6:10] == places.split()
    assert output("tsv").split()[11] == "minus"
    found, role = json.loads(output("json")), ("query", "target")[order > 0]
    assert (found["translated"], found["frame"], found["strand"]) == (role, -3, "-")
    assert (found[f"{role}_start"], found[f"{role}_end"], found[f"aligned_{role}"]) == (
        4,
        124,
        PEPTIDE,
    )
    assert f"d 124 {PEPTIDE} 5\n" in output("text")
    assert f"Frame:    -3 of the {role}" in output("text")
    assert output("fasta").count(PEPTIDE) == 2
    headers = {line for line in output("fasta").splitlines() if line.startswith(">")}
    assert headers == {">d [5-124] [reverse strand]", ">p"}


def test_as_in_blastx():
    files = shared("data/translated/gtm1_human.aa"), shared("data/translated/mgstm1.seq")
    row = invoke("search", *files, "--translate", "-f", "blast6").stdout.split()
    assert row[2:10] + row[11:] == ["77.982", "218", "48", "0", "38", "691", "1", "218", "377"]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("search dna protein", 1, "`pairalign search --translate`"),
        ("align dna protein", 1, "`pairalign search --translate`"),
        ("search dna dna --translate", 1, "both look like DNA"),
        ("search protein protein --translate", 1, "both look like protein"),
        ("search dna protein --translate -f sam", 2, "sam cannot hold translated hits"),
        (
            "search dna protein --translate --genetic-code 7",
            2,
            "--genetic-code is 7, which is none",
        ),
        ("search dna dna --genetic-code 2", 2, "no use without --translate"),
        ("search dna protein --translate --strand forward", 2, "leave out --strand"),
        ("search dna protein --translate --preset dna", 1, "use --preset protein"),
        (
            "search dna protein --translate --matrix BENNER6",
            2,
            "--translate needs a matrix with an X",
        ),
    ],
)
def test_the_command_refuses(words, status, message, files, monkeypatch):
    monkeypatch.chdir(files[0].parent)
    assert message in invoke(*words.split(), status=status).stderr


@pytest.mark.parametrize(
    ("targets", "queries", "options", "message"),
    [
        (["ACGT"] * 300 + ["AC*T"], ["MKEL"], {}, "target at index 300 has '\\*' at position 3"),
        (["MKEL"], ["MKEL"], {}, "so it is not DNA and cannot be translated"),
        (["MKEL"], ["ACGT", "AÉ"], {"translate": "query"}, "query at index 1 has 'É'"),
        (["ACGT"], ["MKEL"], {"mode": "overlap", "min_overlap": 2}, "cannot take min_overlap"),
        (["GATTACA"], ["GATTACA"], {}, "both look like DNA"),
        (["MKEL"], ["ACGT"], {"scoring": "dna"}, "needs a scoring for proteins"),
        (["MKEL"], ["ACGT"], {"translate": "both"}, "must be True, 'query' or 'target'"),
        (["ACGT"], ["ACGT"], {"translate": False, "genetic_code": 2}, "no use without translate"),
    ],
)
def test_the_library_refuses(targets, queries, options, message):
    with pytest.raises(pa.InputError, match=message):
        pa.search(targets, queries, **{"translate": True} | options)
