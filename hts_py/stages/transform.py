"""Move the base to the speaker, by linear transforms and MAP. The result is the model that will speak."""

from hts_py.adaptation.adapter import AdaptationMethod, Adapter
from hts_py.stages.context import Context
from hts_py.stages.records.base import Base
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import load_result
from hts_py.stages.records.models import save_model
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment


def run(context: Context) -> None:
    settings, inputs = context.config.adapt, context.inputs
    base, training = Base.load(inputs["base"]).model, Segmentation.load(inputs["segmentation"]).training
    doubt = load_result(inputs["room"], "room")["doubt"] if "room" in inputs else 1.0
    adapter = Adapter(base, base.answer(all_contexts(training), context.map))
    alignment = as_alignment(training, FeatureStore(inputs["features"]))
    save_model(
        context.folder, adapter.for_speaking(alignment, AdaptationMethod(settings.transform, settings.map, doubt))
    )
