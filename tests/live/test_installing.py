import shutil
from pathlib import Path

import pytest
from helpers import invoke
from hypothesis import given
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.live.speechd import installing
from hts_py.live.speechd.configuration import listed_modules
from hts_py.live.speechd.voice_list import ListedVoice, format_voices, read_voices
from hts_py.voice import BUILTIN_VOICE


@pytest.fixture
def installation(tmp_path, monkeypatch):
    for name, folder in (("XDG_DATA_HOME", "home/local/share"), ("XDG_CONFIG_HOME", "home/config")):
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setattr(installing, "SYSTEM_CONFIGURATION", tmp_path / "system.conf")
    (tmp_path / "system.conf").write_text('#AddModule "a" "sd_a" "a.conf"\nInclude "more/*.conf"\n')
    return installing.Installation.of_user()


def files(tmp_path):
    return {path: path.read_bytes() for path in (tmp_path / "home").rglob("*") if path.is_file()}


@pytest.mark.parametrize("theirs", [None, b"LogLevel 3", b'# caf\xe9\r\nAddModule "a" "sd_a" "a.conf"\r\n'])
def test_removing_leaves_the_users_files_as_they_were(installation, tmp_path, theirs):
    if theirs:
        installation.configuration.parent.mkdir(parents=True)
        installation.configuration.write_bytes(theirs)
    before = files(tmp_path)
    invoke("speechd", "install", "--default")
    once = files(tmp_path)
    invoke("speechd", "install")
    assert files(tmp_path) == once and once[installation.configuration].count(b"DefaultModule hts-py") == 1
    assert (b'AddModule "hts-py"' in once[installation.configuration]) == (b"AddModule" in (theirs or b""))
    invoke("speechd", "remove")
    assert files(tmp_path) == before and "not installed" in invoke("speechd", "remove")


def test_the_configuration_is_left_alone_unless_it_lists_modules(installation, tmp_path):
    invoke("speechd", "install")
    assert not installation.configuration.exists()
    (tmp_path / "more").mkdir()
    (tmp_path / "more/a.conf").write_text('AddModule "a" "sd_a" "a.conf"')
    invoke("speechd", "install")
    text = installation.configuration.read_text()
    assert f'Include "{tmp_path}/system.conf"' in text and 'AddModule "hts-py"' in text


def test_voices_are_added_and_removed_one_by_one(installation, experiment, tmp_path):
    invoke("speechd", "install")
    invoke("speechd", "install", experiment / "voice.htspy", "--language", "en_GB")
    assert [(voice.name, voice.language) for voice in read_voices(installation.voice_list)[0]] == [
        (experiment.name, "en-GB"),
        ("slt", "en-US"),
    ]
    with pytest.raises(InputError, match="is taken"):
        invoke("speechd", "install", experiment)
    with pytest.raises(InputError, match="cannot be read"):
        invoke("speechd", "install", tmp_path / "none.htspy")
    with pytest.raises(InputError, match="no voice is called"):
        invoke("speechd", "remove", "nobody")
    invoke("speechd", "remove", "slt")
    assert len(read_voices(installation.voice_list)[0]) == 1
    invoke("speechd", "remove", experiment.name)
    assert not files(tmp_path) and (experiment / "voice.htspy").exists()


@pytest.mark.parametrize("theirs", ["DefaultRate 30", "DefaultRate 30\n"])
def test_the_users_own_edits_outlive_installing_and_removing(installation, tmp_path, theirs):
    invoke("speechd", "install")
    (tmp_path / "linked").write_bytes(installation.voice_list.read_bytes() + b"# caf\xe9\n")
    installation.voice_list.unlink()
    installation.voice_list.symlink_to(tmp_path / "linked")
    installation.configuration.write_text(theirs)
    installation.configuration.chmod(0o600)
    invoke("speechd", "install", "--default", "--name", "second")
    assert (tmp_path / "linked").read_bytes().endswith(b"second en-US shipped\nAddVoice slt en-US shipped\n# caf\xe9\n")
    installation.configuration.write_text(installation.configuration.read_text().rstrip() + "\nDefaultPitch 10\n")
    invoke("speechd", "remove")
    assert installation.configuration.read_text() == "DefaultRate 30\nDefaultPitch 10\n"
    assert installation.configuration.stat().st_mode & 0o777 == 0o600


@given(st.text([*"a /#'\"\\$é~\t\x0c\x85\u2028\u0301\ufeff"], min_size=1, max_size=12), st.sampled_from(["", "\udc96"]))
def test_any_path_survives_the_list(tmp_path_factory, name, stray_byte):
    listed, voices = (
        tmp_path_factory.getbasetemp() / "voices.conf",
        [ListedVoice("a", "de", Path("/v", name + stray_byte))],
    )
    listed.unlink(missing_ok=True)
    for _ in range(2):  # the second time, the list is read too
        listed.write_text(format_voices(voices, listed), "utf-8", "surrogateescape")
    assert read_voices(listed) == (voices, [])


def test_faults_in_the_list_name_their_lines(tmp_path):
    (tmp_path / "v").write_text("FormatVersion 3\nAddVoice a de\nAddVoice 'a b' de c\nAddVoice b de c # mine\n'")
    voices, faults = read_voices(tmp_path / "v")
    assert voices == [ListedVoice("b", "de", tmp_path / "c")] and "Upgrade" in faults[0]
    assert [fault.split(":")[1] for fault in faults] == ["1", "2", "3", "5"]


@pytest.mark.parametrize("name", ["a\nAddVoice b de c", "a\rb"])
def test_a_path_with_a_line_end_is_refused_and_changes_nothing(installation, tmp_path, name):
    invoke("speechd", "install")
    before = files(tmp_path)
    with pytest.raises(InputError, match="line end"):
        invoke("speechd", "install", shutil.copy(BUILTIN_VOICE, tmp_path / name))
    assert files(tmp_path) == before


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("include 'd/a.conf' # and more", True),
        ('Include \\\n "${UNSET_FOLDER:-d}/?.conf"', True),
        ('Include "d/*.outer"', True),
        ('Include "d/[a].conf"', False),
        ('Include "*/a.conf"', False),
        ('Include "d"', False),
        ('# Include "d/a.conf"', False),
    ],
)
def test_includes_are_followed_as_the_server_was_seen_to(tmp_path, line, found):
    (tmp_path / "d").mkdir()
    (tmp_path / "d/a.conf").write_text('AddModule "a" "sd_a" "a.conf"')
    (tmp_path / "d/.hidden.outer").write_text('Include "a.conf"')
    assert list(listed_modules(line, tmp_path)) == (["a"] if found else [])
