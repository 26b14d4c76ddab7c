"""The guards of `hts-py record`, against a server that is started here."""

import socket

import pytest
from helpers import SENTENCES
from studio_helpers import in_a_room, recording, upload

from hts_py import InputError
from hts_py.engine.observer import Observer
from hts_py.studio.record.server import open_studio
from hts_py.studio.record.uploads import MOST_BYTES


@pytest.fixture(scope="module")
def recorder(tmp_path_factory):
    root = tmp_path_factory.mktemp("server")
    (root / "prompts.txt").write_text("\n".join(SENTENCES[:3]))
    with recording(root / "corpus", "--prompts", root / "prompts.txt") as recorder:
        yield recorder


@pytest.fixture
def take(speech):
    return upload(in_a_room(speech))


def contents(recorder):
    return {path: path.read_bytes() for path in recorder.folder.parent.rglob("*") if path.is_file()}


def test_it_listens_on_loopback_only(tmp_path):
    (tmp_path / "prompts.txt").write_text(SENTENCES[0])
    with open_studio(tmp_path / "corpus", tmp_path / "prompts.txt", [], 1, 0, Observer()) as server:
        assert server._server.socket.getsockname()[0] == "127.0.0.1"


def test_every_path_wants_the_token(recorder, take):
    token, before = recorder.address.split("/")[3], contents(recorder)
    assert len(token) >= 32
    for prefix in ("/", "/wrong/", f"/{token[:-1]}/", f"/{token}0/", "/%C3%A9/"):
        for path, body in (("", None), ("state", None), ("page/page.js", None), ("takes/0", take), ("training", b"")):
            status, answer = recorder.ask(prefix + path, body)
            assert status == 403 and token.encode() not in answer
    assert contents(recorder) == before and recorder.ask("state")[0] == 200


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Host", "other.test:{port}", 403),
        ("Host", "127.0.0.1.other.test:{port}", 403),
        ("Host", "127.0.0.1:1", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Origin", "http://other.test", 403),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "null", 403),
    ],
)
def test_host_and_origin_must_be_its_own(recorder, take, header, value, status):
    headers, before = {header: value.format(port=recorder.port)}, contents(recorder)
    assert recorder.ask("state", None, headers)[0] == recorder.ask("takes/0", take, headers)[0] == status
    assert (contents(recorder) == before) == (status == 403)


def test_an_upload_that_is_too_large_is_refused_unread(recorder):
    head = f"POST /{recorder.address.split('/')[3]}/takes/0 HTTP/1.1\r\nHost: 127.0.0.1:{recorder.port}\r\n"
    with socket.create_connection(("127.0.0.1", recorder.port), timeout=30) as connection:
        connection.sendall(f"{head}Content-Length: {MOST_BYTES + 1}\r\n\r\n".encode())
        assert b" 413 " in connection.recv(100)


def test_what_is_not_a_take_is_refused(recorder, speech, take):
    before = contents(recorder)
    for body in (
        b"",
        b"OggS" + take[4:],
        take[:30],
        upload(speech * float("nan")),
        upload(speech.repeat(30)),
        upload(0 * speech),
    ):
        assert recorder.ask("takes/1", body)[0] in (400, 422)
    assert recorder.ask("speech", b"Hello.") == (400, b"Train your voice first.")
    assert recorder.ask("training", b"")[0] == 400
    assert contents(recorder) == before


def test_no_path_reaches_outside(recorder, take):
    before = contents(recorder)
    for path in ("takes/3", "takes/-1", "takes/../../x", "takes/..%2F..%2Fx"):
        assert recorder.ask(path, take)[0] in (400, 404)
    for path in ("page/../server.py", "page/..%2Fserver.py", "page/%2e%2e", "metadata.csv", ".studio/session.json"):
        assert recorder.ask(path)[0] == 404
    assert contents(recorder) == before


def test_a_link_out_of_the_folder_is_not_followed(recorder, take):
    outside, link = recorder.folder.parent / "precious", recorder.folder / "wavs" / "003.wav"
    outside.write_text("mine")
    link.parent.mkdir(exist_ok=True)
    link.symlink_to(outside)
    status, answer = recorder.ask("takes/2", take)
    link.unlink()
    assert status == 400 and b"leads outside" in answer and outside.read_text() == "mine"


def test_a_second_recorder_is_kept_out_of_the_folder(recorder):
    with pytest.raises(InputError, match="open in another"), open_studio(recorder.folder, None, [], 1, 0, Observer()):
        pass
