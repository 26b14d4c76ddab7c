"""Finding and running eSpeak NG: the library of the `espeak` extra, or the system's program.

Text goes through a pipe, never through a shell or an argument, and without the characters of eSpeak's markup.
"""

import atexit
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from hts_py.errors import InputError
from hts_py.text.espeak import worker

INSTALL = "Run: tools/install.sh espeak (or pip install espeakng-loader, or install the program espeak-ng)."
# Control characters start commands, and double square brackets hold phonemes. SSML is never switched on.
_MARKUP = re.compile(r"[\x00-\x1f\x7f\[\]]")
_BETWEEN_TEXTS = "[[t,t,p,p,k,k,t,t]]"  # phonemes that no text gives


class NotInstalled(InputError):
    def __init__(self) -> None:
        super().__init__(f"this needs eSpeak NG, which is the espeak extra. {INSTALL}")


class _Failed(Exception):
    """eSpeak NG crashed, hung or would not start."""


class Engine(ABC):
    version: str
    voices: dict[str, str]  # the file of the preferred voice for each language code, which is in small letters

    def _set_voices(self, voices: Sequence[tuple[str, Sequence[tuple[str, int]]]]) -> None:
        """From each voice's file and its (code, priority) pairs. Its own code comes first, and low numbers win."""
        offers = [
            (index > 0, priority, len(file), file, code.lower())
            for file, languages in voices
            for index, (code, priority) in enumerate(languages)
        ]
        self.voices = {code: file for *_, file, code in sorted(offers, reverse=True)}

    @abstractmethod
    def _ask(self, file: str, texts: list[str]) -> list[tuple[str, str]]: ...

    def transcribe(self, code: str, texts: Sequence[str]) -> list[tuple[str, str]]:
        """Each text's phonemes in IPA and in eSpeak's own names, with spaces between words. Keep texts to a clause."""
        try:
            return self._ask(self.voices[code], [_MARKUP.sub(" ", text) for text in texts])
        except _Failed:
            raise InputError(
                f"eSpeak NG {self.version} failed on {texts[0][:60]!r}. Reword that, or add its odd word to a lexicon."
            ) from None


def _has_dictionary(data_folder: Path, file: str) -> bool:
    """The extra lists a few languages whose rules it was built without."""
    try:
        settings = (data_folder / "lang" / file).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return True
    named = re.search(r"^dictionary\s+(\S+)", settings, re.M) or re.search(r"^language\s+([^\s-]+)", settings, re.M)
    return not named or (data_folder / f"{named[1]}_dict").is_file()


class Library(Engine):
    def __init__(self, library: str, data_folder: str) -> None:
        self._command = [sys.executable, "-I", "-S", worker.__file__, library, data_folder]
        self._lock = threading.Lock()
        self._process: Any = None
        atexit.register(self._stop)
        self.version, voices = self._start()
        self._set_voices([voice for voice in voices if _has_dictionary(Path(data_folder), voice[0])])

    def _start(self) -> Any:
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(self._command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)
        return self._exchange("")

    def _stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError):
                process.communicate()

    def _exchange(self, request: str) -> Any:
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            return json.loads(self._process.stdout.readline())
        except BaseException as error:  # even after Ctrl-C, a late answer must not be taken for the next one's
            self._stop()
            if isinstance(error, OSError | ValueError):
                raise _Failed from None
            raise

    def _ask(self, file: str, texts: list[str]) -> list[tuple[str, str]]:
        with self._lock:
            if not self._process:
                self._start()
            return [(ipa, names) for ipa, names in self._exchange(json.dumps([file, texts]) + "\n")]


class Program(Engine):
    def __init__(self, path: str) -> None:
        self._path = path
        found = re.search(r"\d+\.\d+\S*", self._run("--version"))
        self.version = f"{found[0] if found else 'unknown'} (program)"  # it applies more tone rules than the library
        voices = []
        for line in self._run("--voices").splitlines()[1:]:
            if row := re.match(r"\s*(\d+)\s+(\S+)\s+\S+\s+\S+\s+(\S+)(.*)", line):
                others = [(code, int(priority)) for code, priority in re.findall(r"\((\S+) (\d+)\)", row[4])]
                voices.append((row[3], [(row[2], int(row[1])), *others]))
        self._set_voices(voices)

    def _run(self, *arguments: str, text: str = "") -> str:
        try:
            done = subprocess.run(
                [self._path, *arguments], input=text.encode(), capture_output=True, timeout=worker.SECONDS, check=True
            )
        except (OSError, subprocess.SubprocessError):
            raise _Failed from None
        return done.stdout.decode(errors="replace")

    def _in_notation(self, flag: str, file: str, texts: list[str]) -> list[str]:
        """One run serves all the texts. It prints a line for each clause, so a mark is put before each text."""
        lines = "".join(f"{_BETWEEN_TEXTS}\n{text}\n" for text in texts)
        mark, *printed = self._run("-q", "-b", "1", "--sep=z", flag, "-v", file, text=lines).splitlines() or [""]
        found = " ".join("\n" if line == mark else line for line in printed).split("\n")
        if len(found) != len(texts):
            raise _Failed
        return found

    def _ask(self, file: str, texts: list[str]) -> list[tuple[str, str]]:
        return list(zip(self._in_notation("--ipa", file, texts), self._in_notation("-x", file, texts), strict=True))


@cache
def _library(process: int) -> Engine | None:
    """One for each process, because a forked one must not share its parent's pipes."""
    try:
        loader = import_module("espeakng_loader")  # by name, so that installing it outdates no other corpus's stages
        return Library(loader.get_library_path(), loader.get_data_path())
    except (ImportError, RuntimeError, OSError, _Failed):
        return None


@cache
def _program(path: str | None) -> Engine | None:
    try:
        return Program(path) if path else None
    except _Failed:
        return None


def forget_engines() -> None:
    """So that one that has just been installed is found."""
    _library.cache_clear()


def engines() -> Iterator[Engine]:
    """Those that work on this machine, the extra's first."""
    if library := _library(os.getpid()):
        yield library
    if program := _program(shutil.which("espeak-ng")):
        yield program


def find_engine(version: str = "") -> Engine:
    """The one of this version, or else the first."""
    found = next((engine for engine in engines() if version in ("", engine.version)), None) or next(engines(), None)
    if not found:
        raise NotInstalled
    return found


def known_languages() -> Collection[str]:
    """The codes that the installed eSpeak NG has or, if there is none, that the extra would bring."""
    if engine := next(engines(), None):
        return engine.voices
    lines = (Path(__file__).parent / "data" / "languages.txt").read_text(encoding="utf-8").splitlines()
    return [code for line in lines if not line.startswith("#") for code in line.split()]
