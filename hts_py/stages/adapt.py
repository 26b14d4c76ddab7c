"""Adapt the base roughly and align the corpus with it, in turn. The result is HSMMs that align this speaker."""

from hts_py.adaptation.adapter import Adapter
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import save_model
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment, realigned


def run(context: Context) -> None:
    base, segmentation = Base.load(context.inputs["base"]).model, Segmentation.load(context.inputs["segmentation"])
    adapter = Adapter(base, base.answer(all_contexts(segmentation.training), context.map))
    first = as_alignment(segmentation.training, FeatureStore(context.inputs["features"]))
    hsmm, alignment = adapter.align(first, context.config.adapt.passes, 2 * context.config.model.band, context.map)
    save_model(context.folder, hsmm)
    # The room is removed under these boundaries, and the HSMMs would not fit the features that this gives.
    Segmentation(realigned(segmentation.training, alignment.boundaries), segmentation.test, True).save(context.folder)
    context.facts["likelihoods"] = adapter.history
