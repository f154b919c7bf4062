"""What `compare` reads from a trace's peaks."""

import io
import pickle
import random

import numpy as np
import pytest
from chromatograms import Simulated, abi, scf, simulate
from support import random_letters, run, shared

import pairalign as pa
from pairalign.comparison.changes import MUTATIONS
from pairalign.formats.reader import SequenceFile
from pairalign.sequences import reverse_complement

REFERENCE = random_letters(random.Random(1), 900)
READ = REFERENCE[100:800]
CODES = {"AC": "M", "AG": "R", "AT": "W", "CG": "S", "CT": "Y", "GT": "K"}
with_and_without_qualities = pytest.mark.parametrize("qualities", [True, False])


def compared(data, reference=REFERENCE, **options):
    [found] = pa.compare(reference, io.BytesIO(data), **options)
    return found


def rows(found):
    kinds = (*MUTATIONS, "mixed")
    return [(row.kind, row.position, row.observed) for row in found.changes if row.kind in kinds]


def changed(letters, index, by=1):
    return letters[:index] + "ACGT"[("ACGT".index(letters[index]) + by) % 4] + letters[index + 1 :]


def real(name):
    """A trace's calls, and its file with and without qualities."""
    [batch] = SequenceFile(path := shared(f"data/traces/{name}")).batches()
    calls, trace = batch[0].sequence.upper(), batch.traces[0]
    bare = Simulated(calls, [0] * len(calls), trace.channels, trace.peaks)
    return calls, {True: path.read_bytes(), False: abi(bare)}


@with_and_without_qualities
@pytest.mark.parametrize("write", [abi, scf])
@pytest.mark.parametrize("turn", [str, reverse_complement])
@pytest.mark.parametrize("share", [0.3, 0.5, 0.7])
def test_a_second_peak_is_mixed(share, turn, write, qualities):
    other = changed(READ, 300)
    found = compared(write(simulate(turn(READ), turn(other), share=share, qualities=qualities)))
    bases = sorted(READ[300] + other[300])
    assert rows(found) == [("mixed", 401, CODES["".join(bases)])]
    assert f"peaks of {bases[0]} and {bases[1]}" in str(found)
    assert found.in_columns[400] == CODES["".join(bases)]


def test_four_peaks_are_mixed_rather_than_missing():
    others = [changed(READ, 300, by) for by in (1, 2, 3)]
    assert rows(compared(abi(simulate(READ, *others, share=0.75)))) == [("mixed", 401, "N")]


@with_and_without_qualities
def test_neither_a_faint_peak_nor_a_dye_blob_is_mixed(qualities):
    trace = simulate(READ, changed(READ, 300), share=0.08, blob=70, qualities=qualities)
    assert rows(compared(abi(trace))) == []


@with_and_without_qualities
@pytest.mark.parametrize("turn", [str, reverse_complement])
@pytest.mark.parametrize("share", [0.25, 0.5, 0.7])
@pytest.mark.parametrize("seed", range(4))
def test_two_templates(seed, share, turn, qualities):
    first, start = turn(REFERENCE)[100:], 150 + 100 * seed
    second = first[:start] + first[start + 1 + seed :]
    options = {"share": share, "head": 20, "tail": 60, "qualities": qualities, "seed": seed}
    found = compared(abi(simulate(first[:700], second, **options)))
    [(kind, position, _)] = rows(found)
    assert kind == "mixed"
    assert abs(position - (101 + start if turn is str else 800 - start)) <= 6
    assert f"mixed template from about {position}" in repr(found)
    assert "no changes" not in str(found)


def test_a_change_before_two_templates_is_still_found():
    first = changed(READ, 100)
    found = compared(abi(simulate(first, first[:400] + first[403:])))
    assert [row[0] for row in rows(found)] == ["substitution", "mixed"]
    assert "; 1 change in" in repr(found)


def test_two_templates_from_the_start_are_not_called_unrelated(tmp_path):
    (tmp_path / "a.ab1").write_bytes(data := abi(simulate(READ, REFERENCE[:700])))
    found = compared(data)
    assert [row.kind for row in found.changes] == ["mixed"]
    assert "mixed template from about call" in repr(found)
    (tmp_path / "r.fa").write_text(f">r\n{REFERENCE}")
    done = run("compare", "r.fa", "a.ab1", "-f", "tsv", cwd=tmp_path)
    assert "\tmixed\t" in done.stdout
    assert "with a mixed template" in done.stderr


def test_a_mixed_stretch_that_ends_has_a_row_for_each_letter():
    other = READ[:300] + random_letters(random.Random(2), 120) + READ[420:]
    found = compared(abi(simulate(READ, other)))
    differing = [("mixed", 101 + k) for k in range(700) if READ[k] != other[k]]
    assert [row[:2] for row in rows(found)] == differing
    assert found.covered == [(101, 800)]


@with_and_without_qualities
def test_noisy_ends_hide_no_change_and_make_none(qualities):
    clone = changed(READ, 250)
    for seed in range(40):
        trace = simulate(clone, head=30, tail=200, qualities=qualities, seed=seed)
        assert trace.calls != clone
        found = compared(abi(trace))
        assert rows(found) == [("substitution", 351, clone[250])], seed
        assert found.called > 450


