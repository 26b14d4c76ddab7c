"""What the cluster and average stages share: from monophones to full-context models with trees."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.training.alignment import monophone_tying
from hts_py.hmm.training.answer_table import AnswerTable
from hts_py.hmm.training.clustering import Stopping
from hts_py.hmm.training.schedule import Trainer
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.stages.context import Context
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import save_model
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment, realigned
from hts_py.stages.records.tables import TableFile
from hts_py.text.labels import centre_phone
from hts_py.text.matching import Matcher
from hts_py.types import DURATION, Array


@dataclass(frozen=True)
class FullContext:
    context: Context
    monophones: Monophones
    segmentation: Segmentation

    @classmethod
    def load(cls, context: Context) -> "FullContext":
        inputs = context.inputs
        return cls(context, Monophones.load(inputs["monophones"]), Segmentation.load(inputs["segmentation"]))

    def trainer(self, store: FeatureStore) -> Trainer:
        """A trainer that starts from the monophones and their alignment."""
        monophones, training = self.monophones, self.segmentation.training
        phones = np.searchsorted(monophones.names, [centre_phone(label) for label in all_contexts(training)])
        return Trainer(
            monophones.estimators,
            monophones.parameters,
            as_alignment(training, store),
            monophone_tying(phones, monophones.parameters.layout),
            self.context.config.model.band,
            self.context.map,
        )

    def answers(self) -> AnswerTable:
        patterns = [question.patterns for question in self.monophones.questions]
        packed = Matcher(patterns).packed(all_contexts(self.segmentation.training), self.context.map)
        return AnswerTable.of_packed(packed, len(patterns))

    def untie_and_cluster(
        self, trainer: Trainer, answers: AnswerTable, stoppings: Mapping[str, Stopping], speakers: Array | None = None
    ) -> dict[str, Forest]:
        """Grow new trees. The untied statistics wait on disk, so that only one state's are in memory at a time."""
        folder = self.context.temporary()
        forests = trainer.untie_and_cluster(answers, stoppings, partial(TableFile.write, folder), speakers)
        shutil.rmtree(folder, ignore_errors=True)
        return forests

    def stoppings(self, min_speakers: int = 0) -> dict[str, Stopping]:
        trees = {name: getattr(self.context.config.cluster, name) for name in self.monophones.parameters.layout.by_name}
        return {
            name: Stopping(tree.mdl_factor, tree.min_occupancy, min_speakers=min_speakers)
            for name, tree in trees.items()
        }

    def save(self, trainer: Trainer, forests: Mapping[str, Forest]) -> None:
        layout, gaussians, folder = trainer.parameters.layout, trainer.parameters.gaussians, self.context.folder
        streams = {name: TiedStream(stream, forests[name], gaussians[name]) for name, stream in layout.by_name.items()}
        duration, silences = streams.pop(DURATION), tuple(f"*-{phone}+*" for phone in self.monophones.silent_phones)
        save_model(folder, AcousticModel(tuple(self.monophones.questions), duration, streams, {}, silences))
        training = realigned(self.segmentation.training, trainer.alignment.boundaries)
        Segmentation(training, self.segmentation.test).save(folder)
        self.context.facts["likelihoods"] = trainer.history
