"""Train full-context models of the average speaker, and hand on every speaker's features as that speaker's."""

from dataclasses import replace

import numpy as np

from hts_py.adaptation.speaker_adaptive import Normalised, SpeakerAdaptiveTrainer
from hts_py.problems import Problem
from hts_py.stages.context import Context
from hts_py.stages.full_context import FullContext
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore


def run(context: Context) -> None:
    settings, work = context.config.cluster, FullContext.load(context)
    prepared, store = Prepared.load(context.inputs["corpus"]), FeatureStore(context.inputs["features"])
    names, speakers = np.unique([utterance.speaker for utterance in prepared.utterances], return_inverse=True)
    trainer = SpeakerAdaptiveTrainer(**vars(work.trainer(store)))
    untransformed = Normalised(trainer.alignment.observations, speakers, [{} for _ in names])
    trainer.alignment = replace(trainer.alignment, observations=untransformed)
    heard = len(np.unique(trainer.token_speakers()))
    if heard == 1:
        message = "This average voice has one speaker. Give --corpus once for each corpus, or add an utt2spk file."
        context.problems.append(Problem("one speaker", message))
    for number in range(1, context.config.average.monophone_rounds + 1):
        trainer.adapt_speakers()
        trainer.reestimate(f"speaker-adaptive monophones {number},", 1)
    answers, stoppings = work.answers(), work.stoppings(min(context.config.average.min_speakers, heard))
    for number in range(1, settings.rounds + 1):
        forests = work.untie_and_cluster(trainer, answers, stoppings, trainer.token_speakers())
        trainer.adapt_speakers()
        trainer.reestimate(f"clustering {number},", settings.passes)
    trainer.centre_on_speakers()
    work.save(trainer, forests)
    normalised = replace(trainer.normalised, recorded=store)
    FeatureStore.compute(context.folder, normalised.__getitem__, range(len(store)), context.map, store.analysis)
    context.facts["speakers"] = {str(names[number]): {"tempo": tempo} for number, tempo in trainer.tempos.items()}
