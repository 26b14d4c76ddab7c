"""A stage that moves each leaf's variances toward those of its whole stream, as a small corpus may need.

./run.sh --set plugins=[examples/plugins/smooth_variances.py] --set smooth_variances.weight=0.5
"""

import json
from dataclasses import dataclass, replace

from hts_py.stages.context import Context
from hts_py.stages.plugin import PluginStage
from hts_py.stages.records.models import load_model, save_model


@dataclass(frozen=True)
class SmoothVariances(PluginStage):
    after = "align"
    needs = gives = ("model",)

    stream: str = "spectrum"
    weight: float = 0.2  # of the stream's mean variance

    def __post_init__(self) -> None:
        if not 0 <= self.weight <= 1:
            raise ValueError("weight must be from 0 to 1")

    def run(self, context: Context) -> None:
        model = load_model(context.inputs["model"])
        tied = model.streams[self.stream]
        pooled = tied.gaussians.variance.mean(axis=0)
        variance = (1 - self.weight) * tied.gaussians.variance + self.weight * pooled
        smoothed = replace(tied, gaussians=replace(tied.gaussians, variance=variance))
        save_model(context.folder, replace(model, streams=model.streams | {self.stream: smoothed}))

        context.published.mkdir(exist_ok=True)
        (context.published / "pooled_variance.json").write_text(json.dumps(pooled.tolist()))


STAGE = SmoothVariances
