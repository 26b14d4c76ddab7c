"""Train full-context models, tied by decision trees."""

import numpy as np

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training.alignment import monophone_tying
from hts_py.hmm.training.clustering import Stopping
from hts_py.hmm.training.schedule import Trainer
from hts_py.hmm.trees import TiedStream
from hts_py.stages.context import Context
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import save_model
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment, realigned
from hts_py.text.labels import centre_phone
from hts_py.text.matching import Matcher
from hts_py.types import DURATION


def run(context: Context) -> None:
    settings, monophones = context.config.cluster, Monophones.load(context.inputs["monophones"])
    store, segmentation = FeatureStore(context.inputs["features"]), Segmentation.load(context.inputs["segmentation"])
    contexts, layout = all_contexts(segmentation.training), monophones.parameters.layout
    phones = np.searchsorted(monophones.names, [centre_phone(label) for label in contexts])
    trainer = Trainer(
        monophones.estimators,
        monophones.parameters,
        as_alignment(segmentation.training, store),
        monophone_tying(phones, layout),
        context.config.model.band,
        context.map,
    )
    answers = Matcher([question.patterns for question in monophones.questions]).in_parallel(contexts, context.map)
    trees = {name: getattr(settings, name) for name in layout.by_name}
    stoppings = {name: Stopping(tree.mdl_factor, tree.min_occupancy) for name, tree in trees.items()}
    for number in range(1, settings.rounds + 1):
        forests = trainer.untie_and_cluster(answers, stoppings)
        trainer.reestimate(f"clustering {number},", settings.passes)

    gaussians = trainer.parameters.gaussians
    streams = {name: TiedStream(stream, forests[name], gaussians[name]) for name, stream in layout.by_name.items()}
    duration, silences = streams.pop(DURATION), tuple(f"*-{phone}+*" for phone in monophones.silent_phones)
    save_model(context.folder, AcousticModel(tuple(monophones.questions), duration, streams, {}, silences))
    Segmentation(realigned(segmentation.training, trainer.alignment.boundaries), segmentation.test).save(context.folder)
    context.facts["likelihoods"] = trainer.history
