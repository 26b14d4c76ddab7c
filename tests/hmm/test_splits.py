import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts_py.hmm.gaussians import Estimator
from hts_py.hmm.streams import Stream
from hts_py.hmm.training.answer_table import AnswerTable
from hts_py.hmm.training.split_gains import split_gains
from hts_py.hmm.windows import STANDARD_WINDOWS


@given(st.integers(1, 700), st.integers(0, 70), st.integers(1, 20), st.integers(0, 99))
def test_sums_by_answer_equal_a_matrix_product(contexts, questions, width, seed):
    random = np.random.default_rng(seed)
    answers = random.random((contexts, questions)) < random.choice([0, 0.02, 0.5, 1], questions)
    statistics = random.normal(size=(contexts, width)).astype(np.float32)
    table = AnswerTable.of(answers)
    rows, asked = np.flatnonzero(random.random(contexts) < 0.7), np.flatnonzero(random.random(questions) < 0.7)
    expected = answers[np.ix_(rows, asked)].T @ statistics[rows].astype(np.float64)
    np.testing.assert_allclose(table.yes_sums(statistics, rows, asked), expected, atol=1e-10)
    for question in asked:
        np.testing.assert_array_equal(table.answers(rows, question), answers[rows, question])


def test_questions_about_one_field_share_a_group(random):
    fields = random.integers(40, size=(3, 5000))
    answers = np.hstack([(random.random((40, 100)) < 0.5)[field] for field in fields])
    assert AnswerTable.of(answers).groups.tolist() == [0] * 100 + [1] * 100 + [2] * 100


@pytest.mark.parametrize("stream", [Stream("x", 13, STANDARD_WINDOWS), Stream("f0", 2, STANDARD_WINDOWS, True)])
def test_a_gain_is_the_rise_in_log_likelihood(random, stream):
    values = random.normal(size=(400, stream.size)) + np.arange(400)[:, None] / 100
    if stream.multi_space:
        values[random.random(400) < np.linspace(0, 0.4, 400)] = np.nan
    statistics = stream.statistics(values)
    estimator, total = Estimator.from_totals(stream, statistics.sum(axis=0), 1e-6), statistics.sum(axis=0)

    def log_likelihood(sums):
        return (estimator.estimate(sums).natural_parameters(stream) * sums).sum(axis=1)

    yes = statistics.cumsum(axis=0)[50:350:30]
    expected = log_likelihood(yes) + log_likelihood(total - yes) - log_likelihood(total[None])
    np.testing.assert_allclose(split_gains(estimator, yes, total), expected, atol=1e-6)


def test_floored_variances_whose_product_underflows(random):
    stream, values = Stream("x", 200), random.normal(size=(50, 200))
    statistics = stream.statistics(values)
    estimator = Estimator.from_totals(stream, statistics.sum(axis=0), 1e-6)
    logs = [
        np.log(variance).sum() for variance in (values.var(axis=0), 1e-6 * values.var(axis=0), values[1:].var(axis=0))
    ]
    gain = split_gains(estimator, statistics[:1], statistics.sum(axis=0))
    assert gain == pytest.approx([np.dot([50, -1, -49], logs) / 2])
