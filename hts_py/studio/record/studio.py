"""What the page can do, apart from how it is asked."""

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
from hts_py.studio.record.folder import Folder, Prompt, Session
from hts_py.studio.record.training import VOICE, Trainer
from hts_py.studio.record.uploads import MOST_BYTES, MOST_SECONDS, decode_upload, deep_wav
from hts_py.studio.texts.language import reader_for
from hts_py.text.words import WordFrontEnd
from hts_py.voice.loading import load_trained_voice

MOST_CHARACTERS = 1000  # to speak at once
_MOST_PROMPT_PHONES = 400  # half a minute
_TAKES = {True: (10, 40), False: (40, 200)}  # the fewest to train on and a good number, with and without a base
_TAKES_FOR_PACE = 5


class NoSpeech(InputError):
    """A take holds none."""


def _read_prompts(path: Path, encoding: str | None) -> tuple[list[Prompt], dict[str, str]]:
    """And the file and line of each text."""
    found = prompts_to_speak(read_text(path, encoding=encoding), str(path))
    prompts = [Prompt(own.id, " ".join(own.text.replace("|", " ").split())) for own in found]
    return prompts, {prompt.text: own.where for prompt, own in zip(prompts, found, strict=True)}


def _count_phones(prompts: Sequence[Prompt], places: dict[str, str], front_end: WordFrontEnd) -> list[int]:
    """Refuses prompts that could not be trained on: better now than when they have been read aloud."""
    counts, faults = [], []
    for prompt in prompts:
        try:
            counts.append(sum(len(word.phones) for words in front_end.sentences(prompt.text) for word in words))
            if not 0 < counts[-1] <= _MOST_PROMPT_PHONES:
                raise InputError("is empty, or too long for one take. `hts-py prompts` finds sentences in a text.")
        except InputError as error:
            faults.append(f"{places.get(prompt.text, prompt.id)}: {error}")
    if faults:
        raise InputError("\n".join(faults[:10]))
    return counts


class Studio:
    """Its methods are called by one thread at a time."""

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
            if not prompts and not corpus.language.lower().startswith(("auto", "en")):
                raise InputError("our own prompts are English. Choose some with `hts-py prompts`, and add --prompts.")
            new, places = _read_prompts(prompts or ENGLISH_PROMPTS, corpus.encoding)
            session.prompts = folder.merged(earlier.prompts, new)
        reader = reader_for([own.text for own in session.prompts], prompts or folder.root, corpus, observer)
        self._language, self._has_base = reader.profile.code or reader.language, reader.language == "en"
        self._phones = _count_phones(session.prompts, places, reader.front_end)
        folder.save(session)
        folder.list_takes(session.prompts)
        self._verdicts: dict[int, Verdict] = {}
        for index, prompt in enumerate(session.prompts):
            if folder.take(prompt).exists():
                self._check(index)
            observer.progress(index + 1, len(session.prompts))
        self.trainer = Trainer(folder, session.settings, jobs)

    def _own_pace(self, but: int) -> float | None:
        paces = [v.seconds / self._phones[i] for i, v in self._verdicts.items() if i != but and not v.faults]
        return statistics.median(paces) if len(paces) >= _TAKES_FOR_PACE else None

    def _check(self, index: int) -> None:
        samples, rate = read_native(Recording(str(self.take(index))), keep_offset=True)
        self._verdicts[index] = check_take(samples, rate, self._phones[index], self._own_pace(index))

    def _prompt(self, index: int) -> Prompt:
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
        rows = [
            {
                "text": prompt.text,
                "seconds": self._phones[index] / PHONES_A_SECOND,
                "recorded": index in verdicts,
                "advice": [ADVICE[fault] for fault in verdicts[index].faults] if index in verdicts else [],
            }
            for index, prompt in enumerate(prompts)
        ]
        return {
            "prompts": rows,
            "resume": next((index for index in onward if index not in verdicts), last),
            "language": self._language if self._language not in ("letters", "lexicon") else "",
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
        """Silence is refused, so that a slip of the finger does not stand in for a good take."""
        self._prompt(index)
        samples, rate = decode_upload(upload)
        verdict = check_take(samples, rate, self._phones[index], self._own_pace(index))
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
        return wav_bytes(voice.sentences(text), voice.grid.sample_rate)


def _overlaid(earlier: Sequence[str], later: Sequence[str]) -> list[str]:
    """One assignment for each key. A lexicon's path is made absolute, since the next sitting may start elsewhere."""
    by_key = {own.partition("=")[0].strip(): own for own in (*earlier, *later)}
    if (lexicon := by_key.get("corpus.lexicon")) and (path := Path(lexicon.partition("=")[2])).exists():
        by_key["corpus.lexicon"] = f"corpus.lexicon={path.resolve()}"
    return list(by_key.values())
