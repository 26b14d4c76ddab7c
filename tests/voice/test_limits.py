"""Small voice files that would take much memory to load or to speak with."""

import io
import json
import re
import subprocess
import sys
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import invoke

from hts_py import InputError
from hts_py.archive import MAX_BYTES, json_memory, load_archive, save_archive
from hts_py.dsp.mlsa import mlsa_filter
from hts_py.voice import BUILTIN_VOICE
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import FORMAT_VERSION, save_native

STORED = Path(__file__).parents[1] / "stored" / "voices_v1"
# Runs `say` on each voice, with 300 MiB more than it needs to start, and prints the exit status and the error.
CAPPED = """
import resource, sys, psutil, hts_py.voice.loading, hts_py.voice.speaker
from hts_py.cli.main import main
cap = psutil.Process().memory_info().vms + (300 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for voice in sys.argv[1:]:
    sys.argv = ["hts-py", "say", "Hi", "-o", voice + ".wav", "--voice", voice]
    try:
        main()
    except SystemExit as end:
        print(end.code)
"""


def npy(shape, data=b"", dtype="<f8"):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": dtype, "fortran_order": False, "shape": shape})
    return header.getvalue() + data


def packed(content, array=b"", method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method, compresslevel=1) as archive:
        archive.writestr("index.json", f'{{"kind": "voice", "format_version": 2, "content": {content}}}')
        archive.writestr("0.npy", array)
    return file.getvalue()


def htsvoice(data, **header):
    for key, value in header.items():
        data = re.sub(rf"(?m)^({key}[^:]*):.*".encode(), rf"\1:{value}".encode(), data, count=1)
    return data


def carrying(data, text):
    offset = len(data.partition(b"[DATA]\n")[2])
    return htsvoice(data, COMMENT=f"hts-py front end at {offset}") + zlib.compress(text.encode(), 1)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to a cap on memory")
def test_each_is_refused_under_a_cap_on_memory(tmp_path):
    invoke("export", BUILTIN_VOICE, "-o", tmp_path / "good.htsvoice")
    good, array, lists = (tmp_path / "good.htsvoice").read_bytes(), '{"$array": "0.npy"}', f"[{'[],' * 6_000_000}[]]"
    cases = {
        "named often": (packed(f"[{','.join([array] * 300)}]", npy((10**6,), bytes(8 * 10**6))), "damaged"),
        "empty lists": (packed(lists), "1 GiB"),
        "empty objects": (packed(lists.replace("[]", "{}")), "1 GiB"),
        "false shape": (packed(array, npy((10**12,))), "damaged"),
        "no columns": (packed(array, npy((10**12, 0))), "1 GiB"),
        "no item size": (packed(array, npy((10**12,), dtype="|V0")), "1 GiB"),
        "long header": (packed(array, b"\x93NUMPY\x02\x00\xff\xff\xff\xff"), "damaged"),
        "open header": (packed(array, npy((1,)).replace(b"}", b"(")), "damaged"),
        "nested": (packed("[" * 10**5 + "]" * 10**5), "damaged"),
        "bzip2": (packed("{}", method=zipfile.ZIP_BZIP2), "truncated"),
        "windows": (htsvoice(good, STREAM_WIN=",".join(["0-999999"] * 10**4)), "too many blocks"),
        "states": (htsvoice(good, NUM_STATES=10**10), "damaged"),
        "vectors": (htsvoice(good, VECTOR_LENGTH=10**10), "damaged"),
        "rate": (htsvoice(good, SAMPLING_FREQUENCY=10**12), "rate or shift"),
        "shift": (htsvoice(good, FRAME_PERIOD=2), "rate or shift"),
        "patterns": (htsvoice(good, GV_OFF_CONTEXT="a" * 10**7), "too long"),
        "carried lists": (carrying(good, lists), "1 GiB"),
        "carried nesting": (carrying(good, "[" * 10**5), "damaged"),
    }
    for name, (data, _) in cases.items():
        (tmp_path / name).write_bytes(data)
    paths = [tmp_path / name for name in cases]
    result = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, timeout=120)
    assert result.stdout.split() == ["2"] * len(cases), result.stderr
    for path, (_, cause), message in zip(paths, cases.values(), result.stderr.splitlines(), strict=True):
        assert f"{path}: " in message and cause in message


def widened(stream, size):
    leaves, windows = len(stream["gaussians"]["mean"]), len(stream["stream"]["windows"])
    stream["stream"]["size"] = size
    stream["gaussians"] |= dict.fromkeys(("mean", "variance"), np.ones((leaves, windows * size), np.int8))


@pytest.mark.parametrize(
    ("kind", "change", "cause"),
    [
        ("two_band", lambda c: c["analysis"].update(order=10**9), "order"),
        ("two_band", lambda c: c["analysis"].update(window=10**9), "window"),
        ("two_band", lambda c: c["analysis"].update(f0_range=[1e-9, 500]), "F0 range"),
        ("two_band", lambda c: c["settings"].update(postfilter=1e9), "post-filter"),
        ("two_band", lambda c: c["model"]["duration"]["gaussians"]["mean"].fill(9000), "lasts 45000 frames"),
        ("two_band", lambda c: widened(c["model"]["duration"], 1000), "too many states"),
        ("two_band", lambda c: widened(c["model"]["streams"]["spectrum"], 3000), "256 dimensions"),
        ("two_band", lambda c: c["model"].update(silence_patterns="abc"), "expected a list"),
        ("two_band", lambda c: c["about"].update(deep=json.loads("[" * 200 + "]" * 200)), "nested"),
        ("lsf_mapping", lambda c: c["mapping"].update(smoothing=10**9 + 1), "too many frames"),
        ("closed_loop", lambda c: c["source"]["learned"]["forest"]["nodes"].fill(0), "loop"),
        ("closed_loop", lambda c: c["source"]["learned"]["table"].fill(10**6), "missing filter"),
        ("closed_loop", lambda c: (s := c["source"]["learned"]).update(voiced=s["voiced"].repeat(99, 1)), "too long"),
    ],
)
def test_sizes_that_speaking_would_multiply_are_refused_on_loading(tmp_path, kind, change, cause):
    with zipfile.ZipFile(STORED / f"{kind}.zip") as stored:
        path = Path(stored.extract(next(name for name in stored.namelist() if name.endswith(".htspy")), tmp_path))
    content = load_archive(path, "voice", FORMAT_VERSION)
    change(content)
    save_archive(path, "voice", FORMAT_VERSION, content)
    with pytest.raises(InputError, match=f"damaged.*{cause}"):
        load_trained_voice(path)


def test_a_spectrum_that_would_need_endless_filter_sections_is_refused():
    with pytest.raises(InputError, match="no speech has"):
        mlsa_filter(np.ones(80), np.full((1, 200), 99.0), alpha=0.42, shift=80)


def test_a_large_lexicon_is_within_the_limit(builtin, tmp_path):
    lexicon = {f"word{n}": [*"ʃɪəŋθaʊtɔɪ"] for n in range(10_000)}
    save_native(replace(builtin, reader=replace(builtin.reader, lexicon=lexicon)), tmp_path / "v.htspy")
    with zipfile.ZipFile(tmp_path / "v.htspy") as archive:
        assert 80 * json_memory(archive.read("index.json")) < MAX_BYTES  # so 800,000 such words would fit
