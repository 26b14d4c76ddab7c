from dataclasses import asdict

import numpy as np
import pytest

from hts_py import InputError
from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid
from hts_py.engine.parallel import ParallelMap
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import save_result

ANALYSIS = Analysis(Grid(16000, 80, 0.42), 400, 2)


@pytest.fixture
def utterances(random):
    lengths = random.integers(1, 9, 37)
    return [{"a": random.random((n, 3), np.float32), "b": random.random((n, 1), np.float32)} for n in lengths]


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_workers_write_the_files_that_one_process_would(utterances, tmp_path):
    (tmp_path / "workers").mkdir()
    (tmp_path / "workers/.a.f32.1.partial").write_bytes(b"left by a killed worker")
    store = FeatureStore.compute(tmp_path / "workers", dict, utterances, ParallelMap(2), ANALYSIS)
    FeatureStore.write(tmp_path / "alone", iter(utterances), ANALYSIS)
    assert files(tmp_path / "workers") == files(tmp_path / "alone") and (tmp_path / "alone/b.2.f32").exists()
    np.testing.assert_equal(list(store), utterances)
    np.testing.assert_equal(store[-1], utterances[-1])


def test_a_store_in_one_part_from_an_earlier_release_opens(utterances, tmp_path):
    for name in "ab":
        np.vstack([features[name] for features in utterances]).tofile(tmp_path / f"{name}.f32")
    offsets = np.cumsum([0, *(len(features["a"]) for features in utterances)])
    index = {"sizes": {"a": 3, "b": 1}, "offsets": offsets, "analysis": asdict(ANALYSIS), "f0_ranges": {}}
    save_result(tmp_path, "index", index)
    np.testing.assert_equal(list(FeatureStore(tmp_path)), utterances)


def test_workers_that_do_not_share_the_data_folder_leave_no_store(utterances, tmp_path):
    class OnAnotherDisk:
        def batched(self, function, items, size):
            results = [function(item) for item in items]
            (tmp_path / "b.1.f32").unlink()
            return results

    with pytest.raises(InputError, match=r"b\.1\.f32: .* every machine shares"):
        FeatureStore.compute(tmp_path, dict, utterances, OnAnotherDisk(), ANALYSIS)
    assert not (tmp_path / "index.zip").exists()


def test_a_file_that_is_cut_short_is_named(utterances, tmp_path):
    store = FeatureStore.write(tmp_path, utterances, ANALYSIS)
    (tmp_path / "a.1.f32").write_bytes((tmp_path / "a.1.f32").read_bytes()[:-4])
    with pytest.raises(InputError, match=r"a\.1\.f32: is cut short"):
        list(store)
