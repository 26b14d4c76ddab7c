"""The Wyoming protocol, which Home Assistant speaks."""

import re
import socket
import socketserver
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from typing import Any, BinaryIO, cast

from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, read_event, write_event
from wyoming.info import Attribution, Info, TtsProgram, TtsVoice
from wyoming.tts import SynthesizeStopped

from hts_py.dsp.wav import pcm
from hts_py.errors import InputError
from hts_py.live.server.service import PreparedText, Service
from hts_py.text.punctuation import surely_ends_sentence
from hts_py.text.script import UNREADABLE
from hts_py.voice.trained import NO_WORDS

_CHUNK_BYTES = 4096
_IDLE_SECONDS = 300


class _Bounded:
    """A stream that refuses any part of an event that is too long, before it is read."""

    def __init__(self, stream: Any, most: int) -> None:
        self._stream, self._most = stream, most

    def readline(self) -> bytes:
        if len(line := self._stream.readline(self._most)) == self._most:
            raise InputError("the event is too long. Send the text in parts.")
        return line

    def read(self, count: int) -> bytes:
        if not 0 <= count <= self._most:
            raise InputError("the event is too long. Send the text in parts.")
        if len(data := self._stream.read(count)) < count:
            raise ConnectionResetError
        return data


def _description(service: Service) -> Info:
    about: dict[str, Any] = {"attribution": Attribution("hts-py", ""), "installed": True, "version": version("hts-py")}
    voices = [
        TtsVoice(name=name, description=name, languages=[code], **about) for name, (code, _) in service.voices.items()
    ]
    program = TtsProgram(
        name="hts-py", description="hts-py", voices=voices, supports_synthesize_streaming=True, **about
    )
    return Info(tts=[program])


def whole_sentences(text: str) -> tuple[str, str]:
    """The sentences that have surely ended, and the rest. A dot after a capitalised word may only end a title."""
    for found in reversed(list(re.finditer(r"\n|(?<=[。！？])|\s(?=\S)", text))):
        before, following = text[max(found.start() - 40, 0) : found.start()], text[found.end() : found.end() + 1]
        is_plain_stop = re.search(r"(?<!\S)[a-z]{3,}\.$", before) and following.isupper()
        if found[0] == "\n" or is_plain_stop or surely_ends_sentence(before):
            return text[: found.start()], text[found.start() :]
    return "", text


class _Connection(socketserver.StreamRequestHandler):
    server: "WyomingServer"
    timeout = _IDLE_SECONDS
    disable_nagle_algorithm = True
    _waiting: str | None = None  # in a stream, the text that is not spoken yet
    _options: dict[str, Any]
    _rate = 0  # of the audio that has been started

    def _send(self, event: Event) -> None:
        write_event(event, cast(BinaryIO, self.wfile))

    def _begin(self, data: dict[str, Any]) -> None:
        voice, kind = data.get("voice") if isinstance(data.get("voice"), dict) else {}, data.get("text_format")
        name, language = (str((voice or {}).get(key) or "")[:60] for key in ("name", "language"))
        self._options = {"voice": name, "language": "" if name else language, "ssml": kind and kind == "ssml"}

    def _text(self, data: dict[str, Any]) -> str:
        if not isinstance(text := data.get("text"), str):
            raise InputError("the event has no text.")
        return text.encode(errors="replace").decode()

    def _play(self, speech: PreparedText) -> None:
        if not self._rate:
            self._rate = speech.sample_rate
            self._send(AudioStart(self._rate, 2, 1).event())
        for data in map(pcm, self.server.service.audio(speech)):
            for start in range(0, len(data), _CHUNK_BYTES):
                self._send(AudioChunk(self._rate, 2, 1, data[start : start + _CHUNK_BYTES]).event())

    def _speak_part(self, text: str) -> None:
        """An assistant's answer may name a song in another script, which must not cost the rest of it."""
        speech = self.server.service.read(text, lenient=True, **self._options)
        if any(name == UNREADABLE.name for sentence in speech.sentences for name, _ in sentence.marks):
            print("warning: words that the voice cannot read were left out of a Wyoming request", file=sys.stderr)
        if speech.length:
            self._play(speech)

    def _end_audio(self) -> None:
        self._send(AudioStop().event() if self._rate else Error(NO_WORDS, "bad-input").event())
        self._rate = 0

    def _obey(self, event: Event) -> None:
        service, data = self.server.service, event.data
        if event.type == "describe":
            self._send(_description(service).event())
        elif event.type == "ping":
            self._send(Event("pong", data))
        elif event.type == "synthesize" and self._waiting is None:  # inside a stream, it only repeats the text
            self._begin(data)
            self._speak_part(self._text(data))
            self._end_audio()
        elif event.type == "synthesize-start":
            self._begin(data)
            self._waiting = ""
        elif event.type == "synthesize-chunk" and self._waiting is not None:
            service.check_length(len(text := self._waiting + self._text(data)))
            ready, self._waiting = ("", text) if self._options["ssml"] else whole_sentences(text)
            if ready:
                self._speak_part(ready)
        elif event.type == "synthesize-stop" and self._waiting is not None:
            rest, self._waiting = self._waiting, None
            try:
                self._speak_part(rest)
            except InputError as error:
                self._send(Error(str(error), "bad-input").event())
            self._end_audio()
            self._send(SynthesizeStopped().event())

    def _events(self) -> Iterator[Event]:
        stream = cast(BinaryIO, _Bounded(self.rfile, 12 * self.server.service.most_characters + 4096))
        try:
            while (event := read_event(stream)) and isinstance(event.data, dict):
                yield event
        except InputError as error:
            self._send(Error(str(error), "too-long").event())
        except (KeyError, TypeError, AttributeError, RecursionError):
            self._send(Error("that is not a Wyoming event.", "bad-event").event())

    def handle(self) -> None:
        with suppress(OSError):  # the client has left
            for event in self._events():
                try:
                    self._obey(event)
                except InputError as error:
                    self._send(Error(str(error), "bad-input").event())


class WyomingServer(socketserver.ThreadingTCPServer):
    daemon_threads = allow_reuse_address = True
    request_queue_size = 64

    def __init__(self, service: Service, host: str, port: int) -> None:
        self.service, self.address_family = service, socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Connection)
        except OSError as error:
            raise InputError(
                f"cannot listen on {host}, port {port} ({error.strerror}). Change --wyoming-port."
            ) from None
