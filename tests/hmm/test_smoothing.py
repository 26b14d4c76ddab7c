import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hts_py.hmm.clustering import Stopping, grow_tree
from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.smoothing import smooth_statistics
from hts_py.hmm.streams import Stream
from hts_py.hmm.trees import Forest

STREAM = Stream("spectrum", 2)


@given(st.lists(st.integers(1, 9), min_size=1, max_size=3), st.floats(0, 50))
def test_equals_the_recursive_definition(sizes, weight):
    random = np.random.default_rng(sizes)
    answers, rows = random.random((60, 8)) < 0.5, STREAM.statistics(random.normal(size=(60, 2)))
    estimator = Estimator.from_totals(STREAM, rows.sum(axis=0), 0.01)
    forest = Forest.join([grow_tree(answers, rows, estimator, Stopping(0, 2, size)) for size in sizes])
    statistics = random.uniform(1, 9, (forest.leaf_counts.sum(), STREAM.width))
    found = smooth_statistics(forest, statistics, weight)

    def total(reference):
        return statistics[~reference] if reference < 0 else sum(map(total, forest.nodes[reference, 1:]))

    def check(reference, prior):
        smoothed = total(reference) + prior
        if reference < 0:
            np.testing.assert_allclose(found[~reference], smoothed)
            return 1
        return sum(check(child, weight * smoothed / smoothed[0]) for child in forest.nodes[reference, 1:])

    assert sum(check(root, 0) for root in forest.roots) == len(found)
