"""OpenAI's `/v1/audio/speech`, and a page to try it in."""

import base64
import ipaddress
import json
import logging
import secrets
import socket
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, takewhile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import waitress
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from hts_py.errors import InputError
from hts_py.files import read_bytes
from hts_py.live.server.formats import CONTENT_TYPES, check_format, encoded
from hts_py.live.server.service import Service

_PAGE = Path(__file__).parent / "page"
_FILES = {"index.html": "text/html", "page.css": "text/css", "page.js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; media-src blob:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_THREADS = 32  # clients that are answered at a time; others wait
_BYTES_A_CHARACTER, _OTHER_BYTES = 12, 1 << 16  # JSON may write a character as two escapes
_UNSENT_BYTES = 1 << 17  # past this, a client's speech waits until it has read some
_IDLE_SECONDS = 60


class _BadParameter(InputError):
    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class Access:
    host: str  # the address that it listens on
    names: Collection[str] = ()  # that it answers to, besides its own
    key: str | None = None

    @property
    def is_local(self) -> bool:
        return self.host == "localhost" or bool((address := _address(self.host)) and address.is_loopback)

    def answers_to(self, name: str) -> bool:
        """Another site can point a name of its own at this machine, but it cannot do that with an address."""
        if name in ("localhost", self.host.lower(), *map(str.lower, self.names)):
            return True
        if address := _address(name):
            return address.is_loopback or not self.is_local
        return not self.is_local and name.removesuffix(".local") == socket.gethostname().lower()

    def guard(self) -> None:
        host = request.headers.get("Host", "")
        try:
            name, origin = (
                urlsplit(f"//{host}").hostname or "",
                urlsplit(request.headers.get("Origin", f"//{host}")).netloc,
            )
        except ValueError:
            abort(400, "The Host or the Origin is malformed.")
        if "@" in host or not self.answers_to(name):
            abort(403, "This server does not answer to that name. Start it with --allow-host NAME.")
        if origin != host:
            abort(403, "Pages of other sites may not use this server.")
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        is_known = scheme.lower() == "bearer" and secrets.compare_digest(
            given.encode("latin-1"), (self.key or "").encode()
        )
        if self.key and request.endpoint != "page" and not is_known:
            abort(401, "The key is missing or wrong. Send it as: Authorization: Bearer KEY")


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _error(status: int, message: str, parameter: str | None = None) -> Response:
    kind, code = (
        "server_error" if status >= 500 else "invalid_request_error",
        "invalid_api_key" if status == 401 else None,
    )
    content = {"error": {"message": message, "type": kind, "param": parameter, "code": code}}
    return Response(json.dumps(content), status, mimetype="application/json")


def _events(pieces: Iterable[bytes], characters: int) -> Iterator[bytes]:
    usage = {"input_tokens": characters, "output_tokens": 0, "total_tokens": characters}
    deltas = ({"type": "speech.audio.delta", "audio": base64.b64encode(piece).decode()} for piece in pieces)
    for event in chain(deltas, [{"type": "speech.audio.done", "usage": usage}]):
        yield f"data: {json.dumps(event)}\n\n".encode()


def _parameter(body: dict[str, Any], name: str, default: Any, is_valid: Callable[[Any], object], rule: str) -> Any:
    value = default if body.get(name) is None else body[name]
    try:
        if is_valid(value):
            return value
    except InputError as error:
        raise _BadParameter(name, str(error)) from None
    raise _BadParameter(name, f"{name} must be {rule}.")


def _is_text(value: object) -> bool:
    return isinstance(value, str) and not any("\ud800" <= char <= "\udfff" for char in value)


def _speech(service: Service) -> Response:
    try:
        body = json.loads(request.get_data())
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        abort(400, 'Send a JSON object, such as {"input": "Hello."}')
    text = _parameter(body, "input", None, _is_text, "the text to speak")
    voice = _parameter(body, "voice", "", lambda value: isinstance(value, str | dict), "a name")
    language = _parameter(body, "language", "", lambda value: _is_text(value) and len(value) < 40, "a code, such as de")
    speed = _parameter(
        body, "speed", 1.0, lambda value: type(value) in (int, float) and 0.25 <= value <= 4, "from 0.25 to 4"
    )
    name = _parameter(body, "response_format", "mp3", check_format, "")
    as_events = (
        _parameter(body, "stream_format", "audio", lambda value: value in ("audio", "sse"), "audio or sse") == "sse"
    )
    has_left = request.environ.get("waitress.client_disconnected", lambda: False)
    try:
        speech = service.read(
            text, voice=str(voice.get("id")) if isinstance(voice, dict) else voice, language=language, speed=speed
        )
    except InputError as error:
        raise _BadParameter("input", str(error)) from None
    blocks = takewhile(lambda _: not has_left(), service.audio(speech))
    pieces = filter(None, encoded(blocks, name, speech.sample_rate, speech.length))
    if as_events:
        return Response(_events(pieces, len(text)), mimetype="text/event-stream")
    return Response(pieces, mimetype=CONTENT_TYPES[name])


def _application(service: Service, access: Access) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = _BYTES_A_CHARACTER * service.most_characters + _OTHER_BYTES
    app.before_request(access.guard)
    app.post("/v1/audio/speech", endpoint="speech")(lambda: _speech(service))

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(_BadParameter)
    def refuse(error: _BadParameter) -> Response:
        return _error(400, str(error), error.name)

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Response:
        too_long = f"The text may have at most {service.most_characters} characters. Send it in parts."
        return _error(error.code or 500, too_long if error.code == 413 else error.description or "")

    @app.get("/", defaults={"name": "index.html"})
    @app.get("/page/<name>")
    def page(name: str) -> Response:
        return Response(read_bytes(_PAGE / name), mimetype=_FILES[name]) if name in _FILES else abort(404)

    @app.get("/v1/audio/voices")
    def voices() -> Response:
        listed = [{"id": name, "name": name, "language": language} for name, (language, _) in service.voices.items()]
        return jsonify(voices=listed, max_characters=service.most_characters)

    @app.get("/v1/models")
    def models() -> Response:
        return jsonify(object="list", data=[{"id": "tts-1", "object": "model", "created": 0, "owned_by": "hts-py"}])

    return app


def web_server(service: Service, access: Access, port: int) -> Any:
    """It listens at once, and answers when it is run."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue is normal
    app = _application(service, access)
    try:
        return waitress.create_server(
            app,
            host="127.0.0.1" if access.host == "localhost" else access.host,
            port=port,
            threads=_THREADS,
            channel_request_lookahead=1,  # which is how it notices that a client has left
            channel_timeout=_IDLE_SECONDS,
            max_request_body_size=16 * app.config["MAX_CONTENT_LENGTH"],  # past this, it does not even read it
            outbuf_high_watermark=_UNSENT_BYTES,
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot listen on {access.host}, port {port} ({reason}). Change --port or --host.") from None
