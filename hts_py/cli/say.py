"""The command that speaks text."""

import gc
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.cli.formant_controls import Bandwidths, Formants, with_formants_moved
from hts_py.cli.outputs import recording, refuse_overwriting, write_audio, write_each
from hts_py.errors import InputError, located
from hts_py.files import STANDARD_INPUT, file_digest, read_standard_input, read_text, write_atomically

if TYPE_CHECKING:
    from hts_py.corpus.transcripts import Prompt
    from hts_py.types import Array
    from hts_py.voice.trained import Delivery, TrainedVoice


class Format(str, Enum):  # noqa: UP042
    wav = "wav"
    mp3 = "mp3"
    ogg = "ogg"
    opus = "opus"
    flac = "flac"


_SUFFIXES = [f".{kind.value}" for kind in Format]
_PIPE = Path("-")
_SLOW_TO_CHECK = 1_000_000  # bytes of prompts
_REPORT_SECONDS = 5


@contextmanager
def _not_collecting() -> Iterator[None]:
    """Turn off the garbage collector. Starting up makes many objects and no garbage, so it would only delay speech."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _check_outputs(output: Path | None, subtitles: Path | None, *, play: bool, prompts: bool) -> None:
    from hts_py.corpus.names import AUDIO_SUFFIXES, FFMPEG_SUFFIXES

    if prompts and (play or subtitles or output == _PIPE):
        raise InputError("--prompts writes a folder of WAV files. For --play, --subtitles or -o -, give one text.")
    if output and not prompts and output.suffix.lower() in {*AUDIO_SUFFIXES, *FFMPEG_SUFFIXES} - set(_SUFFIXES):
        raise InputError(f"{output}: that format is not written. End the name in {', '.join(_SUFFIXES)}.")
    if output == _PIPE and (play or sys.stdout.isatty()):
        raise InputError("-o - writes WAV to standard output. Pipe it into a program, or leave it out to hear it.")
    if subtitles and subtitles.suffix.lower() not in (".srt", ".vtt"):
        raise InputError(f"{subtitles}: subtitles are SubRip or WebVTT. End the name in .srt or .vtt.")
    if subtitles and output:
        refuse_overwriting([output], [subtitles])


def _to_pipe(blocks: Iterable["Array"], sample_rate: int) -> None:
    from hts_py.live.playback import stream_wav

    try:
        stream_wav(blocks, sample_rate, sys.stdout.buffer)
    except BrokenPipeError:  # the reader has had enough, which needs no message
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise SystemExit(1) from None


def _to_speakers(blocks: Iterator["Array"], sample_rate: int, output: Path | None, *, required: bool) -> None:
    """Play the audio, and write it to any `output`. Failing to play is an error only if playing is `required`."""
    from hts_py.live.playback import NO_PLAYER, PlaybackError, find_player

    try:
        with recording(blocks, sample_rate, output) if output else nullcontext(blocks) as to_play:
            try:
                if not (player := find_player(sample_rate)):
                    raise PlaybackError(f"{NO_PLAYER}.")
                player(to_play)
            except PlaybackError as error:
                if required:
                    raise
                print(f"Not played: {error}", file=sys.stderr)
    except PlaybackError as error:
        raise OSError(f"{error} To write a file instead, give -o and no --play.") from None


@contextmanager
def _reporting(activity: str) -> Iterator[None]:
    """Says what is going on, at once and then every few seconds."""
    finished, start = threading.Event(), time.monotonic()

    def report() -> None:
        while not finished.wait(_REPORT_SECONDS):
            print(f"{activity}... {time.monotonic() - start:.0f} s", file=sys.stderr, flush=True)

    print(f"{activity}...", file=sys.stderr, flush=True)
    threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def _read_prompts(path: Path) -> list["Prompt"]:
    """Read and check every prompt first, so that two cannot turn out to share a file after hours of speaking."""
    from hts_py.corpus.transcripts.to_speak import prompts_to_speak

    size = path.stat().st_size if os.path.isfile(path) else 0
    with (
        _reporting(f"Checking the prompts in {path} ({size / 1e6:.0f} MB)") if size > _SLOW_TO_CHECK else nullcontext()
    ):
        return prompts_to_speak(read_text(path), str(path))


def _book_named(text: str | None) -> Path | None:
    """A text that names an EPUB or HTML file is that book. So is one word that ends in .epub, but may be mistyped."""
    if not text:
        return None
    is_page = text.lower().endswith((".html", ".htm", ".xhtml")) and os.path.isfile(text)
    is_epub = text.lower().endswith(".epub") and (os.path.exists(text) or " " not in text)
    return Path(text) if is_page or is_epub else None


def _speak_book(
    path: Path, voice: "TrainedVoice", delivery: "Delivery", output: Path, suffix: str, settings: str
) -> None:
    from hts_py.cli.audiobook import Narrator
    from hts_py.cli.terminal import Terminal
    from hts_py.corpus.books import read_book
    from hts_py.voice.languages import is_own_language
    from hts_py.voice.speaker import Speaker

    book = read_book(path)
    with Terminal(resumes=False) as terminal:
        if (
            book.language.lower() not in ("", "und")
            and voice.reader.language
            and not is_own_language(voice, book.language)
        ):
            advice = f"If that is right, add --language {book.language}, or choose another voice"
            terminal.message(f"the book says that its language is {book.language}. {advice}", warning=True)
        narrator = Narrator(book, Speaker(voice, lenient=True), delivery, terminal)
        if output.suffix.lower() in _SUFFIXES:
            narrator.into_file(output)
        else:
            narrator.into_folder(output, suffix, settings)
    print(f"Wrote {output}")


def say(
    text: Annotated[
        str | None,
        Argument(
            help="What to say, in quotes (after -- if it starts with a dash); an EPUB or HTML file; or - for a pipe."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="PATH", help="An audio file; - for a pipe; or a folder, for many."),
    ] = None,
    prompts: Annotated[
        Path | None, Option(metavar="FILE", help="Speak each line into OUTPUT/<id or number>.wav.")
    ] = None,
    file_format: Annotated[
        Format | None, Option("--format", help="Of the files in a folder.  [default: wav; for a book, mp3]")
    ] = None,
    voice: options.OptionalVoice = None,
    language: options.Language = None,
    style: options.Style = None,
    lexicon: options.Lexicon = None,
    table: options.Table = None,
    speed: options.Speed = 1.0,
    pitch: options.Pitch = 0.0,
    volume: options.Volume = 0.0,
    formants: Formants = None,
    bandwidths: Bandwidths = None,
    play: Annotated[bool, Option("--play", help="Play it, and write no file unless -o names one.")] = False,
    ssml: Annotated[
        bool | None, Option("--ssml/--no-ssml", help="Read it as SSML.  [default: if it starts with <speak>]")
    ] = None,
    subtitles: Annotated[Path | None, Option(metavar="FILE", help="Write an .srt or .vtt file too.")] = None,
    word_cues: Annotated[bool, Option("--word-cues", help="Give each word a subtitle of its own.")] = False,
) -> None:
    """Speak text, with the shipped English voice unless --voice names another.

    With no -o, it is played, and kept in say.wav. A book becomes a file for each chapter, and the same command resumes.
    """
    with _not_collecting():
        from hts_py.dsp.wav import check_wav_length
        from hts_py.voice import BUILTIN_VOICE
        from hts_py.voice.loading import load_reading_voice
        from hts_py.voice.speaker import Speaker
        from hts_py.voice.subtitles import Timeline, format_subtitles
        from hts_py.voice.trained import Delivery

    if (text is None) == (prompts is None) or (prompts and not output):
        raise InputError('give either a text, as in hts-py say "Hello" -o hello.wav, or --prompts FILE -o DIR.')
    if word_cues and not subtitles:
        raise InputError("--word-cues is about subtitles. Add --subtitles FILE.")
    _check_outputs(output, subtitles, play=play, prompts=bool(prompts))
    if (book := _book_named(text)) and (play or subtitles or output in (None, _PIPE)):
        raise InputError(f"a book is written to files, with no subtitles. Run: hts-py say {book} -o FOLDER")
    suffix = output.suffix.lower() if output else ""
    if file_format and not (prompts or (book and suffix not in _SUFFIXES) or suffix == f".{file_format.value}"):
        raise InputError(f"one file's name gives its format. Write -o NAME.{file_format.value}")
    with _not_collecting():
        delivery = Delivery(speed, pitch, volume)
        loaded = load_reading_voice(voice, lexicon, table, language, style)
        speaker = Speaker(with_formants_moved(loaded, formants, bandwidths))
        listed = _read_prompts(prompts) if prompts else []
    if book and output:
        files = [
            path / "voice.htspy" if path.is_dir() else path for path in (voice or BUILTIN_VOICE, lexicon, table) if path
        ]
        settings = repr([*map(file_digest, files), delivery, language, style, formants, bandwidths])
        return _speak_book(book, speaker.voice, delivery, output, (file_format or Format.mp3).value, settings)
    is_wav = suffix not in _SUFFIXES[1:]
    timeline = Timeline(rate := speaker.voice.grid.sample_rate)

    def speak(words: str, where: str) -> Iterator["Array"]:
        length = 0
        with located(where):
            for sentence in speaker.sentences(
                speaker.script(words, ssml, STANDARD_INPUT if text == "-" else "SSML"), delivery, where=where
            ):
                length += sentence.length
                if is_wav and output != _PIPE and (output or not play):  # known before hours of audio are made
                    check_wav_length(length, rate)
                if subtitles:
                    timeline.add(sentence)
                yield from sentence.audio()

    if prompts and output:
        jobs = (
            (output / f"{one.id}.{(file_format or Format.wav).value}", partial(speak, one.text, one.where))
            for one in listed
        )
        write_each(jobs, len(listed), rate)
    else:
        blocks = speak(read_standard_input() if text == "-" else text or "", "")
        if output == _PIPE:
            _to_pipe(blocks, rate)
        elif output and not play:
            write_audio(blocks, rate, output)
        else:
            output = output if play else Path("say.wav")
            _to_speakers(blocks, rate, output, required=play)
    if subtitles:
        web = subtitles.suffix.lower() == ".vtt"
        write_atomically(subtitles, format_subtitles(timeline.words, web=web, by_word=word_cues))
    if output != _PIPE and (written := [str(path) for path in (output, subtitles) if path]):
        print(f"Wrote {' and '.join(written)}")
