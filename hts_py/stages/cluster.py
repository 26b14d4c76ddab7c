"""Train full-context models, tied by decision trees."""

from hts_py.stages.context import Context
from hts_py.stages.full_context import FullContext
from hts_py.stages.records.features import FeatureStore


def run(context: Context) -> None:
    settings, work = context.config.cluster, FullContext.load(context)
    trainer, answers = work.trainer(FeatureStore(context.inputs["features"])), work.answers()
    for number in range(1, settings.rounds + 1):
        forests = work.untie_and_cluster(trainer, answers, work.stoppings())
        trainer.reestimate(f"clustering {number},", settings.passes)
    work.save(trainer, forests)
