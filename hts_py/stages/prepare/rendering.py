"""The demo's corpus, which the shipped voice speaks."""

import logging
from functools import partial
from pathlib import Path

from hts_py.files import read_text, write_atomically
from hts_py.stages.context import Context
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.speaker import spoken_wav

log = logging.getLogger(__name__)


def render_corpus(context: Context, sentences: Path) -> Path:
    """A synthetic corpus, spoken by the voice that we ship."""
    log.info("rendering a synthetic corpus from %s", sentences.name)
    root = context.folder / "synthetic"
    texts = [line for line in read_text(sentences).split("\n") if line.strip()]
    for number, audio in enumerate(context.map.batched(partial(spoken_wav, load_trained_voice(None)), texts), 1):
        write_atomically(root / f"sentence_{number:03d}.wav", audio)
        write_atomically(root / f"sentence_{number:03d}.txt", texts[number - 1] + "\n")
    return root
