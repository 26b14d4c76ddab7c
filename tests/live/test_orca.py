"""The real Orca, with a screen, a bus and a sound server of the test's own, while keys are typed into Chromium."""

import os
import signal
import subprocess
import time
from contextlib import ExitStack, suppress

import numpy as np
from helpers import command, median_f0, needs, wait_for
from speechd_helpers import Server, user_environment

pytestmark = [*map(needs, ("orca", "Xvfb", "xdotool", "dbus-daemon", "chromium", "speech-dispatcher", "pulseaudio"))]
BROWSER = [
    *("chromium", "--no-sandbox", "--disable-gpu", "--no-first-run", "--force-renderer-accessibility"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--password-store=basic"),
]


def test_orca_echoes_typed_keys_through_the_module(tmp_path_factory):
    home = tmp_path_factory.mktemp("o")
    assert command("speechd", "install", "--default", env=user_environment(home)).returncode == 0
    with ExitStack() as stack:
        server = stack.enter_context(Server(home))
        environment = server.environment | {"ACCESSIBILITY_ENABLED": "1", "GSETTINGS_BACKEND": "memory"}

        def start(*words):
            options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True, "start_new_session": True}
            process = stack.enter_context(subprocess.Popen(words, env=environment, **options))
            stack.callback(end, process)
            return process.stdout

        def end(process):
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        def typed(key):
            """What is heard for one key, once Orca has finished whatever it was saying."""
            while len(server.card.take()[0]):
                time.sleep(0.3)
            subprocess.run(["xdotool", "key", key], env=environment, check=True)
            time.sleep(0.6)
            return server.card.take()[0]

        environment["DISPLAY"] = ":" + start("Xvfb", "-displayfd", "1", "-nolisten", "tcp").readline().strip()
        bus = start("dbus-daemon", "--session", "--print-address", f"--address=unix:path={home}/run/bus")
        environment["DBUS_SESSION_BUS_ADDRESS"] = bus.readline().strip()
        start("orca")
        wait_for(lambda: server.card.pieces)  # "Screen reader on."
        (home / "page.html").write_text("<title>Typing</title><input aria-label=Name autofocus>")
        start(*BROWSER, f"--user-data-dir={home}/browser", f"--app=file://{home}/page.html")
        search = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "Typing", "windowfocus", "--sync"]
        subprocess.run(search, env=environment, check=True, timeout=60)
        wait_for(lambda: 0 < len(typed("a")) < 16000)
        small, capital = typed("b"), typed("shift+b")
    assert 0.1 < len(small) / 16000 < 0.7 and -20 < 20 * np.log10(small[np.abs(small) > 0.01].std()) < -10
    assert 140 < median_f0(small) < 260 and len(capital) > 1600  # her pitch, and not eSpeak NG's
