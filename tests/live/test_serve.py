"""`hts-py serve`, through the clients that its users have."""

import asyncio
import base64
import http.client
import io
import json
import shutil
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import numpy as np
import psutil
import pytest
import soundfile
from helpers import SENTENCES, command, median_f0, needs
from server_helpers import serving

from hts_py import load_voice
from hts_py.corpus.audio import Recording, read_native
from hts_py.live.server.web import Access

openai = pytest.importorskip("openai", reason="needs the test extra")
KEY, TEXT = "not-a-secret", "We are all on our way home."


@pytest.fixture(scope="module")
def server(experiment):
    wyoming = ["--wyoming-port=0"] if find_spec("wyoming") else []
    with serving("--voice=shipped", f"--voice=mine={experiment}", f"--key={KEY}", *wyoming) as running:
        yield running


@pytest.fixture
def speech(server):
    with openai.OpenAI(base_url=f"{server.address}/v1", api_key=KEY, max_retries=0) as client:
        yield client.audio.speech


def spoken(speech, text=TEXT, voice="alloy", **options):
    return speech.create(model="tts-1", voice=voice, input=text, **{"response_format": "wav"} | options).content


def post(server, body, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request("POST", "/v1/audio/speech", body, {"Authorization": f"Bearer {KEY}"} | headers)
    return connection, connection.getresponse()


def test_it_says_what_say_does_and_an_unknown_voice_is_the_default(speech, experiment):
    for name, voice in (("alloy", load_voice()), (str(experiment), load_voice()), ("MINE", load_voice(experiment))):
        audio = soundfile.read(io.BytesIO(spoken(speech, voice=name, speed=1.5)))[0]
        assert audio == pytest.approx(voice.say(TEXT, speed=1.5), abs=1e-4)


@pytest.mark.parametrize("name", ["mp3", "opus", "flac", "pcm", pytest.param("aac", marks=needs("ffmpeg"))])
def test_each_format_holds_the_speech(name, speech, tmp_path):
    (path := tmp_path / f"a.{name}").write_bytes(spoken(speech, response_format=name))
    audio, rate = (np.fromfile(path, "<i2"), 24000) if name == "pcm" else read_native(Recording(str(path)))
    expected = load_voice().say(TEXT)
    assert len(audio) / rate == pytest.approx(len(expected) / 16000, abs=0.2)
    assert median_f0(audio, rate) == pytest.approx(median_f0(expected), rel=0.03)


def test_events_carry_the_same_audio(speech):
    events = [json.loads(line[6:]) for line in spoken(speech, stream_format="sse").decode().split("\n\n") if line]
    assert b"".join(base64.b64decode(event["audio"]) for event in events[:-1]) == spoken(speech)
    assert len(events) > 3 and events[-1]["type"] == "speech.audio.done"


@pytest.mark.parametrize(
    ("options", "parameter"),
    [({"speed": 5}, "speed"), ({"response_format": "midi"}, "response_format")]
    + [
        ({"text": text}, "input")
        for text in ("", "a " * 2049, "<speak>a", "<speak>" + "a<break time='60s'/>" * 99 + "</speak>")
    ],
)
def test_errors_are_openais(options, parameter, speech):
    with pytest.raises(openai.BadRequestError) as caught:
        spoken(speech, **options)
    assert caught.value.param == parameter and caught.value.type == "invalid_request_error"


def test_it_guards_its_key_its_name_and_its_size(server):
    body = json.dumps({"input": "Hi."})
    cases = [({}, 200), ({"Authorization": "Bearer é"}, 401), ({"Host": "site.example"}, 403)]
    for headers, status in [*cases, ({"Origin": "http://site.example"}, 403)]:
        assert post(server, body, **headers)[1].status == status
    assert [post(server, bad)[1].status for bad in ("[", "[]", '{"input": "\\ud800"}', " " * 200_000)] == [400] * 3 + [
        413
    ]
    listening = psutil.Process(server.process.pid).net_connections("tcp")
    assert {one.laddr.ip for one in listening if one.status == "LISTEN"} == {"127.0.0.1"}
    shared = Access("0.0.0.0", ["tts.example"])
    assert [*map(shared.answers_to, ("192.0.2.7", "tts.example", "site.example"))] == [True, True, False]
    assert not Access("127.0.0.1").answers_to("192.0.2.7")
    assert "cannot listen" in command("serve", "--port", server.port).stderr


def test_a_client_that_leaves_stops_its_work(server):
    process, body = psutil.Process(server.process.pid), json.dumps({"input": " ".join(SENTENCES[:30]), "speed": 0.25})

    def work(size):
        before = sum(process.cpu_times()[:2])
        connection, response = post(server, body)
        response.read(size)
        response.close()
        connection.close()
        while (now := sum(process.cpu_times()[:2])) and (time.sleep(0.3) or sum(process.cpu_times()[:2]) > now + 0.02):
            pass
        return now - before

    assert work(1000) < 0.5 * work(None)


def test_clients_at_once_each_get_their_own_speech(speech):
    texts = SENTENCES[:4] * 5
    with ThreadPoolExecutor(20) as clients:
        together = list(clients.map(lambda text: spoken(speech, text), texts))
    assert together == [spoken(speech, text) for text in texts[:4]] * 5


def converse(server, events, until):
    from wyoming.client import AsyncTcpClient

    async def talk():
        heard = []
        async with AsyncTcpClient("127.0.0.1", server.wyoming_port) as client:
            for event in events:
                if isinstance(event, str):  # a reply to wait for
                    heard.append(await client.read_event())
                    assert heard[-1].type == event
                else:
                    await client.write_event(event.event())
            while not heard or heard[-1].type != until:
                heard.append(await client.read_event())
        return heard

    return asyncio.run(asyncio.wait_for(talk(), 60))


def test_wyoming(server, experiment):
    tts = pytest.importorskip("wyoming.tts", reason="needs the wyoming extra")
    from wyoming.info import Describe, Info

    def audio(events):
        return np.frombuffer(b"".join(event.payload or b"" for event in events), "<i2") / 32768

    (program,) = Info.from_event(converse(server, [Describe()], "info")[0]).tts
    assert [(voice.name, voice.languages) for voice in program.voices] == [("slt", ["en"]), ("mine", ["en"])]
    whole = converse(server, [tts.Synthesize(TEXT, tts.SynthesizeVoice("mine"))], "audio-stop")
    assert audio(whole) == pytest.approx(load_voice(experiment).say(TEXT), abs=1e-4) and whole[0].data["rate"] == 16000

    chunks = ["Ask Dr. Smi", "th to go home. And", " then rest"]
    events = [
        tts.SynthesizeStart(),
        *map(tts.SynthesizeChunk, chunks[:2]),
        "audio-start",
        tts.SynthesizeChunk(chunks[2]),
    ]
    streamed = converse(server, [*events, tts.Synthesize("".join(chunks)), tts.SynthesizeStop()], "synthesize-stopped")
    assert program.supports_synthesize_streaming and [event.type for event in streamed].count("audio-stop") == 1
    assert audio(streamed) == pytest.approx(load_voice().say("".join(chunks)), abs=1e-4)
    partly = converse(server, [tts.Synthesize("The light is on. Now playing ᚠᚢᚦ tonight.")], "audio-stop")
    assert len(audio(partly)) > 1.5 * len(load_voice().say("The light is on."))
    assert "no words" in converse(server, [tts.SynthesizeStart(), tts.SynthesizeStop()], "error")[0].data["text"]
    assert "limit" in converse(server, [tts.Synthesize("a " * 3000)], "error")[0].data["text"]
    with socket.create_connection(("127.0.0.1", server.wyoming_port), 20) as raw:
        raw.sendall(b'{"type": "synthesize", "data_length": 9000000000}\n')
        assert b'"error"' in raw.recv(200)


@needs("chromium")
def test_the_page_speaks(server):
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the browser extra")
    flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags).new_page()
        page.goto(server.address)
        page.get_by_label("Key").fill(KEY)
        page.get_by_label("Text").fill("...")
        page.get_by_role("button", name="Speak").click()
        playwright.expect(page.get_by_role("status")).to_contain_text("no words", timeout=20_000)
        page.get_by_label("Text").fill(TEXT)
        page.get_by_role("button", name="Speak").click()
        playwright.expect(page.locator("#player")).to_have_js_property("ended", True, timeout=20_000)
        assert page.evaluate("player.duration") == pytest.approx(len(load_voice().say(TEXT)) / 16000, abs=0.01)
