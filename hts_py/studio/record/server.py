"""The page's server. It answers this machine only, and only a page that was opened at its secret address."""

import logging
import secrets
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import waitress
from filelock import FileLock, Timeout
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from hts_py.engine.observer import Observer
from hts_py.errors import InputError
from hts_py.files import read_bytes
from hts_py.studio.record.folder import STUDIO_FILES, Folder
from hts_py.studio.record.studio import NoSpeech, Studio
from hts_py.studio.record.uploads import MOST_BYTES

_PAGE = Path(__file__).parent / "page"
# Named here, since Windows may have any type on record for a script.
_FILES = {"page.css": "text/css"} | dict.fromkeys(["page.js", "microphone.js", "capture.js"], "text/javascript")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; media-src blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _guard(token: str) -> None:
    """Another site can reach this port through the browser, or by pointing a name of its own at this machine."""
    host, port = request.headers.get("Host", ""), request.environ["SERVER_PORT"]
    if host not in (f"127.0.0.1:{port}", f"localhost:{port}"):
        abort(403, "This page answers only as 127.0.0.1 or localhost.")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        abort(403, "Other sites may not use this page.")
    if not secrets.compare_digest(request.path.split("/")[1].encode(), token.encode()):
        abort(403, "Open the whole address that hts-py record printed. It changes at each start.")


def _application(studio: Studio, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.before_request(lambda: _guard(token))

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        return Response(str(error), 422 if isinstance(error, NoSpeech) else 400, mimetype="text/plain")

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Response:
        return Response(error.description, error.code, mimetype="text/plain")

    @app.get(f"/{token}/")
    def page() -> Response:
        return Response(read_bytes(_PAGE / "index.html"), mimetype="text/html")

    @app.get(f"/{token}/page/<name>")
    def part(name: str) -> Response:
        return Response(read_bytes(_PAGE / name), mimetype=_FILES[name]) if name in _FILES else abort(404)

    app.get(f"/{token}/state")(studio.state)
    app.get(f"/{token}/training")(studio.training)

    @app.get(f"/{token}/takes/<int:index>")
    def play(index: int) -> Response:
        return Response(read_bytes(studio.take(index)), mimetype="audio/wav")

    @app.post(f"/{token}/takes/<int:index>")
    def record(index: int) -> dict[str, Any]:
        studio.record(index, request.get_data())
        return studio.state()

    @app.post(f"/{token}/takes/<int:index>/restore")
    def restore(index: int) -> dict[str, Any]:
        studio.restore(index)
        return studio.state()

    @app.post(f"/{token}/trial")
    def trial() -> Response:
        return jsonify(studio.try_microphone(request.get_data()))

    @app.post(f"/{token}/training")
    def train() -> dict[str, Any]:
        studio.train()
        return studio.training()

    @app.post(f"/{token}/speech")
    def say() -> Response:
        return Response(studio.say(request.get_data(as_text=True)), mimetype="audio/wav")

    return app


class Server:
    def __init__(self, studio: Studio, port: int) -> None:
        """Port 0 is any that is free."""
        token, self.studio = secrets.token_hex(16), studio
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # with one thread, a queue is normal
        try:
            self._server: Any = waitress.create_server(
                _application(studio, token),
                host="127.0.0.1",
                port=port,
                threads=1,
                max_request_body_size=MOST_BYTES,
                # Past these sizes it would keep audio in the system's temporary folder.
                inbuf_overflow=2 * MOST_BYTES,
                outbuf_overflow=8 * MOST_BYTES,
                connection_limit=32,
            )
        except OSError as error:
            raise InputError(f"port {port} cannot be used ({error.strerror}). Leave out --port.") from None
        self.address = f"http://127.0.0.1:{self._server.effective_port}/{token}/"

    def run(self) -> None:
        """Serve until Ctrl-C. A take that is being saved is finished first."""
        self._server.run()

    def close(self) -> None:
        self.studio.trainer.stop()
        self._server.close()


@contextmanager
def open_studio(
    root: Path, prompts: Path | None, settings: Sequence[str], jobs: int | None, port: int, observer: Observer
) -> Iterator[Server]:
    folder = Folder(root)
    folder.refuse_other_corpus()
    try:
        lock = FileLock(folder.path(f"{STUDIO_FILES}/lock")).acquire(timeout=0)
    except Timeout:
        raise InputError(f"{root}: is open in another `hts-py record`. Use its page, or stop it with Ctrl-C.") from None
    with lock, closing(Server(Studio(folder, prompts, settings, jobs, observer), port)) as server:
        yield server
