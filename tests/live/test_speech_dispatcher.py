"""With the real server, on a socket, a home and a sound server of the test's own."""

import subprocess
import time

import numpy as np
import pytest
from helpers import command, needs, wait_for
from speechd_helpers import Client, Server, user_environment

pytestmark = [needs("speech-dispatcher"), needs("pulseaudio")]


def install(home, *flags):
    result = command("speechd", *flags, env=user_environment(home))
    assert result.returncode == 0, result.stderr


def modules(home):
    """The server's modules, and its default one."""
    with Server(home) as server:
        client = Client(server, None)
        return set(client.send("LIST OUTPUT_MODULES")), client.send("GET OUTPUT_MODULE")[0]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("h")
    install(home, "install")
    with Server(home) as running:
        yield running


def names(events):
    return [name for _, name in events]


def test_spd_say_is_heard(server):
    assert Client(server).send("LIST SYNTHESIS_VOICES") == ["slt\ten-US\tnone"]
    lengths = []
    for flags in (
        ["We are all on our way home"],
        ["-r", "100", "We are all on our way home"],
        ["-c", "?"],
        ["-k", "f1"],
    ):
        subprocess.run(["spd-say", "-w", "-o", "hts-py", *flags], env=server.environment, check=True, timeout=60)
        heard = server.card.take()[0]
        assert np.abs(heard).max() > 0.1
        lengths.append(len(heard))
    assert lengths[0] / lengths[1] == pytest.approx(4, rel=0.25)


def test_marks_come_in_order_and_bad_markup_is_spoken(server):
    client = Client(server)
    client.set(SSML_MODE="on", RATE=60)
    client.speak('<speak><mark name="0:3"/>One <mark name="4:8"/>two. <mark name="9:14"/>Three</speak>')
    assert names(client.until("END")) == ["BEGIN", "0:3", "4:8", "9:14", "END"]
    server.card.take()
    client.speak("<speak>one & <two")
    assert names(client.until("END")) == ["BEGIN", "END"] and np.abs(server.card.take()[0]).max() > 0.1


def test_stop(server):
    client = Client(server)
    client.speak("This goes on and on. " * 200)
    wait_for(lambda: server.card.pieces)
    client.send("CANCEL self")
    assert names(client.until("CANCELED", "END"))[-1] == "CANCELED"
    assert len(server.card.take()[0]) < 10 * server.card.RATE


@pytest.mark.parametrize("more", [0, 300], ids=["all_made", "still_making"])
def test_pause_and_resume(server, more):
    client = Client(server)
    client.set(SSML_MODE="on", RATE=100)
    sentences = "".join(f'<mark name="{number}"/>This is one of them. ' for number in range(8))
    client.speak(f"<speak>{sentences}{'And more of it. ' * more}</speak>")
    before = names(client.until("0"))
    client.send("PAUSE self")
    before += names(client.until("PAUSED", "END"))
    server.card.take()
    time.sleep(0.3)
    assert before[-1] == "PAUSED" and "7" not in before and not server.card.pieces
    client.send("RESUME self")
    assert set(before + names(client.until("7"))) >= {"RESUMED", *map(str, range(8))}
    client.send("CANCEL self")
    server.card.take()


@pytest.mark.parametrize("theirs", [None, 'AddModule "other" "sd_espeak-ng" "espeak-ng.conf"'], ids=["found", "listed"])
def test_installing_keeps_the_other_synthesizers_and_the_default(tmp_path, theirs):
    if theirs:
        (tmp_path / ".config/speech-dispatcher").mkdir(parents=True)
        (tmp_path / ".config/speech-dispatcher/speechd.conf").write_text(theirs)
    before, default = modules(tmp_path)
    install(tmp_path, "install")
    assert modules(tmp_path) == (before | {"hts-py"}, default)
    install(tmp_path, "install", "--default")
    assert modules(tmp_path) == (before | {"hts-py"}, "hts-py")
    install(tmp_path, "remove")
    assert modules(tmp_path) == (before, default)


@pytest.mark.parametrize("start", ["user's folder", "system's folder"])
def test_a_relative_include_is_looked_for_where_the_server_looks(tmp_path_factory, start):
    home = tmp_path_factory.mktemp("h")
    (folder := home / ".config/speech-dispatcher").mkdir(parents=True)
    (folder / "more.conf").write_text('AddModule "other" "sd_espeak-ng" "espeak-ng.conf"\n')
    relative = "more.conf" if start == "user's folder" else f"../..{folder}/more.conf"
    (folder / "speechd.conf").write_text(f'Include "{relative}"\n')
    before, default = modules(home)
    assert ("other" in before) == (start == "system's folder")
    install(home, "install")
    assert modules(home) == (before | {"hts-py"}, default)
