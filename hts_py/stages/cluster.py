"""Train full-context models, tied by decision trees."""

from hts_py.hmm.clustering import Stopping
from hts_py.hmm.embedded import Parameters
from hts_py.hmm.gaussians import Estimator, Gaussians
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training import Trainer, monophone_tying
from hts_py.hmm.trees import TiedStream
from hts_py.plain import from_plain
from hts_py.stages.context import Context
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import load_result
from hts_py.stages.records.models import save_model
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment, realigned
from hts_py.text.matching import Matcher
from hts_py.text.questions import Question


def run(context: Context) -> None:
    config = context.config
    store, segmentation = FeatureStore(context.inputs["features"]), Segmentation.load(context.inputs["segmentation"])
    monophones = load_result(context.inputs["monophones"], "monophones")
    estimators = from_plain(list[Estimator], monophones["estimators"])
    streams = [estimator.stream for estimator in estimators]
    trainer = Trainer(
        estimators,
        Parameters(streams, from_plain(list[Gaussians], monophones["gaussians"])),
        as_alignment(segmentation.training, store),
        monophone_tying(monophones["phones"], config.model.states, len(streams) - 1),
        config.model.band,
        context.map,
    )
    questions = from_plain(tuple[Question, ...], monophones["questions"])
    answers = Matcher([question.patterns for question in questions]).in_parallel(
        all_contexts(segmentation.training), context.map
    )
    trees = [getattr(config.cluster, stream.name) for stream in streams]
    stoppings = [Stopping(tree.mdl_factor, tree.min_occupancy) for tree in trees]
    for number in range(1, config.cluster.rounds + 1):
        forests = trainer.untie_and_cluster(answers, stoppings)
        trainer.reestimate(f"clustering {number},", config.cluster.passes)

    *tied, duration = (TiedStream(*parts) for parts in zip(streams, forests, trainer.parameters.gaussians, strict=True))
    by_name = {stream.stream.name: stream for stream in tied}
    save_model(context.folder, AcousticModel(questions, duration, by_name, {}, tuple(monophones["silence_patterns"])))
    Segmentation(realigned(segmentation.training, trainer.alignment.boundaries), segmentation.test).save(context.folder)
    context.facts["likelihoods"] = trainer.history
