"""The monophone stage's result: one model for each phone, and the questions that trees may ask."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hts_py.hmm.gaussians import Estimator, Gaussians
from hts_py.hmm.training.alignment import Tying, monophone_tying
from hts_py.hmm.training.embedded import Parameters
from hts_py.stages.records.files import Stored
from hts_py.text.labels import centre_phone
from hts_py.text.questions import Question


@dataclass(frozen=True)
class Monophones(Stored):
    names: Sequence[str]  # sorted; phone p has the Gaussians from p * states
    parameters: Parameters
    estimators: dict[str, Estimator]  # their variance floors hold for all later training
    questions: Sequence[Question]
    utterance_questions: Sequence[Question]  # for global variance
    silent_phones: Sequence[str]

    def for_contexts(self, contexts: Sequence[str]) -> tuple[Parameters, Tying]:
        """The parameters, and the Gaussians of each context's phone. An unseen phone gets those of all the data."""
        layout, gaussians = self.parameters.layout, {}
        for name, known in self.parameters.gaussians.items():
            no_data = np.zeros((len(known) // len(self.names), layout.by_name[name].width))
            pairs = zip(vars(known).values(), vars(self.estimators[name].estimate(no_data)).values(), strict=True)
            gaussians[name] = Gaussians(*map(np.vstack, pairs))
        numbers = {name: number for number, name in enumerate(self.names)}
        phones = np.array([numbers.get(centre_phone(context), len(numbers)) for context in contexts])
        return Parameters(layout, gaussians), monophone_tying(phones, layout)
