import json
import re

import numpy as np
import soundfile
from helpers import invoke, metrics_of, needs_extra

from hts_py import run_recipe
from hts_py.corpus.audio import Recording, read_audio, resample
from hts_py.evaluation.extras import missing_extra
from hts_py.evaluation.metrics import mel_cepstral_distortion, pool, wideband_pesq
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segmentation
from hts_py.text.labels import centre_phone
from hts_py.voice.loading import load_trained_voice


def test_a_small_slt_voice_beats_an_untrained_one(corpora, tmp_path):
    options = {"corpus": corpora / "cmu_us_slt_arctic", "settings": {"corpus.max_train": 80}, "data": tmp_path / "d"}
    folder = run_recipe("cmu_arctic", exp=tmp_path / "e", **options)
    store, segments = (
        FeatureStore(next(tmp_path.glob("d/features/*/"))),
        Segmentation.load(next(tmp_path.glob("d/align/*/"))),
    )

    def speech(segment):
        spoken = np.repeat(
            [centre_phone(context) != "pau" for context in segment.contexts], segment.durations.sum(axis=1)
        )
        return store[segment.utterance]["spectrum"][spoken]

    average = np.vstack([speech(segment) for segment in segments.training]).mean(axis=0, keepdims=True)
    untrained = pool([mel_cepstral_distortion(speech(segment), average) for segment in segments.test]).value
    scores = metrics_of(folder)
    assert scores["train_utterances"] == 80 and scores["mcd_db"] < min(0.6 * untrained, 6.0)
    assert scores["vuv_error"] < 0.1 and scores["f0_rmse_hz"] < 25
    assert missing_extra("pesq") or scores["copy_pesq"] > 2.4


def test_swapped_transcripts_in_bdl_are_found(corpora, tmp_path):
    source = corpora / "cmu_us_bdl_arctic"
    prompts = re.findall(r'\( (\S+) "(.*)" \)', (source / "etc/txt.done.data").read_text())[:200]
    texts = dict(prompts)
    # Each is swapped with a text of its own length, which is the hard case.
    by_length = sorted(texts, key=lambda name: len(texts[name]))
    planted = [name for start in range(15, 200, 40) for name in by_length[start : start + 2]]
    for first, second in zip(planted[::2], planted[1::2], strict=True):
        texts[first], texts[second] = texts[second], texts[first]
    (tmp_path / "c").mkdir()
    (tmp_path / "c/wav.scp").write_text("".join(f"{name} {source}/wav/{name}.flac\n" for name in texts))
    (tmp_path / "c/text").write_text("".join(f"{name} {text}\n" for name, text in texts.items()))
    folder = run_recipe(
        "cmu_arctic", corpus=tmp_path / "c", stop_stage="align", data=tmp_path / "d", exp=tmp_path / "e"
    )
    problems = json.loads((folder / "experiment.json").read_text())["stages"]["align"]["problems"]
    named = {problem["message"].partition(":")[0] for problem in problems}
    assert set(planted) <= named and len(named) <= 12


@needs_extra("pesq")
def test_copy_synthesis_of_the_real_48_khz_recordings(corpora, tmp_path):
    recordings = sorted((corpora / "atr503_samples/wav").iterdir())
    invoke("vocode", *recordings, "-o", tmp_path)
    scores = []
    for path in recordings:
        copy, rate = soundfile.read(tmp_path / f"{path.stem}.wav")
        assert rate == 48000
        scores.append(wideband_pesq(read_audio(Recording(str(path)), 16000), resample(copy, rate, 16000)))
    assert pool(scores).value > 2


@needs_extra("pesq")
def test_trained_sources_improve_copy_synthesis_of_slt(corpora, tmp_path):
    settings = {"corpus.max_train": 30, "corpus.development": 12, "cluster.rounds": 1, "cluster.passes": 1}
    options = {"corpus": corpora / "cmu_us_slt_arctic", "settings": settings, "data": tmp_path / "d", "nj": 1}

    def copy_pesq(*conf):
        audio = run_recipe("cmu_arctic", conf=conf, exp=tmp_path / "e", stop_stage="synthesize", **options) / "wav"
        pairs = [(path, audio / "copy" / path.name) for path in (audio / "natural").iterdir()]
        return pool([wideband_pesq(*(read_audio(Recording(str(p)), 16000) for p in pair)) for pair in pairs]).value

    plain = copy_pesq()
    for source in ("aperiodic", "ilpr", "closed_loop"):
        assert copy_pesq(source) > plain, source
    training, held_out = np.transpose(load_trained_voice(tmp_path / "e").vocoder.learned["log_likelihoods"])
    assert np.diff(training).min() > -1e-4 and training[-1] > training[0] and held_out[-1] > held_out[0]
