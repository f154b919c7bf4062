"""The jobs on a real scheduler and worker processes, which listen on loopback only."""

import collections
import itertools
import json
import os
import random
import socket
import subprocess
import sys
import time
from functools import partial

import pytest
from click.testing import CliRunner
from relay import relay
from support import mutated, random_letters, run

import pairalign as pa
from pairalign.cli import pairalign as command
from pairalign.jobs import arguments

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

rng = random.Random(3)
GENOME = random_letters(rng, 400)
READS = [
    pa.Record(f"read{k}", "", mutated(rng, GENOME[(at := rng.randrange(300)) : at + 100], 0.02))
    for k in range(14)
]


def until(condition):
    deadline = time.monotonic() + 180
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


class LocalDask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if hasattr(self, "client"):
            self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def _launch(self, role, *options):
        line = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *options]
        line += ["--scheduler-file", self.folder / "scheduler.json"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        # Wine may leave a killed worker's sockets open, and then only its silence tells.
        environment["DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL"] = "60s"
        self.processes.append(subprocess.Popen(line, stderr=subprocess.DEVNULL, env=environment))
        return self.processes[-1]

    def start(self):
        self.scheduler = self._launch("scheduler", "--port", "0")
        file = self.folder / "scheduler.json"
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = distributed.Client(self.address, set_as_default=False)

    def add_worker(self, *options):
        return self._launch("worker", "--nthreads", "1", "--no-nanny", *options)

    def workers(self):
        return [process for process in self.processes[1:] if process.poll() is None]

    def holds_a_job(self):
        names = self.client.run(lambda dask_worker: list(dask_worker.plugins))
        return "pairalign" in str(names)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with LocalDask(tmp_path_factory.mktemp("dask")) as dask:
        dask.start()
        yield dask


@pytest.fixture
def dask(running):
    """The cluster, with two live workers whatever the last test did."""
    while len(running.workers()) < 2:
        running.add_worker()
    until(lambda: len(running.client.nthreads()) == 2)
    return running


@pytest.fixture
def reads_file(tmp_path):
    path = tmp_path / "reads.fa"
    path.write_text("".join(f">{read.id}\n{read.sequence}\n" for read in READS))
    return str(path)


JOBS = {
    "crossed": lambda **on: list(pa.align_stream(READS[:3], READS, min_score=-150, **on)),
    "paired": lambda **on: list(pa.align_stream(READS, READS[::-1], paired=True, **on)),
    "search": lambda **on: [
        [(hit.target_index, hit) for hit in hits]
        for hits in pa.search(iter(READS), READS[:3], top=4, strand="both", **on)
    ],
    "translated": lambda **on: [
        [(hit.frame, hit.evalue, hit) for hit in hits]
        for hits in pa.search(READS[:4], ["MKWVTFISLL"], translate="target", **on)
    ],
    "matrix": lambda **on: pa.matrix(READS[:7], measure="identity", **on).tolist(),
    "compare": lambda **on: list(pa.compare(GENOME, READS, circular=True, **on)),
    "overlap": lambda **on: list(pa.overlap(READS, min_length=30, min_identity=0.9, **on)),
}


@pytest.mark.parametrize("job", JOBS)
def test_a_job_gives_the_local_result_and_leaves_nothing_behind(job, dask, tiny_blocks):
    assert JOBS[job](client=dask.client) == JOBS[job]() != []
    assert not dask.holds_a_job()


def test_workers_index_a_reference(dask):
    rng, counts = random.Random(0), []
    genomes = [random_letters(rng, 20_000) for _ in range(2)]
    reads = [mutated(rng, genomes[0][start : start + 150], 0.02) for start in range(0, 19_000, 99)]

    class Proofs(pa.Monitor):
        def proved(self, proven, queries):
            counts.append(proven)

    on = {"client": dask.client, "monitor": Proofs(), "mode": "infix"}
    expected = [pa.align(genomes[0], read, mode="infix") for read in reads]
    assert list(pa.align_stream(genomes[:1], reads, **on)) == expected
    hits = pa.search(genomes, reads, top=1, **on)
    assert [hit.cigar for [hit] in hits] == [found.cigar for found in expected]
    assert sum(counts) == 2 * len(reads)

    noisy = [mutated(rng, genomes[1][:3000], 0.2), random_letters(rng, 150), reads[0]]
    for job in pa.align_stream, pa.search:
        options = {"mode": "local", "heuristic": True}
        found = list(job(genomes, noisy, client=dask.client, **options))
        assert found == list(job(genomes, noisy, **options))
    assert [[hit.proven for hit in hits] for hits in found] == [[False], [], [True]]


def test_shared_sequences_travel_neither_with_blocks_nor_with_results(
    dask, monkeypatch, tiny_blocks
):
    target, sent = random_letters(rng, 5_000), []
    submit = dask.client.submit

    def spy(function, *given, **options):
        sent.append(repr(given))
        future = submit(function, *given, **options)
        sent.append(repr(vars(future.result()[0])))
        return future

    monkeypatch.setattr(dask.client, "submit", spy)
    found = list(pa.align_stream([target], ["GATTACA"] * 3, mode="infix", client=dask.client))
    assert all(alignment.target is target for alignment in found)
    assert len(sent) == 6
    assert max(map(len, sent)) < len(target)


def test_bad_data_on_a_worker_is_reported_as_it_is_locally(dask):
    with pytest.raises(pa.InputError, match="query 'odd' has '-' at position 2"):
        list(pa.align_stream(READS, [pa.Record("odd", "", "A-C")], client=dask.client))
    assert not dask.holds_a_job()


def test_a_worker_with_another_version_is_named(dask):
    odd = next(iter(dask.client.nthreads()))
    dask.client.run(exec, "import pairalign; pairalign.__version__ = '0.0.1'", workers=[odd])
    try:
        with pytest.raises(pa.InputError, match=f"worker {odd} has pairalign 0.0.1, while this"):
            pa.matrix(READS, client=dask.client)
    finally:
        restore = f"import pairalign; pairalign.__version__ = {pa.__version__!r}"
        dask.client.run(exec, restore, workers=[odd])


class Deadline(pa.Monitor):
    """Turns a job that hangs into a failure."""

    def __init__(self):
        self.end = time.monotonic() + 60

    def update(self, done, total):
        assert time.monotonic() < self.end, "gave up waiting"


def test_a_scheduler_120_ms_away(dask):
    with relay(dask.address, round_trip=0.12) as address:
        found = pa.matrix(READS, client=address, monitor=Deadline())
    assert found.tolist() == pa.matrix(READS).tolist()


def test_a_result_that_takes_several_heartbeats_at_20_mbit_per_second(dask):
    from pairalign.engines.parallel.dask import Cluster, connect

    result = rng.randbytes(750_000)
    with (
        relay(dask.address, bits_per_second=20e6) as address,
        connect(address) as client,
        Cluster(client).start(partial(dict.get, {"block": result})) as submit,
    ):
        assert until(submit("block"))[0] == result


def test_a_late_worker_without_pairalign_is_named(dask):
    before = set(dask.client.nthreads())
    endless = itertools.repeat("GATTACA" * 1000)
    stream = pa.align_stream([GENOME], endless, client=dask.client, monitor=Deadline())
    next(stream)
    late = dask.add_worker("--preload", "import sys; sys.modules['pairalign'] = None")
    try:
        (address,) = until(lambda: set(dask.client.nthreads()) - before)
        with pytest.raises(pa.InputError, match=f"worker {address} cannot import pairalign, while"):
            collections.deque(stream, 0)
        assert late.poll() is None
    finally:
        late.kill()
        late.wait()


@pytest.mark.parametrize(
    ("line", "how"),
    [
        ("overlap {0} --exhaustive --min-length 30", "kill"),
        ("search {0} {0} --format sam", "terminate"),
        ("matrix {0} --format npy", "kill"),
        ("compare {0}.genome {0} --format vcf", "kill"),
        ("align {0} {0} --format json", "kill"),
        ("search {0} {0}.protein --translate --format blast6", "kill"),
        ("search {0} --pssm {0}.pssm", "kill"),
        ("matrix {0} --min-identity 0.5", "kill"),
    ],
)
@pytest.mark.filterwarnings("ignore:.* so near an end")
def test_killing_a_worker_mid_run_changes_no_byte(
    line, how, dask, reads_file, tmp_path, monkeypatch, tiny_blocks
):
    def output(*more):
        words = [word.format(reads_file) for word in line.split()]
        result = CliRunner().invoke(command, [*words, "-o", str(tmp_path / "out"), *more])
        assert result.exit_code == 0, result.exception
        return (tmp_path / "out").read_bytes()

    def kill_once_under_way(self, done, total):
        seen.append(done)
        if done and victim.poll() is None:
            getattr(victim, how)()
            victim.wait()

    (tmp_path / "reads.fa.genome").write_text(f">genome\n{GENOME}\n")
    (tmp_path / "reads.fa.protein").write_text(f">protein\n{'MKWVTFISLLEQ' * 20}\n")
    (tmp_path / "reads.fa.pssm").write_text("A C G T\n" + "2 -3 -3 -3\n-3 -3 2 -3\n" * 150)
    local, victim, seen = output(), dask.workers()[0], []
    monkeypatch.setattr("pairalign.cli.progress.Progress.update", kill_once_under_way)
    assert output("--scheduler", dask.address) == local != b""
    assert victim.poll() is not None
    assert len(set(seen)) > 8


@pytest.mark.filterwarnings("ignore:the scheduler has no workers")
def test_a_job_outlives_all_the_workers_that_it_began_with(dask, tiny_blocks):
    stream = pa.align_stream(READS[:3], READS, client=dask.address)
    found = [next(stream)]
    for worker in dask.workers():
        worker.kill()
        worker.wait()
    dask.add_worker()
    found += stream
    assert found == list(pa.align_stream(READS[:3], READS))


def test_an_interrupt_stops_a_block_that_would_take_an_hour(dask):
    def is_busy():
        return any(dask.client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

    class Impatient(pa.Monitor):
        def update(self, done, total):
            until(is_busy)
            raise KeyboardInterrupt

    pair = ["GATTACA" * 1_000_000], ["TTAGGGC" * 1_000_000]
    with pytest.raises(KeyboardInterrupt):
        pa.search(*pair, client=dask.client, monitor=Impatient())
    until(lambda: not is_busy())


def test_the_workers_are_freed_when_the_client_is_killed(dask):
    endless = (
        "import collections, itertools, sys, pairalign as pa\n"
        "queries = itertools.repeat('GATTACA' * 1000)\n"
        "collections.deque(pa.align_stream(['TTAGGG' * 1000], queries, client=sys.argv[1]), 0)"
    )
    with subprocess.Popen([sys.executable, "-c", endless, dask.address]) as client:
        try:
            until(dask.holds_a_job)
        finally:
            client.kill()
    until(lambda: not dask.holds_a_job())


def test_no_workers_is_a_warning_and_a_lost_scheduler_an_error(tmp_path, monkeypatch):
    class Saboteur(pa.Monitor):
        def update(self, done, total):
            dask.scheduler.kill()

    monkeypatch.setattr("pairalign.engines.parallel.dask._CENSUS_SECONDS", 0)
    with LocalDask(tmp_path) as dask:
        dask.start()
        dask.client.close()
        with (
            pytest.warns(pa.PairalignWarning, match="the scheduler has no workers"),
            pytest.raises(ConnectionError, match="lost the Dask scheduler"),
        ):
            pa.matrix(READS, client=dask.address, monitor=Saboteur())


def test_an_unreachable_scheduler_gets_one_line_and_no_file(reads_file, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = run("overlap", reads_file, "--scheduler", address, "-o", tmp_path / "o", status=1)
    [line] = result.stderr.splitlines()
    assert line.startswith(f"Error: no Dask scheduler answered at {address};")
    assert os.listdir(tmp_path) == ["reads.fa"]


def test_an_open_port_that_is_no_scheduler_does_not_hang(dask, monkeypatch):
    monkeypatch.setattr("pairalign.engines.parallel.dask._CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1]
        for address in f"127.0.0.1:{port}", f"tls://127.0.0.1:{port}", *dask.client.nthreads():
            with pytest.raises(ConnectionError, match="no Dask scheduler answered"):
                pa.matrix(READS, client=address)


@pytest.mark.parametrize(
    "address",
    ["", "nonsense://127.0.0.1:1", "127.0.0.1:port", "127.0.0.1", "127.0.0.1:99999", 8786],
)
def test_what_is_no_address_is_refused(address):
    with pytest.raises(pa.InputError, match="scheduler's address"):
        pa.matrix(READS, client=address)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(arguments, "find_spec", lambda name: None)
    with pytest.raises(pa.InputError, match=r'pip install "\.\[cluster\]"'):
        pa.matrix(READS, client="anywhere")
