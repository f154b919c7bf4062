"""Threads, processes, interrupts and memory: the ways in which native code lets its users down."""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import numpy as np
import pytest
from support import Tally, mutated, posix_only, random_letters

import pairalign as pa
from pairalign.engines.encoding import Encoder
from pairalign.engines.native import NativeEngine
from pairalign.options import Options

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and caps memory")


def some_pairs():
    rng = random.Random(11)
    targets = [random_letters(rng, rng.choice([5, 150, 900, 5000])) for _ in range(60)]
    return targets, [mutated(rng, target, rng.choice([0.01, 0.3])) for target in targets]


def long_dna(length, seed):
    bases = np.frombuffer(b"ACGT", np.uint8)
    return np.random.default_rng(seed).choice(bases, length).tobytes().decode()


@pytest.mark.parametrize("mode", ["global", "local"])
def test_one_aligner_in_many_threads(mode):
    aligner, pairs = pa.Aligner(mode=mode, threads=2), some_pairs()
    expected = list(map(aligner.align, *pairs))

    def work(number):
        return aligner.align_many(*pairs) if number % 2 else list(map(aligner.align, *pairs))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(8))) == [expected] * 8


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["spawn", pytest.param("fork", marks=posix_only)])
def test_pickled_into_other_processes(method):
    aligner, pairs = pa.Aligner("transitions", mode="infix", threads=2), some_pairs()
    expected = aligner.align_many(*pairs)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert pool.submit(aligner.align_many, *pairs).result(120) == expected


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@posix_only
def test_an_aligner_that_has_used_threads_works_after_a_fork():
    aligner, pairs = pa.Aligner(threads=2), some_pairs()
    pair = long_dna(20_000, 1), long_dna(20_000, 2)
    expected = aligner.align_many(*pairs), aligner.align(*pair)
    if (child := os.fork()) == 0:
        signal.alarm(120)
        os._exit(int((aligner.align_many(*pairs), aligner.align(*pair)) != expected))
    assert os.waitpid(child, 0)[1] == 0


@contextmanager
def interrupted_soon():
    """Press Ctrl-C during work of many seconds, which must then not run to its end.

    Gives a monitor that fails the test if it does. Its `update` is no Python code, in which the
    interpreter itself would notice the signal.
    """
    monitor = SimpleNamespace(update=max, ran=lambda *_: pytest.fail("the work ran to its end"))
    with ExitStack() as afterwards:
        if os.name == "posix":
            usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
            afterwards.callback(signal.signal, signal.SIGALRM, usual)
            afterwards.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, 0.15)
        else:  # Windows also raises it on a thread of its own.
            usual = signal.signal(signal.SIGINT, signal.default_int_handler)
            afterwards.callback(signal.signal, signal.SIGINT, usual)
            timer = threading.Timer(0.15, signal.raise_signal, [signal.SIGINT])
            afterwards.callback(timer.cancel)
            timer.start()
        with pytest.raises(KeyboardInterrupt):
            yield monitor


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("kernel", "preset", "mode"),
    [
        ("full", "dna", "global"),
        ("band", "distance", "infix"),
        ("auto", "dna", "local"),
        ("myers-tiles", "edit", "global"),
        ("wavefronts", "dna", "global"),
    ],
)
def test_ctrl_c_inside_each_kernel_for_one_pair(threads, kernel, preset, mode):
    scoring = pa.Scoring.preset(preset)
    engine = NativeEngine(Options(mode=mode, threads=threads).task(scoring), kernel=kernel)
    pair = [Encoder(scoring).encode(long_dna(2_000_000, seed), "sequence") for seed in (1, 2)]
    with interrupted_soon() as monitor:
        engine.align(*pair, monitor)
    assert engine.score(pair[0][:9], pair[0][:9], pa.Monitor()) == 9 * scoring.match


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("engine", ["native", "numpy"])
def test_ctrl_c_inside_a_batch(threads, engine):
    """A pair cannot be cut, so even the first block is long."""
    aligner = pa.Aligner(mode="local", threads=threads, engine=engine)
    genomes = [long_dna(200_000, seed) for seed in range(4)]
    with interrupted_soon() as monitor:
        aligner.score_matrix(genomes[:2], genomes[2:], monitor=monitor)


@pytest.mark.parametrize(
    ("preset", "mode"), [("dna", "local"), ("dna", "infix"), ("edit", "infix")]
)
def test_ctrl_c_inside_lanes(preset, mode):
    scoring = pa.Scoring.preset(preset)
    reads = Encoder(scoring).pack([long_dna(2000, seed) for seed in range(640)], "sequence")
    engine = NativeEngine(Options(mode=mode).task(scoring))
    with interrupted_soon() as monitor:
        engine.score_grid(reads, reads, np.empty((640, 640), np.int64), monitor)


