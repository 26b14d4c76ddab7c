import io
import json
import zipfile
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from helpers import metrics_of, say
from hypothesis import given, settings
from hypothesis import strategies as st

from hts_py import InputError, load_voice
from hts_py.archive import load_archive, save_archive
from hts_py.voice.htsvoice_reader import load_htsvoice
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import FORMAT_VERSION
from hts_py.voice.trained import Delivery


def test_a_voice_sounds_the_same_from_either_file_and_after_saving(experiment, tmp_path):
    expected = load_voice(experiment).say("Open the door.")
    load_voice(experiment / "voice.htsvoice").save(tmp_path / "again.htspy")
    for path in (experiment / "voice.htsvoice", tmp_path / "again.htspy"):
        np.testing.assert_allclose(load_voice(path).say("Open the door."), expected, atol=1e-6)
    assert expected.dtype == np.float32 and 0.05 < np.abs(expected).max() < 1


@pytest.mark.parametrize("name", ["voice.htspy", "voice.htsvoice"])
@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
def test_truncated_files_are_refused(experiment, tmp_path, name, share):
    data = (experiment / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match=f"{name}: is .*truncated"):
        load_voice(tmp_path / name)


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    save_archive(tmp_path / "v.htspy", "voice", 99, {})
    with pytest.raises(InputError, match=r"format 99.*Upgrade"):
        load_voice(tmp_path / "v.htspy")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_a_pickle_inside_a_voice_is_never_run(tmp_path):
    buffer = io.BytesIO()
    np.save(buffer, np.array([Trap(tmp_path / "sprung")]), allow_pickle=True)
    with zipfile.ZipFile(tmp_path / "v.htspy", "w") as archive:
        archive.writestr(
            "index.json", json.dumps({"kind": "voice", "format_version": 1, "content": {"$array": "0.npy"}})
        )
        archive.writestr("0.npy", buffer.getvalue())
    with pytest.raises(InputError):
        load_voice(tmp_path / "v.htspy")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda c: c["source"].update(settings={"no_such_setting": 1}),
        lambda c: c["model"]["duration"]["forest"]["nodes"].fill(0),
        lambda c: c["model"]["streams"]["spectrum"]["gaussians"]["mean"].fill(np.nan),
        lambda c: c["analysis"]["grid"].update(shift="80"),
        lambda c: c.pop("reader"),
        lambda c: c["model"].update(contrast={"centre": np.zeros(3), "gain": np.ones(3)}),
        lambda c: c["model"].update(contrast={"centre": np.zeros(35), "gain": np.full(35, np.nan)}),
    ],
)
def test_inconsistent_contents_are_refused(experiment, tmp_path, damage):
    content = load_archive(experiment / "voice.htspy", "voice", FORMAT_VERSION)
    damage(content)
    save_archive(tmp_path / "v.htspy", "voice", FORMAT_VERSION, content)
    with pytest.raises(InputError, match="damaged"):
        load_voice(tmp_path / "v.htspy")


def test_a_source_named_after_any_module_is_refused_as_a_missing_plugin(experiment, tmp_path):
    content = load_archive(experiment / "voice.htspy", "voice", FORMAT_VERSION)
    content["source"]["name"] = "os"
    save_archive(tmp_path / "v.htspy", "voice", FORMAT_VERSION, content)
    with pytest.raises(InputError, match="needs the plugin os"):
        load_voice(tmp_path / "v.htspy")


@settings(max_examples=300)
@given(st.data())
def test_fuzzed_htsvoice_raises_only_our_error(experiment, builtin, tmp_path_factory, data):
    content = bytearray((experiment / "voice.htsvoice").read_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        landmark = content.find(
            data.draw(st.sampled_from([b"[GLOBAL]", b"[STREAM]", b"[POSITION]", b"[DATA]", b"{*}[2]", b"1 1.0\n"]))
        )
        at = landmark + data.draw(st.integers(0, 300))
        patch = data.draw(
            st.one_of(st.binary(min_size=1, max_size=4), st.text("0129-,\n e", min_size=1, max_size=3).map(str.encode))
        )
        content[at : at + len(patch)] = patch
    path = tmp_path_factory.getbasetemp() / "fuzzed.htsvoice"
    path.write_bytes(content)
    with suppress(InputError):
        labels = next(builtin.reader.sentence_labels("Hi"))
        assert np.isfinite(load_htsvoice(path).synthesize(labels)).all()


def test_output_is_seeded_and_never_clips(builtin):
    labels = next(builtin.reader.sentence_labels("Shout as loud as you can!"))
    loud = builtin.synthesize(labels, Delivery(volume=40))
    assert 0.9 < np.abs(loud).max() < 0.99
    np.testing.assert_array_equal(builtin.synthesize(labels, Delivery(volume=40)), loud)
    reseeded = replace(builtin, settings=replace(builtin.settings, seed=1))
    assert not np.array_equal(reseeded.synthesize(labels), builtin.synthesize(labels))


def test_oversized_input_is_refused(builtin, tmp_path):
    context = next(builtin.reader.sentence_labels("Hi")).contexts[1]
    with pytest.raises(InputError, match="limit for one utterance"):
        load_voice().synthesize([f"0 {10**15} {context}"], label_times=True)
    with (tmp_path / "huge.htspy").open("wb") as file:
        file.truncate(2 << 30)
    with pytest.raises(InputError, match="1 GiB"):
        load_trained_voice(tmp_path / "huge.htspy")


def test_a_contrast_restores_the_variance_and_survives_export(train, tmp_path):
    settings = {"voice.contrast.enabled": True, "voice.contrast.sharing": 0, "voice.variance_scale": 1.5}
    folder = train(settings=settings)
    native, exported = (load_trained_voice(folder / name) for name in ("voice.htspy", "voice.htsvoice"))
    assert native.model.contrast and list(exported.model.global_variance) == ["log_f0"]
    np.testing.assert_allclose(say(native, "Open the door."), say(exported, "Open the door."), atol=1e-5)
    scores, usual = metrics_of(folder), metrics_of(train())
    assert scores["gv_ratio"] == pytest.approx(1.5, rel=0.2) and scores["mcd_db"] == pytest.approx(usual["mcd_db"])
