"""Give the spectrum semi-tied covariances."""

from functools import partial

from hts_py.hmm.extensions.semi_tied import train_semi_tied
from hts_py.stages.context import Context
from hts_py.stages.extensions.streams import train_streams
from hts_py.types import SPECTRUM


def run(context: Context) -> None:
    train = partial(train_semi_tied, iterations=context.config.semi_tied.iterations)
    train_streams(context, [SPECTRUM], train, "Log-likelihood")
