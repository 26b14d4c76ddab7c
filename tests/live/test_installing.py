from pathlib import Path

import pytest
from helpers import invoke
from hypothesis import given
from hypothesis import strategies as st

from hts_py import InputError
from hts_py.live.speechd import installing
from hts_py.live.speechd.voice_list import ListedVoice, format_voices, read_voices


@pytest.fixture
def installation(tmp_path, monkeypatch):
    for name, folder in (("XDG_DATA_HOME", "home/local/share"), ("XDG_CONFIG_HOME", "home/config")):
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setattr(installing, "SYSTEM_CONFIGURATION", tmp_path / "system.conf")
    (tmp_path / "system.conf").write_text('#AddModule "a" "sd_a" "a.conf"\nInclude "more/*.conf"\n')
    return installing.Installation.of_user()


def files(tmp_path):
    return {path: path.read_bytes() for path in (tmp_path / "home").rglob("*") if path.is_file()}


@pytest.mark.parametrize("own", [None, b"LogLevel 3", b'# caf\xe9\r\nAddModule "a" "sd_a" "a.conf"\r\n'])
def test_removing_leaves_the_users_files_as_they_were(installation, tmp_path, own):
    if own:
        installation.configuration.parent.mkdir(parents=True)
        installation.configuration.write_bytes(own)
    before = files(tmp_path)
    invoke("speechd", "install", "--default")
    once = files(tmp_path)
    invoke("speechd", "install")
    assert files(tmp_path) == once and once[installation.configuration].count(b"DefaultModule hts-py") == 1
    assert (b'AddModule "hts-py"' in once[installation.configuration]) == (b"AddModule" in (own or b""))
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
    assert [(own.name, own.language) for own in read_voices(installation.voice_list)[0]] == [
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


@pytest.mark.parametrize("own", ["DefaultRate 30", "DefaultRate 30\n"])
def test_the_users_own_edits_outlive_installing_and_removing(installation, tmp_path, own):
    invoke("speechd", "install")
    (tmp_path / "linked").write_bytes(installation.voice_list.read_bytes() + b"# caf\xe9\n")
    installation.voice_list.unlink()
    installation.voice_list.symlink_to(tmp_path / "linked")
    installation.configuration.write_text(own)
    installation.configuration.chmod(0o600)
    invoke("speechd", "install", "--default", "--name", "second")
    assert (tmp_path / "linked").read_bytes().endswith(b"second en-US shipped\nAddVoice slt en-US shipped\n# caf\xe9\n")
    installation.configuration.write_text(installation.configuration.read_text().rstrip() + "\nDefaultPitch 10\n")
    invoke("speechd", "remove")
    assert installation.configuration.read_text() == "DefaultRate 30\nDefaultPitch 10\n"
    assert installation.configuration.stat().st_mode & 0o777 == 0o600


@given(st.text("a /#'\"\\$é", min_size=1, max_size=12))
def test_any_path_survives_the_list(tmp_path_factory, name):
    listed, voices = tmp_path_factory.getbasetemp() / "voices.conf", [ListedVoice("a", "de", Path("/v", name))]
    listed.write_text(format_voices(voices, listed), "utf-8")
    assert read_voices(listed) == (voices, [])


def test_faults_in_the_list_name_their_lines(tmp_path):
    (tmp_path / "v").write_text("FormatVersion 2\nAddVoice a de\nAddVoice 'a b' de c\nAddVoice b de c # mine\n'")
    voices, faults = read_voices(tmp_path / "v")
    assert voices == [ListedVoice("b", "de", tmp_path / "c")] and "Upgrade" in faults[0]
    assert [fault.split(":")[1] for fault in faults] == ["1", "2", "3", "5"]
