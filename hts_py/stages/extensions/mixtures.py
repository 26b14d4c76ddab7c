"""Grow a mixture of Gaussians in each leaf."""

from functools import partial

from hts_py.hmm.extensions.mixtures import Growth, train_mixtures
from hts_py.stages.context import Context
from hts_py.stages.extensions.streams import train_streams


def run(context: Context) -> None:
    settings = context.config.mixtures
    growth = Growth(settings.components, settings.passes, settings.min_occupancy)
    train = partial(train_mixtures, growth=growth, map_function=context.map)
    train_streams(context, settings.streams, train, "Log-likelihood")
