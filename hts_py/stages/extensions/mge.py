"""Train the Gaussians further, for minimum generation error."""

from functools import partial

from hts_py.hmm.extensions.generation_error import Descent, train_generation_error
from hts_py.stages.context import Context
from hts_py.stages.extensions.streams import train_streams


def run(context: Context) -> None:
    settings = context.config.mge
    descent = Descent(settings.steps, settings.mean_prior, settings.precision_prior)
    train = partial(train_generation_error, descent=descent, map_function=context.map)
    train_streams(context, settings.streams, train, "RMS generation error")
