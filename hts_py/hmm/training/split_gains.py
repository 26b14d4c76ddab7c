"""How much a split raises the log-likelihood, when each side gets its own Gaussian.

A cluster's log-likelihood under its own Gaussian is -occupancy / 2 * sum(log variance), plus the voicing's terms, plus
terms that no split can change. The sum of logs is taken as the log of one product. Each variance enters it relative
to the parent's, which keeps the product near 1 and cancels in the gain.
"""

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.gaussians import LEAST_OCCUPANCY, WEIGHT_FLOOR, Estimator
from hts_py.types import Array

_SAFE = 1e200  # a product beyond this, or under its inverse, may have left the range of a double on the way


@kernel(fastmath={"contract", "reassoc"}, error_model="numpy")
def _terms(yes: Array, total: Array, spaces: int, floor: Array) -> tuple[Array, Array]:
    """Weights and values, both (2, terms, splits + 1). A side's log-likelihood is the sum of weight * log(value).

    The first axis is for "yes" and "no". An extra split at the end has nothing under "yes", and so gives the parent.
    """
    dimensions, groups = len(floor), max(spaces, 1)  # a group is the dimensions that share an occupancy
    size, shape = dimensions // groups, (2, groups + 2 * spaces, len(yes) + 1)
    weights, values = np.empty(shape), np.empty(shape)
    nothing, precision, ratios = np.zeros(len(total)), np.empty(size), np.empty(size)
    for group in range(groups):
        counted, first = group + 1 if spaces else 0, 1 + spaces + group * size
        least, second = floor[group * size :], first + dimensions
        inverse = 1 / max(total[counted], LEAST_OCCUPANCY)
        for i in range(size):
            precision[i] = 1 / max((total[second + i] - total[first + i] ** 2 * inverse) * inverse, least[i])
        for k in range(len(yes) + 1):
            row = yes[k] if k < len(yes) else nothing
            for side in range(2):  # side * total + sign * row are its statistics
                sign = 1.0 - 2 * side
                count = side * total[counted] + sign * row[counted]
                inverse, product = 1 / max(count, LEAST_OCCUPANCY), 1.0
                for i in range(size):
                    mean = (side * total[np.uint64(first + i)] + sign * row[np.uint64(first + i)]) * inverse
                    square = (side * total[np.uint64(second + i)] + sign * row[np.uint64(second + i)]) * inverse
                    ratios[i] = max(square - mean * mean, least[i]) * precision[i]
                    product *= ratios[i]
                weight = -0.5 * max(count, 0.0)
                if not 1 / _SAFE < product < _SAFE:  # the geometric mean is always in range
                    weight, product = weight * size, 1.0
                    for i in range(size):
                        product *= ratios[i] ** (1 / size)
                weights[side, group, k], values[side, group, k] = weight, product
                if spaces:
                    occupancy, term = side * total[0] + sign * row[0], groups + 2 * group
                    voiced = min(max(count / max(occupancy, LEAST_OCCUPANCY), WEIGHT_FLOOR), 1 - WEIGHT_FLOOR)
                    weights[side, term, k], values[side, term, k] = count, voiced
                    weights[side, term + 1, k], values[side, term + 1, k] = occupancy - count, 1 - voiced
    return weights, values


def split_gains(estimator: Estimator, yes: Array, total: Array) -> Array:
    """Each split's gain in log-likelihood, from statistics of one side (splits, width) and of the node (width,)."""
    weights, values = _terms(yes, total, estimator.stream.spaces, np.array(estimator.floor, np.float64))
    scores = np.einsum("stk,stk->k", weights, np.log(values))  # NumPy takes many logs at once, and numba cannot
    return scores[:-1] - scores[-1]
