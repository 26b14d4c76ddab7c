"""What the page can do, apart from how it is asked."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hts_py.config.layering import load_config, parse_assignments
from hts_py.corpus.audio import Recording, read_native, wav_bytes
from hts_py.corpus.transcripts.to_speak import prompts_to_speak
from hts_py.engine.observer import Observer
from hts_py.errors import InputError
from hts_py.files import read_bytes, read_text
from hts_py.studio.prompts import ENGLISH_PROMPTS
from hts_py.studio.prompts.selection import PHONES_A_SECOND
from hts_py.studio.record.checks import ADVICE, Verdict, check_take
from hts_py.studio.record.folder import Folder, Session, SessionPrompt
from hts_py.studio.record.training import VOICE, BackgroundTraining
from hts_py.studio.record.uploads import MOST_BYTES, MOST_SECONDS, decode_upload, deep_wav
from hts_py.studio.texts.language import reader_for
from hts_py.text.front_end import FrontEnd
from hts_py.text.languages import may_be_english
from hts_py.text.phonetic import knows_sounds
from hts_py.text.unreadable import explained
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.speaker import Speaker

MOST_CHARACTERS = 1000  # to speak at once
_MOST_PROMPT_PHONES = 400  # half a minute
_TAKES = {True: (10, 40), False: (40, 200)}  # the fewest to train on and a good number, with and without a base
_TAKES_FOR_PACE = 5
_MOST_NAMED = 10  # prompts with faults


class NoSpeech(InputError):
    """A take holds no speech."""


def _read_prompts(path: Path, encoding: str | None) -> tuple[list[SessionPrompt], dict[str, str]]:
    """The prompts, and the file and line of each text."""
    found = prompts_to_speak(read_text(path, encoding=encoding), str(path))
    prompts = [SessionPrompt(entry.id, " ".join(entry.text.replace("|", " ").split())) for entry in found]
    return prompts, {prompt.text: entry.where for prompt, entry in zip(prompts, found, strict=True)}


def _count_phones(prompts: Sequence[SessionPrompt], front_end: FrontEnd) -> tuple[dict[str, int], dict[str, str]]:
    """By id, the phones of each prompt, and the faults of those that could not be trained on."""
    counts, faults = {}, {}
    for prompt in prompts:
        try:
            counts[prompt.id] = sum(len(word.phones) for word in front_end.words(prompt.text))
            if not 0 < counts[prompt.id] <= _MOST_PROMPT_PHONES:
                raise InputError("is empty, or too long for one take. `hts-py prompts` finds sentences in a text.")
        except InputError as error:
            faults[prompt.id] = explained(error, prompt.text[:MOST_CHARACTERS], front_end)
    return counts, faults


class Studio:
    """One sitting of recording. Its methods must be called by one thread at a time."""

    def __init__(
        self, folder: Folder, prompts: Path | None, settings: Sequence[str], jobs: int | None, observer: Observer
    ) -> None:
        """Without `prompts` or `settings`, those that the folder was last opened with hold."""
        self._folder, earlier = folder, folder.load()
        self._session = session = Session(earlier.prompts, _overlaid(earlier.settings, settings), earlier.last)
        corpus = load_config("own", (), parse_assignments(session.settings)).corpus
        if not corpus.lexicon and (folder.root / "lexicon.txt").is_file():
            corpus = corpus.model_copy(update={"lexicon": str(folder.root / "lexicon.txt")})
        places: dict[str, str] = {}
        if prompts or not session.prompts:
            if not prompts and not may_be_english(corpus.language):
                raise InputError("our own prompts are English. Choose some with `hts-py prompts`, and add --prompts.")
            new, places = _read_prompts(prompts or ENGLISH_PROMPTS, corpus.encoding)
            session.prompts = folder.merged(earlier.prompts, new)
        reader = reader_for([prompt.text for prompt in session.prompts], prompts or folder.root, corpus, observer)
        self._language, self._has_base = reader.language, knows_sounds(reader)
        self._keep_readable(places, reader.front_end, observer)
        folder.save(session)
        folder.list_takes(session.prompts)
        self._verdicts: dict[int, Verdict] = {}
        for index, prompt in enumerate(session.prompts):
            if folder.take(prompt).exists():
                self._check(index)
            observer.progress(index + 1, len(session.prompts))
        self.trainer = BackgroundTraining(folder, session.settings, jobs)

    def _keep_readable(self, places: dict[str, str], front_end: FrontEnd, observer: Observer) -> None:
        """Leaves out prompts that could not be trained on: better now than when they have been read aloud."""
        prompts = self._session.prompts
        counts, faults = _count_phones(prompts, front_end)
        named = [f"{places.get(one.text, one.id)}: {faults[one.id]}" for one in prompts if one.id in faults]
        if 2 * len(faults) > len(prompts):  # then the fault is in the file or in the settings
            raise InputError("\n".join(named[:_MOST_NAMED]))
        for fault in named[:_MOST_NAMED]:
            observer.message(fault, warning=True)
        # A prompt that has been recorded stays, so that its take keeps its text.
        kept = [one for one in prompts if one.id not in faults or self._folder.take(one).exists()]
        if len(kept) < len(prompts):
            observer.message(f"{len(prompts) - len(kept)} of the {len(prompts)} prompts are left out.", warning=True)
        self._session.prompts, self._phones = kept, [counts.get(one.id) or len(one.text) for one in kept]

    def _usual_pace(self, but: int) -> float | None:
        paces = [v.seconds / self._phones[i] for i, v in self._verdicts.items() if i != but and not v.faults]
        return statistics.median(paces) if len(paces) >= _TAKES_FOR_PACE else None

    def _check(self, index: int) -> None:
        samples, rate = read_native(Recording(str(self.take(index))), keep_offset=True)
        self._verdicts[index] = check_take(samples, rate, self._phones[index], self._usual_pace(index))

    def _prompt(self, index: int) -> SessionPrompt:
        if index >= len(self._session.prompts):
            raise InputError("There is no such sentence.")
        return self._session.prompts[index]

    def take(self, index: int) -> Path:
        if not (path := self._folder.take(self._prompt(index))).exists():
            raise InputError("This sentence has not been recorded.")
        return path

    @property
    def voice(self) -> Path | None:
        path = self._folder.path(f"{VOICE}/voice.htspy")
        return path if path.exists() else None

    @property
    def recorded(self) -> int:
        return len(self._verdicts)

    @property
    def _fewest(self) -> int:
        return min(_TAKES[self._has_base][0], len(self._session.prompts))

    def state(self) -> dict[str, Any]:
        prompts, verdicts = self._session.prompts, self._verdicts
        last = next((index for index, prompt in enumerate(prompts) if prompt.id == self._session.last), 0)
        onward = [*range(last, len(prompts)), *range(last)]
        replaced = {path.name.rpartition(".take")[0] for path in self._folder.path("old").glob("*.take*.wav")}
        rows = [
            {
                "text": prompt.text,
                "seconds": self._phones[index] / PHONES_A_SECOND,
                "recorded": index in verdicts,
                "has_earlier": prompt.id in replaced,
                "advice": [ADVICE[fault] for fault in verdicts[index].faults] if index in verdicts else [],
            }
            for index, prompt in enumerate(prompts)
        ]
        return {
            "prompts": rows,
            "resume": next((index for index in onward if index not in verdicts), last),
            "language": self._language,
            "seconds": sum(verdict.seconds for verdict in verdicts.values()),
            "fewest": self._fewest,
            "good": min(_TAKES[self._has_base][1], len(prompts)),
            "limits": {"bytes": MOST_BYTES, "seconds": MOST_SECONDS},
            **self.training(),
        }

    def training(self) -> dict[str, Any]:
        return {"training": asdict(self.trainer.progress), "voice": str(self.voice or "")}

    def try_microphone(self, upload: bytes) -> list[str]:
        """Advice on the level and the noise. Nothing is kept."""
        return [ADVICE[fault] for fault in check_take(*decode_upload(upload)).faults if not fault.startswith("cut")]

    def _keep(self, index: int, wav: bytes) -> None:
        prompt = self._prompt(index)
        self._folder.keep(prompt, wav)
        self._folder.list_takes(self._session.prompts, renewed=prompt)
        self._session.last = prompt.id
        self._folder.save(self._session)

    def record(self, index: int, upload: bytes) -> None:
        """Save a take of a prompt. Silence is refused, so that a slip of the finger cannot replace a good take."""
        self._prompt(index)
        samples, rate = decode_upload(upload)
        verdict = check_take(samples, rate, self._phones[index], self._usual_pace(index))
        if "silent" in verdict.faults:
            raise NoSpeech(ADVICE["silent"])
        self._keep(index, deep_wav(samples, rate))
        self._verdicts[index] = verdict

    def restore(self, index: int) -> None:
        """Go back to the take before this one, which in turn becomes the latest of the old."""
        if not (earlier := self._folder.earlier_takes(self._prompt(index))):
            raise InputError("This sentence has no earlier take.")
        self._keep(index, read_bytes(earlier[-1]))
        self._check(index)

    def train(self) -> None:
        if self.recorded < self._fewest:
            raise InputError(f"Record {self._fewest - self.recorded} more first.")
        self.trainer.start([self.take(index) for index in self._verdicts])

    def say(self, text: str) -> bytes:
        if not self.voice:
            raise InputError("Train your voice first.")
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"Type no more than {MOST_CHARACTERS} characters.")
        voice = load_trained_voice(self.voice)
        try:
            return wav_bytes(Speaker(voice).say(text), voice.grid.sample_rate)
        except InputError as error:  # its remedy may be a config key or a flag, and the page has neither
            kept = [part for part in re.split(r"(?<=\.) ", str(error)) if not re.search(r"corpus\.\w|--\w|`", part)]
            raise InputError(" ".join([*(kept or ["Your voice cannot read this."]), "Try other words."])) from None


def _overlaid(earlier: Sequence[str], later: Sequence[str]) -> list[str]:
    """One assignment for each key. A file's path is made absolute, since the next sitting may start elsewhere."""
    by_key = {setting.partition("=")[0].strip(): setting for setting in (*earlier, *later)}
    for key in ("corpus.lexicon", "corpus.table"):
        if key in by_key and (path := Path(by_key[key].partition("=")[2])).is_file():
            by_key[key] = f"{key}={path.resolve()}"
    return list(by_key.values())
