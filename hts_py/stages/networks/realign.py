"""Align the corpus with the base's network, which knows the sounds of languages that its trees do not.

It declines if the sounds of the corpus's phones are only guessed.
"""

from dataclasses import replace

import numpy as np

from hts_py.engine.graph import DECLINED
from hts_py.network.base.alignment import NetworkAligner
from hts_py.network.base.fitting import AVERAGES_SAMPLE, CHUNK, with_speakers_averages
from hts_py.sequences import sample
from hts_py.stages.context import Context
from hts_py.stages.networks.adapting import speakers_examples
from hts_py.stages.records.base import BaseNetwork
from hts_py.stages.records.segmentation import Segmentation, realigned


def run(context: Context) -> None:
    base = BaseNetwork.load(context.inputs["base_network"])
    if not base.knows_sounds:
        context.facts[DECLINED] = True
        return
    segmentation, band = Segmentation.load(context.inputs["segmentation"]), 2 * context.config.model.band
    network, examples = speakers_examples(context, base.network, base.source, segmentation.training)
    fitting, passes = sample(examples, AVERAGES_SAMPLE), context.config.adapt.passes
    for _ in range(passes - 1):
        durations = context.map.batched(NetworkAligner.fit(network, fitting, band, context.map), fitting, CHUNK)
        fitting = [replace(example, durations=found) for example, found in zip(fitting, durations, strict=True)]
        network = with_speakers_averages(network, fitting, context.map)
    durations = context.map.batched(NetworkAligner.fit(network, fitting, band, context.map), examples, 4 * CHUNK)
    boundaries = [np.append(0, np.cumsum(found)) for found in durations]
    Segmentation(realigned(segmentation.training, boundaries), segmentation.test).save(context.folder)
