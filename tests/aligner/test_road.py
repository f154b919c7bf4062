"""What all the ways into the aligner share: errors, monitors, threads and remembered aligners."""

import io
import pickle
import random
import threading

import numpy as np
import pytest
from support import Tally, mutated, random_letters

import pairalign as pa
from pairalign.engines.native import NativeEngine
from pairalign.engines.parallel.threads import Threads

MANY = ["ACGT"] * 300
CALLS = {
    "align_batch": lambda t, q, **k: pa.Aligner().align_batch(t, q, **k),
    "align_many": lambda t, q, **k: pa.Aligner().align_many(t, q, **k),
    "score_many": lambda t, q, **k: pa.Aligner().score_many(t, q, **k),
    "score_matrix": lambda t, q, **k: pa.Aligner().score_matrix(t, q[:2], **k),
    "Aligner.search": lambda t, q, **k: pa.Aligner().search(iter(t), q[0], **k),
    "search": lambda t, q, **k: pa.search(t, q[:2], **k),
    "paired": lambda t, q, **k: list(pa.align_stream(iter(t), iter(q), paired=True, **k)),
    "crossed": lambda t, q, **k: list(pa.align_stream(t, q[:2], **k)),
    "matrix": lambda t, q, **k: pa.matrix(t[-30:] if k else t, **k),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(("bad", "position"), [("AC!T", 2), (7, None)])
def test_an_error_knows_its_place_in_the_whole_input(name, bad, position, tiny_blocks):
    with pytest.raises(pa.InputError, match="target at index 300 ") as raised:
        CALLS[name]([*MANY, bad], [*MANY, "A"])
    for error in raised.value, pickle.loads(pickle.dumps(raised.value)):
        assert (error.role, error.index, error.position) == ("target", 300, position)


def test_a_bad_record_is_named_by_its_line_without_aligning_anything_twice(tmp_path, monkeypatch):
    path, aligned = tmp_path / "reads.fa", []
    path.write_text("".join(f">r{k}\nAC{'!' if k == 700 else 'G'}T\n" for k in range(900)))
    for method in "align", "score", "align_pairs", "score_pairs":
        monkeypatch.setattr(NativeEngine, method, lambda *arguments: aligned.append(arguments))
    with pytest.raises(pa.InputError, match=r"reads\.fa, line 140[12]: .*'r700' has '!'"):
        list(pa.align_stream(["ACGT"], pa.read(path)))
    assert not aligned


def test_options_at_fault_are_named():
    with pytest.raises(pa.InputError) as raised:
        pa.align(pa.Record("min_overlap", "", "A"), "AC", mode="overlap", min_overlap=2)
    assert raised.value.option == "min_overlap"
    assert raised.value.with_flags().startswith("--min-overlap is 2, but target 'min_overlap' has")


@pytest.mark.parametrize(
    "call",
    [
        *CALLS.values(),
        lambda t, q, **k: pa.Aligner().align(t[0], q[0], **k),
        lambda t, q, **k: pa.table(t[0], q[0], **k),
    ],
)
def test_a_falsy_monitor_is_heard(call):
    class Empty(Tally):
        def __len__(self):
            return 0

    call(MANY, MANY, monitor=(monitor := Empty()))
    assert monitor.cells


def test_functions_remember_their_aligner_but_not_a_wrong_type(monkeypatch):
    assert pa.score("A", "A", pa.Scoring(7), threads=1) == 7
    with monkeypatch.context() as patched:
        patched.setattr(pa.Aligner, "__init__", None)
        assert pa.align("C", "C", pa.Scoring(7), threads=1).score == 7
    with pytest.raises(pa.InputError, match="threads must be a whole number"):
        pa.score("A", "A", pa.Scoring(7), threads=True)
    with pytest.raises(pa.InputError, match="unknown mode"):
        pa.score("A", "A", mode=["local"])


def test_whatever_takes_a_scoring_takes_an_aligner():
    aligner, pair = pa.Aligner("edit", mode="infix"), ("xxcatxx", "cat")
    assert pa.score(*pair, aligner) == pa.align(*pair, aligner).score == 0
    assert pa.score(*pair, aligner, mode="global") == -4
    assert pa.Aligner(aligner, ties="right").options.mode == "infix"
    assert pa.table(*pair, aligner).alignment == next(pa.optimal_alignments(*pair, aligner))
    assert pa.count_optimal(*pair, aligner) == 1
    assert pa.score_rows("xxcatxx", "--cat--", aligner).score == 0
    assert pa.top_local("GATTACA", "TTA", pa.Aligner(pa.Scoring(5)), top=1)[0].score == 15


def test_a_block_gets_the_threads_that_others_leave_idle():
    started, shares = threading.Barrier(3), []

    def work(block, monitor):
        started.wait(30)
        shares.append(monitor.threads)
        started.wait(30)
        while block == 0 and monitor.threads < 3:
            threading.Event().wait(0.001)
        return monitor.threads

    assert next(Threads(3).map(work, range(3))) == (0, 3)
    assert shares == [1, 1, 1]


def test_a_long_pair_keeps_its_alignment_as_its_threads_change():
    class Fickle(Tally):
        asked = 0

        @property
        def threads(self):
            self.asked += 1
            return 1 + self.asked % 3

    rng = random.Random(8)
    target = random_letters(rng, 45_000)
    codes = [
        letters.encode().translate(bytes.maketrans(b"ACGT", b"\0\1\2\3"))
        for letters in (target, mutated(rng, target, 0.3))
    ]
    engine = NativeEngine(
        pa.Aligner(mode="local", threads=3).options.task(pa.Scoring()), kernel="full"
    )
    assert engine.align(*codes, monitor := Fickle()) == engine.align(*codes, pa.Monitor())
    assert monitor.asked > 1


class TestRna:
    SCORING = pa.Scoring(2, -3)

    @pytest.mark.parametrize("engine", ["native", "numpy"])
    def test_a_query_with_neither_t_nor_u_goes_by_its_target(self, engine):
        aligner = pa.Aligner(self.SCORING, strand="reverse", engine=engine)
        targets, queries = ["UUUUCUUU", "TTTTCTTT", "AAAGAAAA"], ["AAAGAAAA", "UUUUCUUU"]
        scores = [[aligner.score(target, query) for query in queries] for target in targets]
        assert [scores[0][0], scores[1][0], scores[2][1]] == [16, 16, 16]
        assert aligner.score_matrix(targets, queries).tolist() == scores
        assert aligner.align_batch(targets[:2], queries[0]).cigar == ["8=", "8="]
        assert aligner.score_many(targets, [*queries[:1] * 2, queries[1]]).tolist() == [16] * 3

    @pytest.mark.parametrize(("target", "query"), [("UUUUCUUU", "AAAGAAAA"), ("GAUUC", "GAAUC")])
    def test_every_view_shows_rna(self, target, query):
        found = pa.align(target, query, self.SCORING, strand="reverse", mode="semiglobal")
        assert found.aligned_query == found.to_biopython()[1] == target
        assert pa.table(target, query, self.SCORING, strand="reverse").query == target
        pa.write(found, text := io.StringIO(), "pair")
        assert text.getvalue().count(target) == 2


def test_hits_on_equal_targets_are_distinct():
    hits = pa.Aligner().search(["GATTACA"] * 3, "GATTACA")
    assert len(set(hits)) == 3
    assert hits[1] == pa.align("GATTACA", "GATTACA") == hits[2]


def test_an_empty_alignment_is_no_hit():
    assert pa.search(["AAAAAAAAA"], ["CCCCGGG"]) == [[]]
    assert pa.Aligner(mode="semiglobal").search(["AAAAAAAAA"], "CCCCGGG") == []


def test_scores_can_be_changed_by_their_owner():
    scores = pa.Aligner().score_many(["A"], ["A"])
    scores += 1
    assert scores.tolist() == [3]
    assert scores.dtype == np.int64


def test_a_remembered_aligner_does_not_lend_the_name_of_its_matrix(tmp_path):
    for name in "first", "second":
        (tmp_path / name).write_text("A C\nA 1 -1\nC -1 1\n")
        found = pa.align("AC", "AC", pa.Scoring(matrix=tmp_path / name))
        assert found.scoring.matrix.name == name
