"""Piper's side of against_piper.py. For each request on standard input, it prints the seconds of CPU and of speech."""

import json
import sys
import time
import wave
from pathlib import Path

import onnxruntime
from huggingface_hub import hf_hub_download
from piper import PiperConfig, PiperVoice

VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"


def load() -> PiperVoice:
    """Piper's own loader has no setting for the number of threads."""
    model, config = (hf_hub_download("rhasspy/piper-voices", name) for name in (VOICE, f"{VOICE}.json"))
    onnxruntime.set_seed(0)  # the voice samples its durations and its sound
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    return PiperVoice(session, PiperConfig.from_dict(json.loads(Path(config).read_bytes())))


if __name__ == "__main__":
    voice = load()
    for request in map(json.loads, sys.stdin):
        began = time.process_time()
        audio = b"".join(chunk.audio_int16_bytes for chunk in voice.synthesize(request["text"]))
        cpu_seconds = time.process_time() - began
        if request["path"]:
            with wave.open(request["path"], "wb") as file:
                file.setparams((1, 2, voice.config.sample_rate, 0, "NONE", ""))
                file.writeframes(audio)
        print(json.dumps([cpu_seconds, len(audio) / 2 / voice.config.sample_rate]), flush=True)
