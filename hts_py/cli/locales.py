"""File names that mean the same in every locale."""

import os
import sys

# The commands that store what they read from file names, or tell what would be stored.
_STORING_COMMANDS = ("run", "sweep", "align", "check")


def restart_in_utf8_mode() -> None:
    """Start Python again, if this locale would read file names in another encoding than UTF-8.

    Otherwise a corpus called `süd` would have other ids and paths, and so other fingerprints, than in a UTF-8 locale.
    """
    if sys.getfilesystemencoding() == "utf-8" or not any(word in _STORING_COMMANDS for word in sys.argv[1:]):
        return
    try:
        for word in (*sys.argv, os.getcwd()):
            os.fsencode(word).decode("utf-8")
    except UnicodeDecodeError:
        return  # the names really are in the locale's encoding
    os.environ.setdefault("PYTHONIOENCODING", sys.stdout.encoding)  # the terminal is as it was
    os.environ["PYTHONUTF8"] = "1"  # for the workers
    os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
