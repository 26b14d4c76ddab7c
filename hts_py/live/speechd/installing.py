"""Installing the module for one user, and taking it out again.

The server finds a module in the user's own folder by itself, unless its configuration lists modules. Listing ours
alone would end that search and lose the user's other synthesizers. So `speechd.conf` is touched only if it lists some
already, or to make ours the default, and then only between two marker lines.
"""

import os
import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hts_py.errors import InputError
from hts_py.files import read_bytes, write_atomically
from hts_py.live.speechd import NAME
from hts_py.live.speechd.configuration import listed_modules, quoted
from hts_py.live.speechd.voice_list import ListedVoice, format_voices

SYSTEM_CONFIGURATION = Path("/etc/speech-dispatcher/speechd.conf")
_BEGIN, _END = f"# From here, added by {NAME}", f"# To here, added by {NAME}"
# Where the user's last line had no end, ours has none either, and then the line end before ours is ours too.
_OURS = re.compile(rf"(?s)\n{_BEGIN}\r?\n.*?{_END}\Z|{_BEGIN}\r?\n.*?{_END}\r?(?:\n|\Z)")
_MADE = f"# Made by {NAME}, to add to the system's settings.\n"


def _read(path: Path) -> str:
    """The file's text, decoded so that writing it back gives the same bytes."""
    return read_bytes(path).decode(errors="surrogateescape") if path.is_file() else ""


def _rewrite(path: Path, text: str) -> None:
    """Replace a file's text. A link into the user's dotfiles stays a link, and the permissions are kept."""
    mode = path.stat().st_mode if path.exists() else None
    write_atomically(path.resolve(), text.encode(errors="surrogateescape"))
    if mode:
        path.chmod(mode)


@dataclass(frozen=True)
class Installation:
    launcher: Path
    voice_list: Path
    configuration: Path  # the user's speechd.conf
    data_folder: Path

    @classmethod
    def of_user(cls) -> "Installation":
        if sys.platform in ("win32", "darwin"):
            raise InputError("Speech Dispatcher is for Linux and the BSDs. Here, use `hts-py say`.")
        data, config = (
            Path(os.environ.get(name) or Path.home() / usual)
            for name, usual in (("XDG_DATA_HOME", ".local/share"), ("XDG_CONFIG_HOME", ".config"))
        )
        folder, modules = config / "speech-dispatcher", data.resolve().parent / "libexec" / "speech-dispatcher-modules"
        return cls(modules / f"sd_{NAME}", folder / "modules" / f"{NAME}.conf", folder / "speechd.conf", data)

    @property
    def is_default(self) -> bool:
        return any("DefaultModule" in block for block in _OURS.findall(_read(self.configuration)))

    def _configure(self, lines: Sequence[str]) -> list[Path]:
        """Put these lines in place of ours in the user's configuration. Returns its path if it changed."""
        before, start = _read(self.configuration), f'{_MADE}Include "{SYSTEM_CONFIGURATION}"\n'
        theirs = _OURS.sub("", before)
        if lines and not self.configuration.exists() and SYSTEM_CONFIGURATION.exists():
            theirs = start  # the server reads one file or the other
        block = "\n".join([_BEGIN, *lines, _END])
        after = theirs
        if lines:
            after += f"{block}\n" if theirs[-1:] in "\n" else f"\n{block}"
        if after == before:
            return []
        if after in ("", start):
            self.configuration.unlink()
        else:
            _rewrite(self.configuration, after)
        return [self.configuration]

    def install(self, voices: Sequence[ListedVoice], *, default: bool) -> list[Path]:
        """Returns the files that it wrote."""
        in_force = self.configuration if self.configuration.exists() else SYSTEM_CONFIGURATION
        modules, ours = set(listed_modules(_OURS.sub("", _read(in_force)), SYSTEM_CONFIGURATION.parent)), []
        if modules and NAME not in modules:
            ours.append(f'AddModule "{NAME}" {quoted(self.launcher)} {quoted(self.voice_list)}')
        if default:
            ours.append(f"DefaultModule {NAME}")
        listing = format_voices(voices, self.voice_list)
        self.data_folder.mkdir(parents=True, exist_ok=True)  # the server reaches the launcher by way of this
        _rewrite(self.voice_list, listing)
        command = shlex.join([sys.executable, "-P", "-m", "hts_py", "speechd", "run", str(self.voice_list)])
        write_atomically(self.launcher, os.fsencode(f"#!/bin/sh\nexec {command}\n"))
        self.launcher.chmod(0o755)
        return [self.launcher, self.voice_list, *self._configure(ours)]

    def remove(self) -> list[Path]:
        """Returns the files that it deleted or changed. The voices themselves stay where they are."""
        present = [path for path in (self.launcher, self.voice_list) if path.exists()]
        changed = self._configure([])
        for path in present:
            path.unlink()
        return present + changed
