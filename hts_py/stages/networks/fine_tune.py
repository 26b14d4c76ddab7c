"""Train the base's network further on the speaker's recordings. The result is the network that will speak."""

import numpy as np

from hts_py.network.base.fitting import with_inputs
from hts_py.network.phonetic import ACCENT, STYLE, input_names
from hts_py.stages.context import Context
from hts_py.stages.networks.adapting import fine_tuned, minutes_of, speakers_examples
from hts_py.stages.records.base import BaseNetwork
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.networks import save_network
from hts_py.stages.records.segmentation import Segmentation

_EPOCHS_FOR_A_MINUTE, _FEWEST_EPOCHS, _MOST_EPOCHS = 65, 8, 100
# Times the learning rate, for the inputs that say which phone of the language this is. Where the sounds are only
# guessed, as from letters, those inputs must learn them.
_ACCENT_RATE, _GUESSED_ACCENT_RATE = 4.0, 20.0
_STYLE_RATE = 60.0  # a style may differ as much as another speaker does, and has only one input
_KEPT = 0.75  # of each weight's change


def usual_epochs(minutes: float) -> int:
    """The number of steps then grows as the square root of the amount of speech."""
    return round(np.clip(_EPOCHS_FOR_A_MINUTE / minutes**0.5, _FEWEST_EPOCHS, _MOST_EPOCHS))


def run(context: Context) -> None:
    base, inputs = BaseNetwork.load(context.inputs["base_network"]), context.inputs
    segments = Segmentation.load(inputs.get("network_segmentation", inputs["segmentation"])).training
    assert base.network.phonetic
    phone_set = base.network.phonetic.phone_set
    used = input_names(phone_set, (segment.contexts for segment in segments))
    network, examples = speakers_examples(context, with_inputs(base.network, phone_set, used), base.source, segments)
    assert network.phonetic
    epochs = context.config.adapt.epochs
    if epochs is None:
        epochs = usual_epochs(minutes_of(examples, FeatureStore(inputs["features"]).analysis))
    is_style, rates = network.phonetic.starting_with(STYLE), np.ones((len(network.phonetic.names) + 1, 1), np.float32)
    rates[:-1][network.phonetic.starting_with(ACCENT)] = _ACCENT_RATE if base.knows_sounds else _GUESSED_ACCENT_RATE
    rates[:-1][is_style] = _STYLE_RATE  # the last row is the bias
    kept = _KEPT if base.knows_sounds and not is_style.any() else 1.0  # new sounds and styles must be learned whole
    save_network(context.folder, fine_tuned(context, network, examples, epochs, {"input": rates}, kept))
