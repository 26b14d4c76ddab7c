"""Somewhere for libraries to keep their caches, when neither the install nor the home folder can be written."""

import os
import stat
from pathlib import Path


def _can_write(folder: Path) -> bool:
    """Whether it can be written, or made."""
    nearest = next((path for path in (folder, *folder.parents) if os.path.exists(path)), folder)
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK)


def _private_folder() -> Path | None:
    """This user's own folder in the temporary one. numba runs what it finds in a cache, so no one else may write."""
    if not hasattr(os, "getuid"):
        return None
    folder = Path(os.environ.get("TMPDIR") or "/tmp") / f"hts-py-cache-{os.getuid()}"
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if private else None


def redirect_caches() -> None:
    """Point each of the user's folders that cannot be written to a temporary one, for workers as well.

    numba and matplotlib follow these variables. Folders that work are left alone.
    """
    for variable, usual in (("XDG_CACHE_HOME", "~/.cache"), ("XDG_CONFIG_HOME", "~/.config")):
        folder = Path(os.environ.get(variable) or os.path.expanduser(usual))
        # With no home at all, the path keeps its "~" and is not absolute.
        if not (folder.is_absolute() and _can_write(folder)) and (private := _private_folder()):
            os.environ[variable] = str(private)
