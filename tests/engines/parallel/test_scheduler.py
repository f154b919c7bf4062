import itertools
import threading
import time

import numpy as np
import pytest

import pairalign as pa
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.threads import Threads


def test_results_keep_the_order_of_blocks_that_finish_out_of_order():
    second_is_done = threading.Event()

    def work(block, monitor):
        if block == 0:
            assert second_is_done.wait(30)
        second_is_done.set()
        return -block

    assert list(Threads(2).map(work, range(20))) == [(k, -k) for k in range(20)]


@pytest.mark.parametrize("threads", [1, 3])
def test_an_endless_stream_is_read_only_a_few_blocks_ahead(threads):
    numbers = itertools.count()
    results = Threads(threads).map(lambda block, monitor: block, numbers)
    assert list(itertools.islice(results, 50))[-1] == (49, 49)
    results.close()
    assert next(numbers) <= 50 + 3 * threads


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupt_stops_blocks_that_would_never_end(threads):
    class Impatient(pa.Monitor):
        def update(self, done, total):
            assert threading.current_thread() is threading.main_thread()
            raise KeyboardInterrupt

    def endless(block, monitor):
        while True:
            monitor.update(0, 1)
            time.sleep(0.001)

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        list(Threads(threads, Impatient()).map(endless, range(10)))
    assert set(threading.enumerate()) <= before


def test_an_error_in_a_block_comes_after_the_results_before_it():
    results = Threads(2).map(lambda block, monitor: 6 // block, [3, 2, 0, 1])
    assert [next(results), next(results)] == [(3, 2), (2, 3)]
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_blocks_cover_everything_and_grow_to_a_bound():
    cells = np.full(20_000, 10**7)
    cells[5] = 10**12
    parts = list(blocks.Cutter(Threads(2)).cut(cells, most=1000))
    assert [k for part in parts for k in range(20_000)[part]] == list(range(20_000))
    assert slice(5, 6) in parts
    sizes = [cells[part].sum() for part in parts if part != slice(5, 6)]
    assert sizes[0] <= blocks.SMALLEST_BLOCK < 0.9 * blocks.LARGEST_BLOCK < max(sizes)
    assert max(sizes) <= blocks.LARGEST_BLOCK


@pytest.mark.parametrize("starts", [[], [0] * 9, list(range(9)), list(range(1, 10)), [9, 2, 9]])
def test_the_grid_lists_each_pair_once(starts, tiny_blocks):
    batches = blocks.grid(np.array(starts, int), np.full(len(starts), 9))
    found = [pair for batch in batches for pair in batch.tolist()]
    assert found == [[row, k] for row, start in enumerate(starts) for k in range(start, 9)]
