"""Speak the test sentences, with aligned and predicted durations and by copy synthesis, and the config's own texts."""

from dataclasses import replace
from functools import partial

from hts_py.corpus.audio import read_audio, wav_bytes
from hts_py.corpus.utterances import Utterance
from hts_py.dsp.framing import FULL_SCALE
from hts_py.engine.context import PUBLISHED
from hts_py.errors import InputError
from hts_py.files import write_atomically
from hts_py.problems import Problem
from hts_py.stages.context import Context
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment, Segmentation
from hts_py.text.labels import Labels
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.speaker import spoken_wav
from hts_py.voice.trained import TrainedVoice


def _speak(voice: TrainedVoice, store: FeatureStore, job: tuple[Utterance, Segment]) -> dict[str, bytes]:
    utterance, segment = job
    rate = voice.grid.sample_rate
    aligned = voice.render(Labels(tuple(segment.contexts)), segment.durations)[: round(utterance.seconds * rate)]
    # Free synthesis takes the labels from before alignment, so it knows nothing of the speaker's pauses.
    audio = {"aligned": aligned, "free": voice.synthesize(utterance.labels)}
    recording = read_audio(utterance.recording, rate)
    vocoder = replace(voice.vocoder, analysis=store.analysis_of(utterance.speaker))
    audio["copy"] = vocoder.copy(recording, contexts=segment.contexts, durations=segment.durations)
    audio["natural"] = recording / FULL_SCALE
    return {f"wav/{kind}/{utterance.id}.wav": wav_bytes([samples], rate) for kind, samples in audio.items()}


def run(context: Context) -> None:
    prepared, voice = Prepared.load(context.inputs["corpus"]), load_trained_voice(context.inputs["voice"] / PUBLISHED)
    jobs = [(prepared.utterances[s.utterance], s) for s in Segmentation.load(context.inputs["segmentation"]).test]
    for files in context.map.batched(partial(_speak, voice, FeatureStore(context.inputs["recorded"])), jobs, 4):
        for name, content in files.items():
            write_atomically(context.published / name, content)
    context.facts["texts"] = {utterance.id: utterance.text for utterance, _ in jobs}
    for number, text in enumerate(context.config.speak, 1):
        try:
            audio = spoken_wav(voice, text)
        except InputError as error:
            context.problems.append(Problem("text not spoken", f"speak, item {number}: {error}"))
        else:
            write_atomically(context.published / "wav" / "spoken" / f"{number:02d}.wav", audio)
