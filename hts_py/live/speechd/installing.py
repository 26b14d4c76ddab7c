"""Installing the module for one user, and taking it out again.

The server finds a module in the user's own folder by itself, unless its configuration lists modules. Listing ours
alone would end that search and lose the user's other synthesizers. So `speechd.conf` is touched only if it lists some
already, or to make ours the default, and then only between two marker lines.
"""

import os
import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from glob import glob
from pathlib import Path

from hts_py.errors import InputError
from hts_py.files import read_bytes, write_atomically
from hts_py.live.speechd import NAME
from hts_py.live.speechd.voice_list import ListedVoice, format_voices

SYSTEM_CONFIGURATION = Path("/etc/speech-dispatcher/speechd.conf")
_BEGIN, _END = f"# From here, added by {NAME}", f"# To here, added by {NAME}"
# Where the user's last line had no end, ours has none either, and then the line end before ours is ours too.
_OURS = re.compile(rf"(?s)\n{_BEGIN}\r?\n.*?{_END}\Z|{_BEGIN}\r?\n.*?{_END}\r?(?:\n|\Z)")
_MADE = f"# Made by {NAME}, to add to the system's settings.\n"


def _read(path: Path) -> str:
    """Any bytes come back as they were."""
    return read_bytes(path).decode(errors="surrogateescape") if path.is_file() else ""


def _rewrite(path: Path, text: str) -> None:
    """A link into the user's dotfiles stays one, and a file keeps its permissions."""
    mode = path.stat().st_mode if path.exists() else None
    write_atomically(path.resolve(), text.encode(errors="surrogateescape"))
    if mode:
        path.chmod(mode)


def _lines(path: Path, text: str, depth: int = 0) -> Iterator[str]:
    """Of a configuration, with those of the files that it includes."""
    for line in text.splitlines():
        yield line
        if depth < 4 and (included := re.match(r'(?i)\s*Include\s+"?([^"]+)', line)):
            for other in map(Path, glob(str(path.parent / included[1].strip()))):
                yield from _lines(other, _read(other), depth + 1)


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
        own, modules = config / "speech-dispatcher", data.resolve().parent / "libexec" / "speech-dispatcher-modules"
        return cls(modules / f"sd_{NAME}", own / "modules" / f"{NAME}.conf", own / "speechd.conf", data)

    @property
    def is_default(self) -> bool:
        return any("DefaultModule" in block for block in _OURS.findall(_read(self.configuration)))

    def _configure(self, lines: Sequence[str]) -> list[Path]:
        """Make these our lines in the user's configuration. Returns it, if it changed."""
        before, start = _read(self.configuration), f'{_MADE}Include "{SYSTEM_CONFIGURATION}"\n'
        theirs = _OURS.sub("", before)
        if lines and not self.configuration.exists() and SYSTEM_CONFIGURATION.exists():
            theirs = start  # the server reads one file or the other
        block = "\n".join([_BEGIN, *lines, _END])
        after = theirs + (f"{block}\n" if theirs[-1:] in "\n" else f"\n{block}") * bool(lines)
        if after == before:
            return []
        if after in ("", start):
            self.configuration.unlink()
        else:
            _rewrite(self.configuration, after)
        return [self.configuration]

    def install(self, voices: Sequence[ListedVoice], *, default: bool) -> list[Path]:
        """Returns the files that it wrote."""
        self.data_folder.mkdir(parents=True, exist_ok=True)  # the server reaches the launcher by way of this
        _rewrite(self.voice_list, format_voices(voices, self.voice_list))
        command = shlex.join([sys.executable, "-P", "-m", "hts_py", "speechd", "run", str(self.voice_list)])
        write_atomically(self.launcher, f"#!/bin/sh\nexec {command}\n")
        self.launcher.chmod(0o755)
        in_force = self.configuration if self.configuration.exists() else SYSTEM_CONFIGURATION
        lines = _lines(in_force, _OURS.sub("", _read(in_force)))
        modules = [found[1] for line in lines if (found := re.match(r'(?i)\s*AddModule\s+"?([^"\s]+)', line))]
        ours = [f'AddModule "{NAME}" "{self.launcher}" "{self.voice_list}"'] * bool(modules and NAME not in modules)
        return [self.launcher, self.voice_list, *self._configure(ours + [f"DefaultModule {NAME}"] * default)]

    def remove(self) -> list[Path]:
        """Returns the files that it deleted or changed. The voices themselves stay where they are."""
        present = [path for path in (self.launcher, self.voice_list) if path.exists()]
        changed = self._configure([])
        for path in present:
            path.unlink()
        return present + changed
