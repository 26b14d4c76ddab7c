"""Segmenting from end to end: recordings and their texts in, and a corpus out."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hts_py.config.schema import Corpus
from hts_py.corpus.audio import Recording, read_blocks
from hts_py.corpus.names import AUDIO_SUFFIXES, FFMPEG_SUFFIXES
from hts_py.engine.observer import Observer
from hts_py.errors import InputError
from hts_py.studio.segment.cutting import Cutting, Stretch, cut, unheard
from hts_py.studio.segment.learning import Excerpt, Round, first_rounds
from hts_py.studio.segment.output import BLOCK_SECONDS, LeftOut, refuse_used_folder, write_corpus
from hts_py.studio.segment.scoring import LOUD
from hts_py.studio.segment.script import StateChain
from hts_py.studio.segment.seed import seed
from hts_py.studio.segment.sound import FRAMES, CoarseFeatures, analyse
from hts_py.studio.texts.language import reader_for
from hts_py.studio.texts.passages import read_passages
from hts_py.studio.texts.tokens import WrittenToken, read_tokens
from hts_py.text.formats import ENGLISH
from hts_py.text.reader import Reader

_LEAST_SHARE = 0.2  # of a recording's speech or of its text that must match, for them to belong together
_WORST_LOSS = 0.5  # a model that fits worse than this cannot tell a slip from the text


@dataclass(frozen=True)
class Result:
    audio: Path
    text: Path
    seconds: float
    cutting: Cutting
    fault: str  # why nothing is kept of it


def pair_up(paths: Sequence[Path]) -> list[tuple[Path, Path]]:
    """Each recording with its text: the only one, or the one of its name, or else the one in the same place."""
    audio = [path for path in paths if path.suffix.lower() in (*AUDIO_SUFFIXES, *FFMPEG_SUFFIXES)]
    texts = [path for path in paths if path not in audio]
    if not audio or len(texts) not in (1, len(audio)):
        raise InputError(
            f"{len(audio)} recordings and {len(texts)} texts were named. Give a text for each recording, or one for "
            f"all, as in: hts-py segment book.wav book.txt -o DIR. Recordings end in {', '.join(AUDIO_SUFFIXES[:7])}."
        )
    if len({path.resolve() for path in audio}) < len(audio):
        raise InputError("a recording is named twice. Name each once.")
    by_name = {path.stem: path for path in texts}
    if len(by_name) == len(texts) and all(path.stem in by_name for path in audio):
        return [(path, by_name[path.stem]) for path in audio]
    return list(zip(audio, texts * (len(audio) // len(texts)), strict=True))


def _read_texts(
    paths: Sequence[Path], settings: Corpus, observer: Observer
) -> tuple[Reader, dict[Path, list[WrittenToken]]]:
    passages = {path: read_passages(path, settings.encoding) for path in paths}
    reader = reader_for([passage.text for each in passages.values() for passage in each], paths[0], settings, observer)
    texts = {
        path: [t for passage in each for t in read_tokens(passage, reader.front_end)] for path, each in passages.items()
    }
    for path, tokens in texts.items():
        faulty = [token for token in tokens if token.fault]
        where = f"{path}:{faulty[0].line}: {faulty[0].fault}" if faulty else f"{path}: holds no words."
        if 2 * len(faulty) >= len(tokens):
            raise InputError(where)
        if faulty:
            observer.message(f"{len(faulty)} words cannot be read, and are left out. {where}", warning=True)
    return reader, texts


def _listen(recording: Recording) -> CoarseFeatures:
    sound = analyse(read_blocks(recording, BLOCK_SECONDS))
    if np.count_nonzero(sound.height > LOUD) < FRAMES or np.ptp(sound.height) < LOUD:
        raise InputError(f"{recording.path}: holds under a second of speech. Check that it is the right file.")
    return sound


def _mismatch(audio: Path, text: Path, reader: Reader, seconds: float) -> str:
    message = f"{audio}: does not say what {text} says. Check that they belong together, and that the language is "
    message += f"{reader.description}."
    if reader.label_format != ENGLISH.name and seconds < 600:
        message += " Outside English, it may take ten minutes of speech to learn the sounds: name more recordings."
    return message


def segment(
    pairs: Sequence[tuple[Path, Path]], folder: Path, settings: Corpus, observer: Observer, *, strict: bool = False
) -> tuple[list[Result], list[LeftOut]]:
    """What became of each recording, and what was left out. Raises InputError, and writes nothing, if no
    recording matches its text."""
    refuse_used_folder(folder)
    recordings = [Recording(str(audio), raw_rate=settings.raw_rate, channel=settings.channel) for audio, _ in pairs]
    for recording in recordings:  # a mistyped name must not wait for the rest
        with closing(read_blocks(recording, 1)) as blocks:
            next(blocks)
    observer.begin("read")
    reader, texts = _read_texts(list(dict.fromkeys(text for _, text in pairs)), settings, observer)
    phones = sorted({phone for tokens in texts.values() for t in tokens for word in t.words for phone in word.phones})
    numbers = {phone: number for number, phone in enumerate(phones)}
    scripts = {path: StateChain.of(tokens, numbers) for path, tokens in texts.items()}
    observer.end("read", f"{sum(script.words for script in scripts.values())} words. Front end: {reader.description}")

    observer.begin("listen")
    sounds = [_listen(recording) for recording in recordings]
    whole = [Excerpt(sound, scripts[text], 0, len(sound)) for sound, (_, text) in zip(sounds, pairs, strict=True)]
    seconds = sum(map(len, sounds)) / FRAMES
    observer.end("listen", f"{seconds / 60:.1f} minutes")

    observer.begin("learn")
    first = seed(phones, reader.front_end)
    latest = first_rounds(whole, first)
    latest = Round.of(whole, latest.gaussians(first), latest.insertion_penalty)
    latest = Round.of(whole, latest.best_classifiers(first), latest.insertion_penalty)
    observer.end("learn", f"{latest.share:.0%} of the speech follows the text")

    observer.begin("cut")
    results = []
    for (audio, text), sound, alignment in zip(pairs, sounds, latest.alignments, strict=True):
        cutting = cut(alignment, latest.scorer, sound, strict=strict)
        fits = max(cutting.heard_share, cutting.read.mean()) >= _LEAST_SHARE and latest.loss < _WORST_LOSS
        fault = "" if cutting.pieces and fits else _mismatch(audio, text, reader, seconds)
        results.append(Result(audio, text, len(sound) / FRAMES, cutting, fault))
        observer.progress(len(results), len(pairs))
    if all(result.fault for result in results):
        raise InputError("\n".join(result.fault for result in results))
    pieces = [
        (recording, [] if result.fault else result.cutting.pieces)
        for recording, result in zip(recordings, results, strict=True)
    ]
    left_out = _left_out(results, scripts)
    write_corpus(folder, pieces, left_out)
    observer.end("cut", f"{sum(len(kept) for _, kept in pieces)} pieces")
    return results, left_out


def _left_out(results: Sequence[Result], scripts: dict[Path, StateChain]) -> list[LeftOut]:
    """The stretches that the corpus omits. Text counts as unread only if none of its recordings holds it."""
    rows = [
        (str(result.audio), str(result.text), stretch)
        for result in results
        for stretch in (
            [Stretch(0.0, result.seconds, reason="has another text")] if result.fault else result.cutting.left_out
        )
    ]
    for path, script in scripts.items():
        heard = [result.cutting.read for result in results if result.text == path and not result.fault]
        read = np.any([np.zeros(script.words, bool), *heard], axis=0)
        rows += [("", str(path), stretch) for stretch in unheard(script, read)]
    return rows
