"""The recording page in a real browser, by keyboard alone, with a recording as its microphone."""

import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile
from helpers import QUICK_FLAGS, SENTENCES, invoke, median_f0
from scipy.signal import correlate
from studio_helpers import in_a_room, recording, upload

from hts_py.corpus.audio import Recording, read_audio, wav_bytes
from hts_py.corpus.layouts import list_corpus

HOSTILE = "The baker <img src=x onerror=alert(1) opened &amp; her shop."
RATE = 44100  # of Chromium's fake microphone
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--use-fake-device-for-media-stream"),
]
# Notes what a screen reader would say, which tones sound, and what the page asks of the microphone.
WATCH = """
window.seen = {said: [], tones: [], changes: []};
addEventListener("DOMContentLoaded", () => new MutationObserver((changes) => {
  const status = document.getElementById("status");
  for (const {target, addedNodes} of changes) {
    if (target === status && addedNodes.length) seen.said.push(status.textContent.replace(/\\s+/g, " ").trim());
    const node = target.closest ? target : target.parentElement;
    const isRecording = document.body.classList.contains("recording");
    if (isRecording && node !== document.body && !node.closest("[aria-hidden]")) seen.changes.push(node.id);
  }
}).observe(document.body, {subtree: true, childList: true, attributes: true, characterData: true}));
const start = OscillatorNode.prototype.start, open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
OscillatorNode.prototype.start = function (time) { seen.tones.push(this.frequency.value); start.call(this, time); };
navigator.mediaDevices.getUserMedia = async (wanted) => {
  const stream = await open(wanted);
  seen.settings = stream.getAudioTracks()[0].getSettings();
  return stream;
};
const play = HTMLMediaElement.prototype.play;
HTMLMediaElement.prototype.play = async function () { await play.call(this); seen.played = this.duration; };
"""


class Reader:
    """Someone at the keyboard, who hears only the live region."""

    def __init__(self, page):
        self.page = page

    def until(self, condition):
        for _ in range(1200):  # the page's policy forbids the eval that wait_for_function needs
            if result := self.page.evaluate(condition):
                return result
            self.page.wait_for_timeout(50)
        raise AssertionError(f"{condition} never held; the page said {self.page.inner_text('#status')!r}")

    def hears(self):
        return self.until("seen.said.shift()")

    def presses(self, key):
        self.page.keyboard.press(key)
        return self.hears()

    def tabs_to(self, name):
        for _ in range(30):
            if self.focus == name:
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {name}")

    @property
    def focus(self):
        return self.page.evaluate("document.activeElement.id")

    def finds_no_barrier(self):
        axe = pytest.importorskip("axe_playwright_python.sync_playwright", reason="needs the browser extra")
        for scheme in ("light", "dark"):
            self.page.emulate_media(color_scheme=scheme)
            results = axe.Axe().run(self.page, options={})
            assert results.response["passes"] and not results.violations_count, results.generate_report()


@contextmanager
def browsing(recorder, microphone, *, allowed=True):
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the browser extra")
    if not shutil.which("chromium"):
        pytest.skip("needs the program chromium")
    answer = "--use-fake-ui-for-media-stream" + ("" if allowed else "=deny")
    flags = [*FLAGS, answer, f"--use-file-for-fake-audio-capture={microphone}%noloop"]
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page, faults = browser.new_context(permissions=["microphone"] * allowed).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith((recorder.address, "blob:")) or faults.append(sent.url))
        page.add_init_script(WATCH)
        page.goto(recorder.address)
        yield Reader(page)
        browser.close()
    assert not faults


