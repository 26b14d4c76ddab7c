"""What Windows and macOS do otherwise, acted out here. No test runs on those systems."""

import errno
import gc
import os
import shutil
import sys
import weakref
from pathlib import Path
from types import SimpleNamespace

import pytest

from hts_py import files
from hts_py.cli import main
from hts_py.engine import parallel
from hts_py.engine.context import TEMPORARY
from hts_py.engine.store import Record, Slot
from hts_py.errors import InputError

WINDOWS = SimpleNamespace(platform="win32")
RECORD = Record(1.0, 1.0, 1.0, [], {})


@pytest.fixture
def slot(tmp_path):
    slot = Slot(tmp_path / "0123")
    slot.begin(resume=False)
    (slot.scratch / TEMPORARY).mkdir()
    for name in ("result", f"{TEMPORARY}/mapped"):
        (slot.scratch / name).write_text("content")
    return slot


def refuse_renames(monkeypatch, is_held):
    real = Path.replace

    def replace(path, target):
        if is_held(path):
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(files, "sys", WINDOWS)
    monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda seconds: None))


def test_a_result_is_published_though_garbage_still_maps_its_files(slot, monkeypatch):
    class Map:
        pass

    gc.disable()
    try:
        garbage = Map()
        garbage.cycle, mapped = garbage, weakref.ref(garbage)
        del garbage
        refuse_renames(monkeypatch, lambda path: path.is_dir() and mapped())
        slot.commit(RECORD, {}, {})
    finally:
        gc.enable()
    assert slot.load({}) == RECORD and not (slot.folder / TEMPORARY).exists()


def test_a_working_file_that_cannot_be_removed_is_no_part_of_the_result(slot, monkeypatch):
    monkeypatch.setattr(shutil, "rmtree", lambda *arguments, **options: None)
    slot.commit(RECORD, {}, {})
    (slot.folder / TEMPORARY / "mapped").unlink()
    assert slot.load({}) == RECORD


def test_a_file_is_replaced_once_its_reader_lets_go_and_else_kept(tmp_path, monkeypatch):
    path, held = tmp_path / "voice", iter([True, True, False])
    refuse_renames(monkeypatch, lambda path: next(held, True))
    files.write_atomically(path, "old")
    with pytest.raises(InputError, match="Access is denied"):
        files.write_atomically(path, "new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    waited = []
    api = SimpleNamespace(
        SYNCHRONIZE="may wait",
        INFINITE="for ever",
        OpenProcess=lambda access, inherit, process: (access, process),
        WaitForSingleObject=lambda *arguments: waited.append(arguments),
    )
    monkeypatch.setitem(sys.modules, "_winapi", api)
    monkeypatch.setattr(parallel, "sys", WINDOWS)
    parallel._wait_for_end_of(-7)
    assert waited == [(("may wait", -7), "for ever")]


def test_the_command_limits_both_blas_libraries_unless_the_user_has(monkeypatch):
    monkeypatch.setattr(os, "environ", {"OPENBLAS_NUM_THREADS": "3"})
    monkeypatch.setattr(main, "app", lambda prog_name: None)
    monkeypatch.setattr(main, "redirect_caches", lambda: None)
    main.main()
    assert (os.environ["OPENBLAS_NUM_THREADS"], os.environ["VECLIB_MAXIMUM_THREADS"]) == ("3", "1")