def test_a_monitor_can_cancel():
    class Impatient(pa.Monitor):
        def update(self, done, total):
            raise TimeoutError

    with pytest.raises(TimeoutError):
        pa.Aligner(mode="local").align(long_dna(300_000, 1), long_dna(300_000, 2), Impatient())


@pytest.mark.parametrize(("engine", "length"), [("native", 10_000_000), ("numpy", 1_000_000)])
def test_hours_of_work_are_announced_before_they_start(engine, length):
    """The tests turn the warning into an error, which spares them the hours."""
    aligner, tally = pa.Aligner(mode="local", engine=engine), Tally()
    target, query = "A" * length, "C" * length
    with pytest.raises(pa.PairalignWarning, match=r"may take about \d+ h"):
        aligner.align(target, query, tally)
    assert all(done < length**2 / 1000 for done, _ in tally.updates)
    with pytest.raises(pa.PairalignWarning, match="may take about"):
        aligner.score_many([target], [query])


def in_fresh_process(program):
    prelude = """
        import os, random
        import pairalign as pa

        def memory(field):
            lines = open("/proc/self/status").read().splitlines()
            return next(int(line.split()[1]) << 10 for line in lines if line.startswith(field))

        def dna(length, seed):
            table = bytes(b"ACGT"[byte % 4] for byte in range(256))
            return random.Random(seed).randbytes(length).translate(table).decode()
    """
    source = textwrap.dedent(prelude) + textwrap.dedent(program)
    result = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout.split()


@linux_only
def test_memory_does_not_grow_over_a_million_calls():
    (growth,) = in_fresh_process("""
        plain, local, strict = pa.Aligner(), pa.Aligner(mode="local"), pa.Aligner(min_score=99)
        def calls(rounds):
            for number in range(rounds):
                target, query = "GATTACAGATTACA" + "ACGT"[number % 4], "GATCACAGTTACA"
                plain.align(target, query), plain.score(target, query), local.align(target, query)
                strict.align(target, query), plain.align(target, target)
                if number % 20 == 0:
                    plain.align_many([target] * 9, [query] * 9), plain.score_many([target], [query])
                    pa.align(target.encode(), query, strand="both")
                    try:
                        plain.align(target, "?")
                    except pa.InputError:
                        pass
        calls(5000)
        before = memory("VmRSS")
        calls(200_000)
        print(memory("VmRSS") - before)
    """)
    assert int(growth) < 1 << 20


@linux_only
def test_allocation_failure_is_a_memory_error():
    outcomes = in_fresh_process("""
        letters = dna(40_000_000, 1)
        aligner = pa.Aligner(threads=2)
        aligner.align_many(["ACGT"], ["ACGT"])
        limit = memory("VmSize") + (120 << 20)  # Enough to encode it, but not for a row.
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        for call in aligner.align, lambda target, query: aligner.align_many([target], [query]):
            try:
                call("ACGT", letters)
            except MemoryError:
                print("refused")
        print(aligner.align("ACGT", "ACGT").score)
    """)
    assert outcomes == ["refused", "refused", "8"]


@linux_only
def test_a_small_budget_is_kept():
    growth, same = in_fresh_process("""
        pair = dna(30_000, 1), dna(400_000, 2)
        aligner = pa.Aligner(mode="semiglobal", max_memory="8M", threads=1)
        before = memory("VmHWM")
        frugal = aligner.align(*pair)
        print(memory("VmHWM") - before, frugal == pa.align(*pair, mode="semiglobal"))
    """)
    # Beside the budget there are the encoded sequences and one working row.
    assert int(growth) < (8 + 4) << 20
    assert same == "True"


@pytest.mark.parametrize("length", [2000, 200_000])
@pytest.mark.parametrize("monitor", ["None", "Slow()"])
def test_exit_while_a_daemon_thread_aligns(length, monitor):
    said = in_fresh_process(f"""
        import threading, time
        class Slow(pa.Monitor):
            def update(self, *_):
                time.sleep(0.05)
            ran = update
        class Lingering:
            def __del__(self, sleep=time.sleep):
                sleep(0.2)
        def work(aligner=pa.Aligner(threads=1), pair=(dna({length}, 1), dna({length}, 2))):
            while True:
                aligner.align(*pair, {monitor})
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.1)
        import json
        json.kept_until_shutdown = Lingering()
        print("done")
    """)
    assert said == ["done"]


def test_a_sequence_past_the_limit_is_refused(monkeypatch):
    """The limit is lowered, but not below what the core's quick entrance takes."""
    longest = "A" * 3_000_000
    monkeypatch.setattr("pairalign.engines.encoding.MAX_SEQUENCE_LENGTH", len(longest))
    with pytest.raises(pa.InputError, match="3,000,001 letters, past the limit of 3,000,000"):
        pa.align(longest + "A", "A")
    with pytest.raises(pa.InputError, match="index 1 has 3,000,001 letters"):
        pa.Aligner().score_many(["A", "A"], [longest, longest + "A"])