def unchanged_share(source, take):
    """Of the source's loud twentieths of a second, those in the take sample for sample. A busy machine drops some."""
    parts = [part for part in np.split(source[: len(source) // 2205 * 2205], len(source) // 2205) if part.std() > 300]
    energy, found = np.convolve(take**2, np.ones(2205), "valid"), []
    for part in parts:
        at = np.argmin(energy - 2 * correlate(take, part, "valid", "fft"))
        found.append(np.abs(take[at : at + 2205] - part).max() < 1)
    return np.mean(found)


def test_from_prompts_to_a_voice_by_keyboard(corpora, tmp_path):
    entries = list(list_corpus(corpora / "cmu_us_bdl_arctic").entries.values())[29:32]
    takes = [read_audio(Recording(str(entry.audio)), RATE) for entry in entries]
    (tmp_path / "prompts.txt").write_text("".join(f"{entry.id}|{entry.text}\n" for entry in entries))
    heard = np.rint(in_a_room(np.pad(takes[0], (RATE, 2 * RATE)), RATE))
    (tmp_path / "microphone.wav").write_bytes(wav_bytes([heard / 32768], RATE))
    folder = tmp_path / "mine"
    with (
        recording(folder, "--prompts", tmp_path / "prompts.txt", *QUICK_FLAGS[1:]) as recorder,
        browsing(recorder, tmp_path / "microphone.wav") as reader,
    ):
        assert reader.hears().endswith(f"Sentence 1. {entries[0].text}") and reader.focus == "record"
        reader.page.keyboard.press("Space")  # and it stops by itself
        reader.until("document.getElementById('level').value > -30")
        assert reader.hears() == f"Saved number 1. Sentence 2. {entries[1].text}" and reader.focus == "record"
        take, rate = soundfile.read(folder / "wavs" / f"{entries[0].id}.wav")
        assert rate == RATE and unchanged_share(heard, take * 32768) > 0.7
        seen = reader.page.evaluate("seen")
        assert [seen["settings"][name] for name in ("autoGainControl", "echoCancellation", "noiseSuppression")] == [
            False
        ] * 3
        assert seen["tones"] == [523, 784, 784, 523], "a rising tone, and a falling one"
        assert not seen["changes"], "a screen reader would have spoken into the take"
        reader.page.keyboard.press("p")
        assert reader.until("seen.played") == pytest.approx(len(take) / RATE, abs=0.01)

        reader.page.reload()
        assert reader.hears() == f"Welcome back. 1 recorded so far. Sentence 2. {entries[1].text}"
        assert reader.presses("b") == f"Sentence 1. Recorded. {entries[0].text}"
        reader.page.keyboard.press("r")
        reader.until("document.getElementById('level').value > -20")
        reader.page.wait_for_timeout(400)
        assert "too short" in reader.presses("Space") and "best done again" in reader.page.inner_text("#standing")
        assert reader.presses("u") == f"The earlier take is in use. Sentence 1. Recorded. {entries[0].text}"
        assert np.array_equal(soundfile.read(folder / "wavs" / f"{entries[0].id}.wav")[0], take)

        for index in (1, 2):
            assert recorder.ask(f"takes/{index}", upload(takes[index], RATE))[0] == 200
        reader.page.reload()
        reader.hears()
        reader.tabs_to("train")
        news = [reader.presses("Enter")]
        while "ready" not in news[-1] and "fail" not in news[-1] and "early" not in news[-1]:
            news.append(reader.hears())
        assert news[-1].startswith("Your voice is ready.") and any("%" in said for said in news)
        reader.page.keyboard.press("Tab")
        reader.page.keyboard.type("This is my own voice.\n")
        assert 1 < reader.until("seen.played") < 3
        reader.finds_no_barrier()
    invoke("say", "This is my own voice.", "-o", tmp_path / "said.wav", "--voice", folder / "voice")
    said = read_audio(Recording(str(tmp_path / "said.wav")), 16000)
    assert median_f0(said) == pytest.approx(median_f0(np.concatenate(takes), RATE), rel=0.15)
    assert "3 usable utterances" in invoke("check", folder, "--nj=1")
    assert {path.name for path in tmp_path.iterdir()} == {"prompts.txt", "microphone.wav", "mine", "said.wav"}


def test_prompts_stay_text_and_faults_are_spoken(spoken, tmp_path):
    (tmp_path / "prompts.txt").write_text(f"a1|{HOSTILE}\na2|{SENTENCES[1]}\n")
    with (
        recording(tmp_path / "mine", "--prompts", tmp_path / "prompts.txt") as recorder,
        browsing(recorder, spoken / "s01.wav", allowed=False) as reader,
    ):
        assert reader.hears().endswith(HOSTILE) and reader.page.inner_text("#prompt") == HOSTILE
        assert reader.page.locator("img").count() == 0
        assert reader.presses("s") == reader.presses("s") == f"Sentence 1. {HOSTILE}"
        assert reader.presses("p") == "This sentence has not been recorded."
        assert "Allow it" in reader.presses("Space")
        reader.finds_no_barrier()
        reader.tabs_to("train")
        assert reader.presses("Enter") == "Record 2 more first."
        # Access keys follow the typed character, which Playwright does not send with Alt.
        alt_n = {"type": "char", "modifiers": 1, "text": "n", "unmodifiedText": "n"}
        reader.page.context.new_cdp_session(reader.page).send("Input.dispatchKeyEvent", alt_n)
        assert reader.hears() == f"Sentence 2. {SENTENCES[1]}"
        reader.page.set_viewport_size({"width": 320, "height": 500})  # as at 400% zoom
        assert reader.page.evaluate("document.documentElement.scrollWidth") <= 320
        recorder.process.kill()
        assert "not running" in reader.presses("p")


def test_on_a_phone_the_meter_and_one_copy_of_each_fault_are_in_view(spoken, tmp_path):
    (tmp_path / "prompts.txt").write_text(f"a1|{SENTENCES[0]}\na2|{SENTENCES[1]}\n")
    loud = 30 * in_a_room(np.pad(read_audio(Recording(str(spoken / "s01.wav")), RATE), (RATE, 2 * RATE)), RATE)
    (tmp_path / "microphone.wav").write_bytes(wav_bytes([loud / 32768], RATE))
    with (
        recording(tmp_path / "mine", "--prompts", tmp_path / "prompts.txt") as recorder,
        browsing(recorder, tmp_path / "microphone.wav") as reader,
    ):
        page, _ = reader.page, reader.hears()
        page.set_viewport_size({"width": 360, "height": 640})
        assert [page.get_attribute(name, "aria-disabled") for name in ("#play", "#restore")] == ["true", "true"]
        # As in Firefox with a Bluetooth headset: it tells no rate of its microphone, and its loudspeaker's is low.
        page.evaluate("""() => {
          const [settings, Context] = [MediaStreamTrack.prototype.getSettings, AudioContext];
          MediaStreamTrack.prototype.getSettings = function () { return {...settings.call(this), sampleRate: null}; };
          window.AudioContext = function (options) { return new Context({sampleRate: options?.sampleRate ?? 16000}); };
        }""")
        news = reader.presses("Space")
        assert "too loud" in news and "only 16 kHz" in news and page.inner_text("main").count("too loud") == 1
        assert soundfile.info(tmp_path / "mine/wavs/a1.wav").samplerate == 48000
        for box in (page.locator(name).bounding_box() for name in ("#prompt", "#record", "#level", "#status")):
            assert 0 <= box["y"] <= 640 - box["height"]
        assert [page.get_attribute(name, "aria-disabled") for name in ("#play", "#restore")] == ["false", "true"]
