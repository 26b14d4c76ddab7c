"""Fit the base's network lightly to the speaker, so that a voice that was trained from scratch reads other languages.

Long training on one language would make it forget the others.
"""

from hts_py.errors import InputError
from hts_py.sequences import sample
from hts_py.stages.base_choice import against_network, base_name
from hts_py.stages.base_voice import base_path
from hts_py.stages.context import Context
from hts_py.stages.networks.adapting import base_network, fine_tuned, speakers_examples
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.networks import save_network
from hts_py.stages.records.segmentation import Segmentation
from hts_py.voice.loading import load_trained_voice

_SENTENCES, _EPOCHS = 200, 2
_HELD_LAYERS = ("input", "narrow", "phone")  # those that know what each phone is


def run(context: Context) -> None:
    reader, analysis = Prepared.load(context.inputs["corpus"]).reader, FeatureStore(context.inputs["features"]).analysis
    voice = load_trained_voice(path := base_path(context.config.adapt))
    if reason := against_network(voice, context.config, reader, analysis):
        raise InputError(f"{path}: cannot lend other languages, because {reason}. Set network.other_languages=false.")
    base = base_network(base_name(context.config), voice, reader, analysis)
    segments = Segmentation.load(context.inputs["segmentation"]).training
    network, examples = speakers_examples(context, base.network, base.source, segments)
    held = {name: 0.0 for name in network.weights if name.startswith(_HELD_LAYERS)}
    save_network(context.folder, fine_tuned(context, network, sample(examples, _SENTENCES), _EPOCHS, held))
