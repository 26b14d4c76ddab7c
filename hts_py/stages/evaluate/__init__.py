"""Score the test sentences against their recordings."""

from functools import partial

from hts_py.engine.context import PUBLISHED
from hts_py.evaluation.headings import HEADINGS, STANDARD
from hts_py.evaluation.metrics import pool
from hts_py.files import write_json
from hts_py.problems import Problem
from hts_py.stages.context import Context
from hts_py.stages.evaluate.requested import Requested
from hts_py.stages.evaluate.scoring import Scorer, waveform_likelihood
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segmentation
from hts_py.stages.records.spectra import SpectraReader
from hts_py.voice.loading import load_trained_voice

METRICS_FORMAT = 1
_TRAINING_SAMPLE = 25


def run(context: Context) -> None:
    prepared, voice = Prepared.load(context.inputs["corpus"]), load_trained_voice(context.inputs["voice"] / PUBLISHED)
    segmentation, store = Segmentation.load(context.inputs["segmentation"]), FeatureStore(context.inputs["features"])
    jobs = [(prepared.utterances[segment.utterance], segment) for segment in segmentation.test]
    audio = context.inputs["audio"] / PUBLISHED / "wav"
    scorer = Scorer(voice, FeatureStore(context.inputs["recorded"]), audio, context.config.evaluate.lsf_gap)
    scores = list(context.map.batched(scorer, jobs, 5))
    requested = Requested(context, audio, [utterance for utterance, _ in jobs], prepared.reader.language)
    scores = [score | more for score, more in zip(scores, requested.of_test_set(), strict=True)]
    prompts = requested.of_prompts(voice)
    totals = {}
    if context.config.evaluate.waveform_likelihood:
        measure = partial(waveform_likelihood, voice, store, SpectraReader(prepared.recordings, store.analysis))
        for score, mean in zip(scores, context.map.batched(measure, segmentation.test, 5), strict=True):
            score["waveform_loglik_test"] = mean
        training = list(context.map.batched(measure, segmentation.training[:_TRAINING_SAMPLE], 5))
        totals["waveform_loglik_train"] = pool(training)
        if failed := sum(not mean.count for mean in (*training, *(score["waveform_loglik_test"] for score in scores))):
            message = f"The waveform likelihood leaves out {failed} utterances, whose posterior was not found."
            context.problems.append(Problem("did not converge", message))
    totals |= {name: pool([score[name] for score in scores]) for name in (scores[0] if scores else STANDARD)}
    totals |= {name: pool([score[name] for score in prompts.values()]) for name in next(iter(prompts.values()), ())}
    sentences = {utterance.id: score for (utterance, _), score in zip(jobs, scores, strict=True)} | prompts
    content = {
        "format_version": METRICS_FORMAT,
        **{name: totals[name].value for name in HEADINGS if name in totals},
        "train_utterances": len(segmentation.training),
        "test_utterances": len(jobs),
        "utterances": {key: {name: mean.as_json() for name, mean in score.items()} for key, score in sentences.items()},
    }
    write_json(context.published / "metrics.json", content)
