"""The command that speaks text."""

import gc
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.cli.outputs import refuse_overwriting, write_each
from hts_py.errors import InputError
from hts_py.files import STANDARD_INPUT, read_standard_input, read_text, write_atomically

if TYPE_CHECKING:
    from hts_py.types import Array
    from hts_py.voice.speaker import Speaker

_PIPE = Path("-")


@contextmanager
def _not_collecting() -> Iterator[None]:
    """Starting makes many objects and no garbage, so looking for any only delays the speech."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _speaker(voice: Path | None, lexicon: Path | None) -> "Speaker":
    from hts_py.text.lexicon import parse_lexicon
    from hts_py.voice.loading import load_trained_voice
    from hts_py.voice.speaker import Speaker

    trained = load_trained_voice(voice)
    if lexicon:
        added = parse_lexicon(read_text(lexicon), str(lexicon), stress_marks=True)
        trained = replace(trained, reader=trained.reader.with_words(added))
    try:
        _ = trained.reader.front_end  # a voice that cannot read fails once, not for every prompt
    except InputError as error:
        raise InputError(f"{lexicon}: {error}" if lexicon else str(error)) from None
    return Speaker(trained)


def _check_outputs(output: Path | None, subtitles: Path | None, *, play: bool, prompts: bool) -> None:
    from hts_py.corpus.names import AUDIO_SUFFIXES

    if prompts and (play or subtitles or output == _PIPE):
        raise InputError("--prompts writes a folder of WAV files. For --play, --subtitles or -o -, give one text.")
    if output and not prompts and output.suffix.lower() in set(AUDIO_SUFFIXES) - {".wav"}:
        raise InputError(f"{output}: only WAV files are written. End the name in .wav.")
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
    """Unless playing is `required`, the file is enough."""
    from hts_py.live.playback import NO_PLAYER, find_player

    kept = []

    def keeping() -> Iterator["Array"]:
        for block in blocks:
            if output:
                kept.append(block)
            yield block

    try:
        if not (player := find_player(sample_rate)):
            raise OSError(f"{NO_PLAYER}.")
        player(keeping())
    except OSError as error:
        if required:
            raise OSError(f"{error} To write a file instead, give -o and no --play.") from None
        print(f"Not played: {error}", file=sys.stderr)
    if output:
        write_each({output: lambda: [*kept, *blocks]}, sample_rate)


def say(
    text: Annotated[
        str | None,
        Argument(help="What to say, in quotes, and after -- if it starts with a dash. - reads standard input."),
    ] = None,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="PATH", help="A WAV file; - for a pipe; or a folder, with --prompts."),
    ] = None,
    prompts: Annotated[
        Path | None, Option(metavar="FILE", help="Speak each line into OUTPUT/<id or number>.wav.")
    ] = None,
    voice: options.OptionalVoice = None,
    lexicon: Annotated[Path | None, Option(metavar="FILE", help="Further pronunciations.")] = None,
    speed: options.Speed = 1.0,
    pitch: options.Pitch = 0.0,
    volume: options.Volume = 0.0,
    play: Annotated[bool, Option("--play", help="Play it, and write no file unless -o names one.")] = False,
    ssml: Annotated[
        bool | None, Option("--ssml/--no-ssml", help="Read it as SSML.  [default: if it starts with <speak>]")
    ] = None,
    subtitles: Annotated[Path | None, Option(metavar="FILE", help="Write an .srt or .vtt file too.")] = None,
    word_cues: Annotated[bool, Option("--word-cues", help="Give each word a subtitle of its own.")] = False,
) -> None:
    """Speak text, with the shipped English voice unless --voice names another.

    With no -o, it is played, and kept in say.wav.
    """
    with _not_collecting():
        from hts_py.voice.subtitles import Timeline, format_subtitles
        from hts_py.voice.trained import Delivery

    if (text is None) == (prompts is None) or (prompts and not output):
        raise InputError('give either a text, as in hts-py say "Hello" -o hello.wav, or --prompts FILE -o DIR.')
    if word_cues and not subtitles:
        raise InputError("--word-cues is about subtitles. Add --subtitles FILE.")
    _check_outputs(output, subtitles, play=play, prompts=bool(prompts))
    with _not_collecting():
        delivery, speaker = Delivery(speed, pitch, volume), _speaker(voice, lexicon)
    timeline = Timeline(rate := speaker.voice.grid.sample_rate)

    def speak(words: str, where: str) -> Iterator["Array"]:
        try:
            for take in speaker.takes(speaker.script(words, ssml, STANDARD_INPUT if text == "-" else "SSML"), delivery):
                if subtitles:
                    timeline.add(take)
                yield from take.audio()
        except InputError as error:
            raise InputError(f"{where}: {error}" if where else str(error)) from None

    if prompts and output:
        from hts_py.corpus.transcripts.to_speak import prompts_to_speak

        listed = prompts_to_speak(read_text(prompts), str(prompts))
        write_each({output / f"{one.id}.wav": partial(speak, one.text, one.where) for one in listed}, rate)
    else:
        blocks = speak(read_standard_input() if text == "-" else text or "", "")
        if output == _PIPE:
            _to_pipe(blocks, rate)
        elif output and not play:
            write_each({output: lambda: blocks}, rate)
        else:
            output = output if play else Path("say.wav")
            _to_speakers(blocks, rate, output, required=play)
    if subtitles:
        web = subtitles.suffix.lower() == ".vtt"
        write_atomically(subtitles, format_subtitles(timeline.words, web=web, by_word=word_cues))
    if output != _PIPE and (written := [str(path) for path in (output, subtitles) if path]):
        print(f"Wrote {' and '.join(written)}")
