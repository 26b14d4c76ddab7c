"""Long recordings with known faults, joined from a corpus's takes, and the judging of what was cut from them.

Word times come from aligning each take alone: English by PocketSphinx, and other languages by `hts-py align`.
"""

import csv
import json
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import soundfile

from hts_py.corpus.audio import Recording, read_audio
from hts_py.corpus.layouts import list_corpus

RATE = 16000
TOLERANCE = 0.05  # seconds of a word that may lie on the wrong side of a cut: the reference's own error


@dataclass
class Take:
    audio: str
    words: list[tuple[str, float, float]]  # as written, with a start and an end


@dataclass
class Truth:
    """What a joined recording says. A word matches if nothing was done to its take or its take's text."""

    words: list[tuple[str, float, float, bool]] = field(default_factory=list)
    slips: int = 0
    seconds: float = 0.0


def _by_pocketsphinx(folder: Path) -> list[Take]:
    from pocketsphinx import Decoder

    from hts_py.text.english.front_end import EnglishFrontEnd

    decoder, front_end, takes = (
        Decoder(samprate=RATE, loglevel="FATAL", lm=None, bestpath=False),
        EnglishFrontEnd({}),
        [],
    )
    for entry in list_corpus(folder).entries.values():
        written, samples = entry.text.split(), read_audio(Recording(str(entry.audio)), RATE)
        for word in map(str.lower, written):
            if not decoder.lookup_word(word):
                phones = " ".join(p for words in front_end.sentences(word) for spoken in words for p in spoken.phones)
                decoder.add_word(word, phones.replace("ax", "ah").upper(), False)
        decoder.set_align_text(entry.text.lower())
        decoder.start_utt()
        decoder.process_raw(samples.astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()
        times = [(s.start_frame / 100, (s.end_frame + 1) / 100) for s in decoder.seg() or () if s.word[0] not in "<[("]
        if len(times) == len(written):
            takes.append(Take(str(entry.audio), [(word, *span) for word, span in zip(written, times, strict=True)]))
    return takes


def _from_textgrids(folder: Path, grids: Path) -> list[Take]:
    """A take whose words are not those written, as with a number, counts as one long word."""
    takes = []
    for entry in list_corpus(folder).entries.values():
        if (path := grids / f"{entry.id}.TextGrid").exists():
            tier = next(part for part in path.read_text().split("item [") if 'name = "words"' in part)
            found = re.findall(r'xmin = (\S+)\s+xmax = (\S+)\s+text = "(.+)"', tier)
            times, written = [(float(a), float(b)) for a, b, _ in found], entry.text.split()
            if len(times) != len(written):
                times, written = [(times[0][0], times[-1][1])], [entry.text]
            takes.append(Take(str(entry.audio), [(word, *span) for word, span in zip(written, times, strict=True)]))
    return takes


def timed_takes(folder: Path, cache: Path, grids: Path | None = None) -> list[Take]:
    path = cache / f"{folder.name}.json"
    if not path.exists():
        takes = _from_textgrids(folder, grids) if grids else _by_pocketsphinx(folder)
        cache.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps([[take.audio, take.words] for take in takes]))
    return [Take(*row) for row in json.loads(path.read_text())]


