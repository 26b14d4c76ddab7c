"""The command that keeps voices ready for other programs."""

import signal
import sys
import threading
from importlib.util import find_spec
from typing import Annotated

from typer import Option

from hts_py.errors import InputError
from hts_py.extras import how_to_install


def serve(
    voice: Annotated[
        list[str] | None,
        Option(
            "--voice", metavar="VOICE", help="A voice, NAME=VOICE or `shipped`. Repeatable; the first is the default."
        ),
    ] = None,
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="For HTTP. 0 is any that is free.")] = 8880,
    wyoming_port: Annotated[
        int | None, Option(min=0, max=65535, metavar="N", help="Serve Home Assistant too. It expects 10200.")
    ] = None,
    host: Annotated[str, Option(metavar="ADDRESS", help="Where to listen. 0.0.0.0 is every network.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="A further name to answer to. Repeatable.")
    ] = None,
    key: Annotated[
        str | None, Option("--key", "--api-key", metavar="KEY", envvar="HTS_PY_KEY", help="Require this key over HTTP.")
    ] = None,
    max_characters: Annotated[int, Option(min=1, max=100_000, metavar="N", help="Longer text is refused.")] = 4096,
) -> None:
    """Serve voices as OpenAI's /v1/audio/speech, with a page to try them in, and to Home Assistant."""
    from hts_py.live.server.service import Service
    from hts_py.live.server.web import Access, web_server

    if wyoming_port is not None and not find_spec("wyoming"):
        raise InputError(f"--wyoming-port needs the wyoming extra. {how_to_install('wyoming')}")
    if key is not None and not (key.isascii() and key.isprintable() and key and key == key.strip()):
        raise InputError("the key is empty, or a header cannot carry it. Use ASCII letters, digits and marks.")
    service, access = Service(voice or (), max_characters), Access(host, allow_host or (), key)
    server, shown = web_server(service, access, port), f"[{host}]" if ":" in host else host
    lines = [f"Voices: {', '.join(service.voices)}"]
    if wyoming_port is not None:
        from hts_py.live.server.wyoming import WyomingServer

        wyoming = WyomingServer(service, host, wyoming_port)
        threading.Thread(target=wyoming.serve_forever, daemon=True).start()
        lines.append(f"Wyoming: tcp://{shown}:{wyoming.server_address[1]}")
    if not access.is_local and (not key or wyoming_port is not None):
        reason = "Wyoming has no key" if key else "there is no --key"
        print(f"warning: {reason}, so anyone who can reach this machine can use its voices", file=sys.stderr)
    bound = server.effective_listen[0][1] if hasattr(server, "effective_listen") else server.effective_port
    print(*lines, f"Serving http://{shown}:{bound}/ until Ctrl-C", sep="\n", flush=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    server.run()
