"""Read and check the corpus, and label its text."""

import logging
from functools import partial
from pathlib import Path

from hts_py.corpus.audio import wav_bytes
from hts_py.engine.context import Context
from hts_py.files import read_text, write_atomically
from hts_py.stages.prepare.reading import prepare_corpus
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.trained import TrainedVoice

log = logging.getLogger(__name__)


def _speak(voice: TrainedVoice, text: str) -> bytes:
    return wav_bytes(voice.sentences(text), voice.grid.sample_rate)


def _render_corpus(context: Context, sentences: Path) -> Path:
    """A synthetic corpus, spoken by the voice that we ship."""
    log.info("rendering a synthetic corpus from %s", sentences.name)
    root = context.folder / "synthetic"
    texts = [line for line in read_text(sentences).split("\n") if line.strip()]
    for number, audio in enumerate(context.map.batched(partial(_speak, load_trained_voice(None)), texts), 1):
        write_atomically(root / f"sentence_{number:03d}.wav", audio)
        write_atomically(root / f"sentence_{number:03d}.txt", texts[number - 1] + "\n")
    return root


def run(context: Context) -> None:
    corpus = context.config.corpus
    root = Path(corpus.path) if corpus.path else _render_corpus(context, Path(corpus.render or ""))
    prepared = prepare_corpus(corpus, root, context.map)
    prepared.check_losses({})
    prepared.save(context.folder)
    context.problems += prepared.problems
    minutes = sum(utterance.seconds for utterance in prepared.utterances[: prepared.training]) / 60
    context.facts |= {"corpus": prepared.name, "path": corpus.path, "minutes": minutes, "synthetic": not corpus.path}
    log.info(
        "%d training utterances (%.1f minutes) and %d for testing, at %d Hz; front end: %s; labels: %s",
        *(prepared.training, minutes, len(prepared.utterances) - prepared.training, prepared.sample_rate),
        *(prepared.reader.language, prepared.reader.label_format),
    )