@pytest.mark.parametrize("turn", [str, reverse_complement])
def test_letters_past_the_ends_of_a_line_are_no_change_in_a_trace(turn):
    trace, moved = abi(simulate(turn(READ))), 0
    for past in range(1, 16):
        for first in range(1, 5):  # Some of these repeat the reference's last letters.
            reference, sample = READ[first:-past], READ[first:]
            found = compared(trace, reference)
            assert [(row.kind, row.position, row.observed) for row in found.changes] == [
                ("unaligned", 0, READ[:first]),
                ("unaligned", len(reference), READ[-past:]),
            ]
        [[row]] = [each.changes for each in pa.compare(reference, turn(sample))]
        assert row.kind == "unaligned" or "very end" in row.doubt
        moved += row.position < len(reference)
    assert moved


def test_a_reference_without_qualities_is_masked_by_its_peaks():
    reference = io.BytesIO(abi(simulate(READ, head=30, tail=200, qualities=False)))
    [found] = pa.compare(reference, [READ])
    assert (rows(found), found.called > 450) == ([], True)


def test_a_threshold_of_zero_trims_nothing():
    assert compared(abi(simulate(READ, head=30, tail=100)), min_quality=0).trimmed == (0, 0)


@pytest.mark.parametrize("lost", [{"PLOC2": None}, {"DATA10": None}, {"FWO_1": b"ATCG"}])
def test_a_trace_without_its_peaks_says_so(lost):
    with pytest.warns(pa.PairalignWarning, match="second peaks cannot be seen"):
        assert compared(abi(simulate(READ), **lost)).trace is None
    with pytest.warns(pa.PairalignWarning, match="nothing could be trimmed"):
        compared(abi(simulate(READ, qualities=False), **lost))


def test_a_comparison_reaches_the_peak_of_each_call():
    trace = simulate(READ, head=30, tail=100)
    [found] = pa.compare(REFERENCE, pa.read(io.BytesIO(abi(trace))))
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found
    assert (copy.trace.channels == trace.channels).all()
    assert copy.trace.peaks.tolist() == trace.peaks[found.trimmed[0] : -found.trimmed[1]].tolist()
    assert len(copy.trace.peaks) == len(found.sample.sequence)


@pytest.mark.filterwarnings("ignore::pairalign.PairalignWarning")
@pytest.mark.parametrize("write", [abi, scf, lambda trace: scf(trace, version=2)])
def test_a_damaged_trace_is_compared_or_refused(write):
    rng, whole, outcomes = random.Random(3), write(simulate(READ[:60])), set()
    for _ in range(300):
        data = bytearray(whole)
        for _ in range(rng.randint(1, 6)):
            place = rng.choice([rng.randrange(5, 60), -rng.randrange(1, 800)])
            data[place] = rng.choice([0, 1, 127, 255, rng.randrange(256)])
        try:
            outcomes.add(bool(str(compared(bytes(data[: rng.choice([None] * 9 + [-99])])))))
        except pa.InputError as error:
            outcomes.add("the open file" in str(error) and "named")
    assert outcomes == {True, "named"}


@with_and_without_qualities
def test_a_real_clone_has_its_four_substitutions(qualities):
    reference = shared("data/traces/demo_MC_reference.fasta")
    found = compared(real("demo_MC.ab1.gz")[1][qualities], reference)
    assert [row[:2] for row in rows(found)] == [("substitution", k) for k in (154, 188, 214, 244)]


@with_and_without_qualities
def test_a_real_randomised_codon(qualities):
    calls, files = real("22c_demo.ab1.gz")
    found = compared(files[qualities], calls)
    assert rows(found) == [("mixed", 376, "S"), ("mixed", 377, "N"), ("mixed", 378, "K")]


@with_and_without_qualities
@pytest.mark.parametrize(
    "name",
    [
        "3730.ab1",
        "Achl_ACHLO006-09_1_F.ab1",
        "Achl_ACHLO006-09_2_R.ab1",
        "demo_MC.ab1.gz",
        "scf_v3.scf.gz",
    ],
)
def test_real_clean_traces_stay_clean(name, qualities):
    calls, files = real(name)
    found = compared(files[qualities], calls)
    assert rows(found) == []
    assert found.called > 0.6 * len(calls)


@pytest.mark.parametrize(("share", "within"), [(0.25, 10), (0.35, 2), (0.5, 2)])
@pytest.mark.parametrize("name", ["3730.ab1", "Achl_ACHLO006-09_1_F.ab1", "22c_demo.ab1.gz"])
def test_a_real_trace_laid_over_itself_out_of_step(name, share, within):
    [batch] = SequenceFile(shared(f"data/traces/{name}")).batches()
    record, channels, peaks = batch[0], batch.traces[0].channels.copy(), batch.traces[0].peaks
    scans = np.arange(peaks[300] - 6, channels.shape[1])
    ahead = np.interp(scans, peaks[:-4], peaks[4:]).astype(int)
    channels[:, scans] = (1 - share) * channels[:, scans] + share * channels[:, ahead]
    qualities = [ord(mark) - 33 for mark in record.quality]
    found = compared(abi(Simulated(record.sequence, qualities, channels, peaks)), record.sequence)
    assert found.trace.ends_mixed
    assert 0 <= rows(found)[-1][1] - 301 <= within


@with_and_without_qualities
def test_both_strands_of_a_real_amplicon_agree(qualities):
    pair = [real(f"Achl_ACHLO006-09_{end}.ab1")[1][qualities] for end in ("1_F", "2_R")]
    for reference, sample in pair, pair[::-1]:
        found = compared(sample, io.BytesIO(reference))
        assert (rows(found), found.called > 580) == ([], True)
