"""The report and the listening test, in a real browser."""

import csv
import json
import shutil

import numpy as np
import pytest
import soundfile
from helpers import invoke
from pyloudnorm import Meter

from hts_py import InputError

HOSTILE = "<script>document.title='ran'</script>"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the browser extra")
    if not shutil.which("chromium"):
        pytest.skip("needs the program chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-background-networking"])


@pytest.fixture
def page(browser):
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
    )
    yield page
    context.close()
    assert not faults


@pytest.fixture
def systems(speech, tmp_path):
    for name, gain in (("loud_system", 1), ("quiet_system", 0.05), ("recorded", 0.5)):
        (tmp_path / name).mkdir()
        for start in (6000, 12000):
            soundfile.write(tmp_path / name / f"={start}.wav", gain * speech[start:][:2400] / 32768, 16000)
    return [tmp_path / "loud_system", tmp_path / "quiet_system"]


def test_report_plays_offline_and_keeps_prompts_as_text(page, train, corpus):
    (corpus / "s01.txt").write_text("The baker <script opened &amp; her shop.")  # a whole tag would be dropped
    page.goto((train(corpus=corpus) / "report.html").as_uri())
    page.wait_for_function("[...document.querySelectorAll('audio')].every(audio => audio.duration > 1)")
    assert page.locator("audio").count() == 8 and page.locator("script").count() == 0
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert "<script opened &amp; her" in page.inner_text("body")


def test_the_site_is_blind_and_loudness_matched(systems, tmp_path):
    invoke("listen", *systems, "-o", tmp_path / "t")
    files = [path for path in (tmp_path / "t/site").rglob("*") if path.is_file()]
    assert not any(b"_system" in path.name.encode() + path.read_bytes() for path in files)
    levels = [
        Meter(16000).integrated_loudness(np.resize(soundfile.read(p)[0], 16000)) for p in files if p.suffix == ".wav"
    ]
    assert len(levels) == 4 and np.ptp(levels) < 0.1
    with pytest.raises(InputError, match="not empty"):
        invoke("listen", *systems, "-o", tmp_path / "t")


@pytest.mark.parametrize(("kind", "reference"), [("mos", True), ("ab", False), ("abx", True), ("abx", False)])
def test_a_whole_test_by_keyboard_with_a_reload(page, systems, tmp_path, kind, reference):
    flags = ["--reference", tmp_path / "recorded"] * reference
    invoke("listen", *systems, "-o", tmp_path / "t", "--kind", kind, "--question", HOSTILE, *flags)
    trials = json.loads((tmp_path / "t/key.json").read_text())["trials"]
    page.goto((tmp_path / "t/site/index.html").as_uri())
    page.keyboard.type("=cmd()\n")
    for position in range(len(trials)):
        page.keyboard.press("1")
        assert page.inner_text("#progress").startswith(f"Trial {position + 1} "), "no answer before listening"
        for count, key in enumerate({"mos": "ra", "ab": "ab", "abx": "abx"}[kind], 1):
            page.keyboard.press(key)
            if key == "a":
                file = page.get_attribute("#audio", "src").removeprefix("audio/")
            page.wait_for_function(f"document.querySelectorAll('.heard').length == {count}")
        trial = next(trial for trial in trials if file in trial["samples"])
        favoured = trial["samples"][file] == (trial["x"] or "loud_system")
        page.keyboard.press(
            ("5" if favoured else "2") if kind == "mos" else "0" if position else "1" if favoured else "2"
        )
        page.reload()
    with page.expect_download() as download:
        page.keyboard.press("s")
    download.value.save_as(tmp_path / "answers.json")
    assert page.title() == "Listening test"

    invoke("listen-score", tmp_path / "t", tmp_path / "answers.json", tmp_path / "answers.json", "-o", tmp_path / "out")
    tables = {path.stem: list(csv.reader(path.read_text().splitlines())) for path in (tmp_path / "out").iterdir()}
    if kind == "mos":
        assert [row[:3] for row in tables["means"][1:]] == [["loud_system", "2", "5"], ["quiet_system", "2", "2"]]
    else:
        assert tables["pairs"][1][:5] == ["loud_system", "quiet_system", "1", "0", "1"]
    assert tables["answers"][1][0] == "'=cmd()" and tables["answers"][1][2].startswith("'=")
