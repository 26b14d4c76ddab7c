from functools import partial
from operator import add

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts_py.engine.parallel import ParallelMap, batches
from hts_py.merging import map_and_merge, merge_in_halves, shares


def pair(first, second):
    return first, second


def merged(values):
    return merge_in_halves(iter(values), len(values), pair)


@given(st.integers(1, 600), st.integers(1, 300))
def test_any_number_of_workers_merges_the_same_pairs(count, workers):
    items = list(range(count))
    parts = shares(items, workers)
    assert [item for part in parts for item in part] == items
    assert merged([merged(part) for part in parts]) == merged(items)


@pytest.mark.parametrize(("workers", "count"), [(1, 1), (2, 2), (3, 8), (4, 4), (6, 16), (32, 32), (256, 256)])
def test_shares_are_as_few_as_keep_the_workers_busy(workers, count):
    assert len(shares(range(512), workers)) == count


def test_sums_that_depend_on_their_order_have_the_same_bytes_on_any_number_of_jobs():
    random = np.random.default_rng(0)
    rows = list(random.standard_normal((13, 50)) * 10.0 ** random.integers(-8, 8, (13, 50)))
    totals = [map_and_merge(run, partial(np.multiply, 3), add, rows) for run in (map, ParallelMap(1), ParallelMap(2))]
    in_a_row = sum(3 * row for row in rows)
    assert len({total.tobytes() for total in totals}) == 1 and totals[0].tobytes() != in_a_row.tobytes()
    np.testing.assert_allclose(totals[0], in_a_row)


@given(st.integers(0, 3000), st.integers(1, 64), st.integers(1, 40))
def test_batches_cover_the_items_and_leave_no_worker_without_one(count, size, workers):
    runs = batches(range(count), size, workers)
    assert [item for run in runs for item in run] == list(range(count))
    assert len(runs) >= min(count, workers) and all(0 < len(run) <= 8 * size for run in runs)
    assert all(len(run) <= size for run in runs[-2 * workers :])


def test_only_each_workers_total_comes_back():
    received = []
    assert map_and_merge(ParallelMap(2, lambda done, total: received.append(total)), abs, add, range(16)) == 120
    assert received == [2, 2]