def _sounding(samples: np.ndarray, start: float, end: float) -> np.ndarray:
    """A word's times without the silence that an aligner often gives it: what is 25 dB under its loudest."""
    part = samples[round(start * RATE) : round(end * RATE)]
    part = part[1:] - 0.9 * part[:-1]  # so that hisses count as much as vowels
    power = np.add.reduceat(part**2, np.arange(0, len(part), RATE // 100))
    loud = np.flatnonzero(power >= power.max() / 10**2.5)
    # Where a silence of over 80 ms parts them, the lesser part belongs to a neighbour, or is a breath.
    loud = (
        max(np.split(loud, np.flatnonzero(np.diff(loud) > 8) + 1), key=lambda part: power[part].sum())
        if end - start < 1
        else loud
    )
    return start + np.array([loud[0], loud[-1] + 1]) / 100


def _slipped(words: list[str], vocabulary: list[str], random: np.random.Generator) -> list[str]:
    """With one word changed, added or removed. Words are drawn as often as they occur, so half are very short."""
    place, other = int(random.integers(len(words))), str(random.choice(vocabulary))
    return [*words[:place], *([other], [other, words[place]], [])[random.integers(3)], *words[place + 1 :]]


def join(takes: list[Take], spare: list[Take], faults: str, stem: Path, least_gap: float = 0.0) -> Truth:
    """Write `stem`.flac and `stem`.txt. `spare` takes, which are not among `takes`, give a preface and unread text.

    Gaps are digital silence or hiss, of up to 2 s over `least_gap`; a third are under a quarter of a second over it.
    With "passages", one take in 15 loses its text and one in 15 gets an unread sentence or heading before it.
    With "restarts", one in 8 is broken off and begun again. With "slips", one in 8 has a word wrong in its text.
    """
    random, truth, lines = np.random.default_rng(len(takes)), Truth(), []
    vocabulary = [word.strip(".,?!") for take in spare for text, *_ in take.words for word in text.split()]
    with soundfile.SoundFile(stem.with_suffix(".flac"), "w", RATE, 1, "PCM_16") as file:

        def say(take: Take, matches: bool, count: int | None = None) -> None:
            samples = read_audio(Recording(take.audio), RATE)
            samples = samples[: round(take.words[count - 1][2] * RATE)] if count else samples
            truth.words += [(w, *truth.seconds + _sounding(samples, a, b), matches) for w, a, b in take.words[:count]]
            gap = random.choice([0, 3, 20]) * random.standard_normal(
                round(RATE * (least_gap + 2 * random.random() ** 2))
            )
            file.write(np.concatenate([samples, gap]).clip(-32768, 32767).astype(np.int16))
            truth.seconds = file.frames / RATE

        for take in spare[:3]:
            say(take, False)
        for take in takes:
            words, chance = [word for text, *_ in take.words for word in text.split()], random.random()
            written = words
            if faults == "passages" and chance < 1 / 15:
                written = []
            elif faults == "passages" and chance < 2 / 15:
                unread = [text for text, *_ in spare[random.integers(3, len(spare))].words]
                lines.append(" ".join(unread[: random.choice([2, 100, 100])]))
            elif faults == "restarts" and chance < 1 / 8:
                say(take, False, int(random.integers(1, len(take.words) + 1)))
            elif faults == "slips" and chance < 1 / 8:
                written = _slipped(words, vocabulary, random)
                truth.slips += written != words
            say(take, written == words)
            lines += [" ".join(written)] if written else []
    stem.with_suffix(".txt").write_text("\n".join(lines) + "\n")
    return truth


@dataclass
class Verdict:
    matching: float = 0.0  # seconds of words
    kept: float = 0.0
    pieces: int = 0
    longest: float = 0.0
    wrong: list[str] = field(default_factory=list)
    cut: list[str] = field(default_factory=list)


def judge(truth: Truth, corpus: Path) -> Verdict:
    """A piece is right if its text is exactly the words whose middles lie in it."""
    texts = dict(line.split("|")[:2] for line in (corpus / "metadata.csv").read_text().splitlines())
    verdict = Verdict(sum(end - start for _, start, end, matches in truth.words if matches))
    for row in csv.DictReader((corpus / "segments.tsv").read_text().splitlines(), delimiter="\t"):
        start, end = float(row["start"]), float(row["end"])
        inside = [word for word in truth.words if start <= (word[1] + word[2]) / 2 < end]
        verdict.pieces, verdict.longest = verdict.pieces + 1, max(verdict.longest, end - start)
        said = " ".join(word[0] for word in inside)
        if re.findall(r"\w+", said.lower()) == re.findall(r"\w+", texts[row["id"]].lower()):
            verdict.kept += sum(b - a for _, a, b, matches in inside if matches)
        else:
            verdict.wrong.append(f"{start:.2f} to {end:.2f} s says {said!r}, not {texts[row['id']]!r}")
        verdict.cut += [
            f"{word} ({a:.2f} to {b:.2f} s) at {time:.2f} s"
            for word, a, b, _ in truth.words
            for time in (start, end)
            if a + TOLERANCE < time < b - TOLERANCE
        ]
    return verdict
