"""The folder that a reader fills: a corpus in LJSpeech's layout, every earlier take, and what is still to read."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from hts_py.config.remembered import SESSION
from hts_py.corpus.names import AUDIO_SUFFIXES, is_safe_id
from hts_py.errors import InputError, write_error
from hts_py.files import once_released, read_bytes, read_text

FORMAT_VERSION = 1
STUDIO_FILES = ".studio"  # hidden, so that it is not taken for a part of the corpus


@dataclass
class SessionPrompt:
    id: str
    text: str


@dataclass
class Session:
    prompts: list[SessionPrompt] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)  # as for --set
    last: str = ""  # the prompt that was recorded last


class Folder:
    """A recording folder. Each method returns only when what it wrote is on the disk, and not just in a cache."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def path(self, name: str) -> Path:
        """The path of a file in the folder. A name that leads outside is refused, even by way of a link."""
        path = self.root / name
        if not path.resolve().is_relative_to(self.root):
            raise InputError(f"{path}: leads outside {self.root}, where nothing is written. Remove the link.")
        return path

    def write(self, name: str, content: bytes) -> None:
        path = self.path(name)
        partial = self.path(str(Path(name).with_name(f".{path.name}.partial")))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            once_released(lambda: partial.replace(path))  # the page may be playing the old take
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            raise write_error(path, error, "Mend that, and try again.") from None
        with suppress(OSError):  # Windows cannot open a folder
            descriptor = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def refuse_other_corpus(self) -> None:
        if self.root.exists() and not self.root.is_dir():
            raise InputError(f"{self.root}: is a file. Name a new folder to record into.")
        if not (self.root / SESSION).exists():
            for path in self.root.rglob("*"):
                if path.suffix.lower() in AUDIO_SUFFIXES or path.name == "metadata.csv":
                    raise InputError(f"{self.root}: holds {path.name}, which `record` did not make. Name a new folder.")

    def load(self) -> Session:
        if not (path := self.path(SESSION)).exists():
            return Session()
        try:
            stored = json.loads(read_bytes(path))
            if stored["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path}: is from a newer hts-py. Upgrade to go on recording.")
            prompts = [SessionPrompt(entry["id"], entry["text"].strip()) for entry in stored["prompts"]]
            if not all(is_safe_id(prompt.id) for prompt in prompts):
                raise ValueError
            return Session(prompts, list(map(str, stored["settings"])), stored["last"])
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"{path}: is damaged. The corpus is unharmed; record the rest into a new folder."
            ) from None

    def save(self, session: Session) -> None:
        stored = {"format_version": FORMAT_VERSION, **asdict(session)}
        self.write(SESSION, json.dumps(stored, indent=1, ensure_ascii=False).encode())

    def take(self, prompt: SessionPrompt) -> Path:
        return self.path(f"wavs/{prompt.id}.wav")

    def _earlier(self, prompt: SessionPrompt, number: int) -> Path:
        return self.path(f"old/{prompt.id}.take{number}.wav")

    def earlier_takes(self, prompt: SessionPrompt) -> list[Path]:
        """The files of the prompt's replaced takes, the oldest first."""
        numbers = (path.stem.removeprefix(f"{prompt.id}.take") for path in self.path("old").glob("*.take*.wav"))
        return [self._earlier(prompt, number) for number in sorted(map(int, filter(str.isdecimal, numbers)))]

    def keep(self, prompt: SessionPrompt, wav: bytes) -> None:
        """Make this the prompt's take. The one that it replaces is safe in old/ first."""
        if self.take(prompt).exists():
            earlier = self.earlier_takes(prompt)
            first = int(earlier[-1].stem.rpartition(".take")[2]) + 1 if earlier else 1
            self.write(f"old/{prompt.id}.take{first}.wav", read_bytes(self.take(prompt)))
        self.write(f"wavs/{prompt.id}.wav", wav)

    def list_takes(self, prompts: Sequence[SessionPrompt], *, renewed: SessionPrompt | None = None) -> None:
        """Bring metadata.csv up to date. A text that was corrected there stays, until its prompt is read again."""
        path = self.path("metadata.csv")
        lines = [line for line in read_text(path).split("\n") if line.strip()] if path.exists() else []
        by_id, recorded = {line.partition("|")[0]: line for line in lines}, []
        for prompt in prompts:
            line = by_id.pop(prompt.id, None)
            if self.take(prompt).exists():
                recorded.append(line if line and prompt is not renewed else f"{prompt.id}|{prompt.text}")
        if (updated := [*recorded, *by_id.values()]) != lines:
            self.write("metadata.csv", "".join(f"{line}\n" for line in updated).encode())

    def merged(self, old: Sequence[SessionPrompt], new: Sequence[SessionPrompt]) -> list[SessionPrompt]:
        """The old prompts that have takes, followed by the new ones. An id never comes to stand for another text."""
        prompts = [prompt for prompt in old if self.take(prompt).exists() or self.earlier_takes(prompt)]
        texts, taken = {prompt.text for prompt in prompts}, {prompt.id.casefold() for prompt in prompts}
        taken |= {path.stem.casefold() for path in self.path("wavs").glob("*.wav")}
        for prompt in new:
            if prompt.text not in texts:
                names = (f"{prompt.id}_{number}" if number > 1 else prompt.id for number in count(1))
                prompts.append(SessionPrompt(next(name for name in names if name.casefold() not in taken), prompt.text))
                taken.add(prompts[-1].id.casefold())
        return prompts
