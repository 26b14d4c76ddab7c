"""The resident process. It talks with the server over its standard input and output, and the server plays its audio.

One thread does everything: between small pieces of audio, it looks for the server's next command.
"""

import gc
import logging
import os
import select
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from traceback import format_tb

from hts_py.dsp.wav import pcm
from hts_py.errors import InputError
from hts_py.live.speechd.choice import chosen_language, chosen_voice
from hts_py.live.speechd.sound import speak
from hts_py.live.speechd.voice_list import SHIPPED_VOICE, ListedVoice, read_voices
from hts_py.voice.loading import load_reading_voice
from hts_py.voice.speaker import Speaker

log = logging.getLogger(__name__)

_MESSAGES = ("SPEAK", "CHAR", "KEY", "SOUND_ICON")
_SERVERS_MARK = "__spd_"  # it puts these after sentences, and can pause and resume only there
# The server reads a byte at a time, and stops only between pieces. So pieces are short, and so is the pipe.
_PIECE_SECONDS, _PIPE_BYTES = 0.04, 4096


class _Dismissed(Exception):
    """The server has gone, or has told the module to quit. Nothing else ends the module with status 0."""


class Channel:
    """Lines from the server, and replies to it."""

    def __init__(self, incoming: int, outgoing: int) -> None:
        self._incoming, self._outgoing, self._unread = incoming, outgoing, bytearray()

    def has_line(self) -> bool:
        return b"\n" in self._unread or bool(select.select([self._incoming], [], [], 0)[0])

    def line(self) -> str:
        searched = 0
        while (end := self._unread.find(b"\n", searched)) < 0:
            searched = len(self._unread)
            if not (data := os.read(self._incoming, 1 << 16)):
                raise _Dismissed
            self._unread += data
        line = self._unread[:end].decode(errors="replace")
        del self._unread[: end + 1]
        return line

    def block(self) -> list[str]:
        """The lines up to a lone dot. A line that starts with a dot was given a second one."""
        return [line.removeprefix(".") for line in iter(self.line, ".")]

    def write(self, data: bytes) -> None:
        try:
            while data:
                data = data[os.write(self._outgoing, data) :]
        except BrokenPipeError:
            raise _Dismissed from None

    def reply(self, code: int, last: str, *before: str) -> None:
        lines = [f"{code}-{' '.join(line.splitlines())}\n" for line in before]
        self.write(f"{''.join(lines)}{code} {last}\n".encode(errors="replace"))

    def audio(self, samples: bytes, sample_rate: int) -> None:
        form = {"bits": 16, "num_channels": 1, "sample_rate": sample_rate, "num_samples": len(samples) // 2}
        heading = "".join(f"705-{name}={value}\n" for name, value in (form | {"big_endian": 0}).items())
        # The samples make one line, so a line end in them is escaped: by "}", and with its bit 5 flipped.
        escaped = samples.replace(b"}", b"}]").replace(b"\n", b"}*")
        self.write(heading.encode() + b"705-AUDIO\0" + escaped + b"\n705 AUDIO\n")


def warm_speaker(listed: ListedVoice) -> Speaker:
    """A speaker with its kernels and dictionaries loaded, so that the first message is as quick as any other."""
    speaker = Speaker(load_reading_voice(listed.path, listed.lexicon), lenient=True)
    for kind, text in (("SPEAK", "Blarfle 21, a <emphasis>read</emphasis>."), ("CHAR", "a")):
        list(speak(kind, text, {}, speaker))
    return speaker


def _with_any_lexicon(listed: ListedVoice) -> Speaker:
    """A slip in the user's lexicon must not take the voice away."""
    try:
        return warm_speaker(listed)
    except InputError as error:
        if not listed.lexicon:
            raise
        speaker = warm_speaker(replace(listed, lexicon=None))
        log.warning("The voice %s speaks without its lexicon: %s", listed.name, error)
        return speaker


class Module:
    def __init__(self, channel: Channel, configuration: Path | None) -> None:
        self._channel, self._configuration = channel, configuration
        self._voices: dict[ListedVoice, Speaker] = {}
        self._settings: dict[str, str] = {}

    def _load(self) -> None:
        listed, faults = read_voices(self._configuration) if self._configuration else ([], [])
        for voice in listed:
            try:
                self._voices[voice] = _with_any_lexicon(voice)
            except InputError as error:
                faults.append(f"The voice {voice.name} is left out: {error}")
            except Exception:  # the other voices may still work
                log.exception("The voice %s is left out, after an unexpected failure.", voice.name)
        for fault in faults:
            log.warning("%s", fault)
        self._voices = self._voices or {SHIPPED_VOICE: warm_speaker(SHIPPED_VOICE)}  # any speech is better than none
        gc.freeze()  # or the collector would go through all this in the middle of a word

    def _speaker(self) -> Speaker:
        return self._voices[chosen_voice(self._voices, self._settings)]

    def _pieces(self, kind: str, text: str) -> Iterator[bytes | str]:
        speaker, language = self._speaker(), chosen_language(chosen_voice(self._voices, self._settings), self._settings)
        size = 2 * round(_PIECE_SECONDS * speaker.voice.grid.sample_rate)
        try:
            for part in speak(kind, text, self._settings, speaker, language):
                if isinstance(part, str):
                    yield part
                else:
                    data = pcm(part)
                    yield from (data[start : start + size] for start in range(0, len(data) or 1, size))
        except Exception as error:  # the user may have no other way to use the machine, so this must live on
            # A message may be a password, so the log gets only the kind of fault and where it arose.
            log.error(
                "A message was cut short by %s\n%s", type(error).__name__, "".join(format_tb(error.__traceback__))
            )

    def _speak(self, kind: str) -> None:
        channel = self._channel
        channel.reply(202, "OK RECEIVING MESSAGE")
        text = "\n".join(channel.block())
        if not self._voices:
            return channel.reply(301, "ERROR CANT SPEAK")
        channel.reply(200, "OK SPEAKING")
        channel.reply(701, "BEGIN")
        rate, resume_at = self._speaker().voice.grid.sample_rate, f"{_SERVERS_MARK}-1"  # -1 is the message's start
        for piece in self._pieces(kind, text):
            while channel.has_line():
                command = channel.line()
                if command == "STOP":
                    return channel.reply(703, "STOP")
                if command == "PAUSE":
                    # The server pauses at the next of its marks that it plays. If it has none waiting, this is one.
                    # It would hang if it reached the mark before it had noted the pause, so silence comes first.
                    channel.audio(bytes(2 * (rate // 10)), rate)
                    channel.reply(700, "INDEX MARK", resume_at)
                    return channel.reply(704, "PAUSE")
                if command in _MESSAGES:
                    channel.reply(301, "ERROR CANT SPEAK")
                else:
                    self._obey(command)
            if piece and isinstance(piece, bytes):
                channel.audio(piece, rate)
            elif isinstance(piece, str):
                channel.reply(700, "INDEX MARK", piece)
                resume_at = piece if piece.startswith(_SERVERS_MARK) else resume_at
        channel.reply(702, "END")

    def _parameters(self, code: int, kind: str) -> dict[str, str]:
        self._channel.reply(code, f"OK RECEIVING {kind}")
        return {name: value for name, _, value in (line.partition("=") for line in self._channel.block())}

    def _obey(self, command: str) -> None:
        reply = self._channel.reply
        if command in _MESSAGES:
            self._speak(command)
        elif command == "INIT":
            try:
                self._load()
            except Exception as error:
                with suppress(_Dismissed):
                    reply(399, "ERR CANT INIT MODULE", f"hts-py: {type(error).__name__}: {error}")
                raise
            reply(299, "OK LOADED SUCCESSFULLY", f"hts-py: {', '.join(voice.name for voice in self._voices)}")
        elif command == "SET":
            self._settings |= self._parameters(203, "SETTINGS")
            reply(203, "OK SETTINGS RECEIVED")
        elif command == "AUDIO":
            if self._parameters(207, "AUDIO SETTINGS").get("audio_output_method") == "server":
                reply(203, "OK AUDIO INITIALIZED")
            else:
                reply(300, "MODULE ERROR", "The server must play the audio, as Speech Dispatcher 0.11 and later do.")
        elif command == "LOGLEVEL":
            self._parameters(207, "LOGLEVEL SETTINGS")
            reply(203, "OK LOGLEVEL SET")
        elif command.startswith("LIST VOICES"):
            wanted = "".join(command.lower().split()[2:3]).partition("-")[0]
            fit = [voice for voice in self._voices if wanted in ("", voice.language.lower().partition("-")[0])]
            reply(200, "OK VOICE LIST SENT", *(f"{voice.name}\t{voice.language}\tnone" for voice in fit))
        elif command.startswith(("DEBUG ON", "DEBUG OFF")):
            reply(200, f"OK DEBUGGING {command.split()[1]}")
        elif command == "QUIT":
            reply(210, "OK QUIT")
            raise _Dismissed
        elif command not in ("STOP", "PAUSE"):  # those get no reply, and may cross with the end of a message
            reply(300, "ERR UNKNOWN COMMAND")

    def serve(self) -> None:
        with suppress(_Dismissed):
            while True:
                self._obey(self._channel.line())


def run_module(configuration: Path | None) -> None:
    outgoing = os.dup(1)
    os.dup2(2, 1)  # whatever a library prints goes to the log, and not into the protocol
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(outgoing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    try:
        Module(Channel(0, outgoing), configuration).serve()
    except Exception:  # the command line would take some kinds for the user's wish to stop, and say nothing of them
        log.exception("The module has failed.")
        sys.exit(1)
