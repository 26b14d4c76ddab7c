import shutil
import unicodedata
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import SENTENCES, command

from hts_py import InputError
from hts_py.config.layering import load_config
from hts_py.corpus.layouts import Entry, list_corpus
from hts_py.engine.parallel import ParallelMap
from hts_py.stages.prepare.reading import prepare_corpus
from hts_py.stages.prepare.split import split_entries
from hts_py.text.english.phones import PHONES
from hts_py.text.labels import format_labels


def make(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content)
    return root


def prepare(root, **settings):
    config = load_config("own", overrides=[(f"corpus.{name}", value) for name, value in settings.items()])
    return prepare_corpus(config.corpus, root, ParallelMap(1))


@pytest.mark.parametrize(
    "files",
    [
        {"wav/é2.wav": "", "wav/é10.wav": "", "etc/txt.done.data": '( é2 "Two." )\n( é10 "Ten." )'},
        {"wavs/é2.wav": "", "wavs/é10.WAV": "", "wavs/._é2.wav": "", "metadata.csv": "é10|10|Ten.\né2|2|Two."},
        {"x/a.wav": "", "wav.scp": "é2 x/a.wav\né10 x/a.wav", "text": "é2 Two.\né10 Ten."},
        {"x/a.wav": "", "wav.scp": "r x/a.wav", "segments": "é2 r 0 1.5\né10 r 1.5 3", "text": "é2 Two.\né10 Ten."},
        {"é2.flac": "", "é2.txt": "Two.\n", unicodedata.normalize("NFD", "é10.wav"): "", "é10.txt": "Ten."},
        {"data/raw/é2.raw": "", "data/raw/é10.raw": "", "data/txt/é2.txt": "Two.", "data/txt/é10.txt": "Ten."},
    ],
)
def test_every_layout_lists_alike(tmp_path, files):
    listing = list_corpus(make(tmp_path, files))
    assert [(e.id, e.text) for e in listing.entries.values()] == [("é2", "Two."), ("é10", "Ten.")]
    assert not listing.problems and all(entry.audio.exists() for entry in listing.entries.values())


def test_a_command_in_wav_scp_is_never_run(tmp_path):
    listing = list_corpus(make(tmp_path, {"wav.scp": f"a touch {tmp_path}/ran |", "text": "a One."}))
    assert [problem.skipped for problem in listing.problems] == ["a"] and not (tmp_path / "ran").exists()


@pytest.mark.parametrize(("total", "tested"), [(1, 0), (2, 1), (100, 5), (2000, 25)])
def test_own_split_is_five_per_cent_and_at_most_25(total, tested):
    training, test = split_entries([Entry(str(i), Path()) for i in range(total)], load_config("own").corpus)
    assert (len(training), len(test)) == (total - tested, tested)


def test_development_sentences_come_from_the_training_set():
    corpus = load_config("cmu_arctic", overrides=[("corpus.development", 10)]).corpus
    training, held = (
        {int(e.id) for e in part} for part in split_entries([Entry(str(i), Path()) for i in range(100)], corpus)
    )
    assert len(held) == 10 and training | held == set(range(25, 100)) and not training & held


def test_check_reports_every_problem_at_once(corpus):
    (corpus / "s01.txt").unlink()
    (corpus / "s02.wav").unlink()
    shutil.copy(corpus / "s03.wav", corpus / "s03.flac")
    (corpus / "s04.wav").write_bytes((corpus / "s04.wav").read_bytes()[:5000])
    (corpus / "s05.txt").write_text(" ".join(SENTENCES[:20]))
    (corpus / "s06.txt").write_text("We watched the blarfles drift slowly toward the bridge.")
    (corpus / "q.hed").write_text("".join(f'QS "C-{phone}" {{*-{phone}+*}}\n' for phone in [*PHONES, "none"]))
    for name, gain in (("s07", 20), ("s08", 0.01), ("s09", 0)):
        samples = soundfile.read(corpus / f"{name}.wav")[0]
        soundfile.write(corpus / f"{name}.wav", np.clip(gain * samples, -1, 1), 16000)
    result = command("check", corpus, "--nj", 1)
    assert result.returncode == 2
    for expected in (
        "s01.wav: has no text",
        "s02.txt: has no recording",
        "s03.flac: has the same id",
        "s04.wav: is truncated",
        "phones, but s05.wav lasts",
        "blarfles is read as",
        "C-none",
        "clipped audio (1)",
        "s07, s08",
        "s09.wav: is silent",
        "rare phone",
    ):
        assert expected in result.stdout


def test_labels_far_longer_or_shorter_than_the_audio_are_skipped(corpus, builtin):
    master = "#!MLF!#\n"
    for number, text in enumerate(SENTENCES[:24], 1):
        labels = next(builtin.reader.sentence_labels(text))
        ends = builtin.durations(labels).sum(axis=1).cumsum() * 50000 * {1: 2, 2: 0.5}.get(number, 1)
        master += f'"*/s{number:02d}.lab"\n{format_labels(type(labels)(labels.contexts, tuple(ends)))}.\n'
    prepared = prepare(make(corpus, {"all.mlf": master}))
    assert [(p.skipped, p.kind) for p in prepared.problems if p.skipped] == [
        ("s01", "length mismatch"),
        ("s02", "length mismatch"),
    ]
    assert prepared.reader.language == "en" and not prepared.utterances[0].words
    assert prepare(corpus, use_labels=False).utterances[0].words


def test_another_language_is_not_read_as_english(corpus):
    for path in corpus.glob("*.txt"):
        path.write_text("Der Hund schläft im Garten.")
    with pytest.raises(InputError, match=r"not in a language that we can read.*corpus\.lexicon"):
        prepare(corpus)
