"""Fetching a corpus archive, checking it and unpacking it safely."""

import hashlib
import http.client
import shutil
import tarfile
import tempfile
import urllib.request
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from hts_py.errors import InputError, is_disk_full, writing_in
from hts_py.files import once_released

_MAX_BYTES = 20 << 30
_MAX_MEMBERS = 500_000


def _fetch(url: str, target: Path, progress: Callable[[int, int], None]) -> str:
    digest, done = hashlib.sha256(), 0
    try:
        if not url.startswith(("http://", "https://")):
            raise ValueError("it is not an http or https address")
        with urllib.request.urlopen(url, timeout=60) as response, target.open("wb") as file:
            total = int(response.headers.get("Content-Length") or 0)
            while block := response.read(1 << 18):
                done += file.write(block)
                if done > _MAX_BYTES:
                    raise ValueError("it is larger than 20 GiB")
                digest.update(block)
                progress(done, max(total, done))
    except (OSError, ValueError, http.client.HTTPException) as error:
        if isinstance(error, OSError) and is_disk_full(error):
            raise
        raise InputError(
            f"{url}: the download failed ({error}). Try again, or unpack it by hand and use --corpus."
        ) from None
    return digest.hexdigest()


def _unpack(archive: Path, folder: Path, url: str) -> None:
    """Write plain files only. Links, devices and permissions in an archive are never honoured."""
    size = 0
    try:
        with tarfile.open(archive, "r|*") as tar:
            for count, member in enumerate(tar):
                name = PurePosixPath(member.name.replace("\\", "/"))
                size += member.size
                if name.is_absolute() or ".." in name.parts or ":" in member.name:
                    raise ValueError(f"{member.name} lies outside its folder")
                if size > _MAX_BYTES or count > _MAX_MEMBERS:
                    raise ValueError("it is too large")
                if member.isfile() and (content := tar.extractfile(member)):
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    with (folder / name).open("wb") as file:
                        shutil.copyfileobj(content, file)
    except (tarfile.TarError, ValueError, EOFError) as error:
        raise InputError(f"{url}: the archive is unsafe or damaged ({error}). Get the corpus elsewhere.") from None


def download_corpus(url: str, sha256: str, destination: Path, progress: Callable[[int, int], None]) -> None:
    """`destination` appears whole or not at all. It must not exist, or be empty."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    with writing_in(destination), tempfile.TemporaryDirectory(prefix=".download-", dir=destination.parent) as scratch:
        archive, folder = Path(scratch, "archive"), Path(scratch, "corpus")
        if (found := _fetch(url, archive, progress)) != sha256.lower():
            raise InputError(
                f"{url}: has SHA-256 {found}, not {sha256}. Try again; if the archive has changed and you trust it, "
                "put its sum in download.sha256."
            )
        folder.mkdir()
        _unpack(archive, folder, url)
        inside = list(folder.iterdir())
        whole = inside[0] if len(inside) == 1 and inside[0].is_dir() else folder
        if destination.is_dir():
            destination.rmdir()  # Windows renames nothing onto a folder, even an empty one
        once_released(lambda: whole.replace(destination))
