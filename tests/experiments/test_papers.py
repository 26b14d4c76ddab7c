import json
import re

import pytest
from helpers import QUICK_FLAGS, command, invoke

from hts_py.errors import InputError
from hts_py.evaluation.intervals import Interval
from hts_py.experiments.papers.findings import HIGHER, LOWER, claim_of, listeners_claim

UP, DOWN, UNCLEAR = Interval(1, 0.5, 1.5), Interval(-1, -1.5, -0.5), Interval(1, -0.5, 2.5)


def test_a_verdict_follows_the_intervals():
    def verdict(sign, *gaps):
        return claim_of("", dict(zip("ab", gaps, strict=False)), sign).verdict

    assert verdict(HIGHER, UP, UP) == verdict(LOWER, DOWN) == "Reproduced"
    assert verdict(HIGHER, UP, UNCLEAR) == "In part" and verdict(HIGHER, DOWN, UNCLEAR) == "Not reproduced"
    assert verdict(HIGHER, UP, None) == "Not measured"
    assert listeners_claim("", {"a": UP}).verdict.startswith("Needs listeners")


@pytest.mark.parametrize(
    ("paper", "exhibits"),
    [
        ("closed-loop-excitation", ["Table 1"]),
        ("ilpr", ["Figs. 1 and 2", "Table 1", "Table 2 and Fig. 4", "Table 3"]),
        ("lsf_mapping", ["Fig. 1 and Table 2", "Table 1 and Fig. 4"]),
        ("waveform", ["Figs. 4 and 5", "Fig. 7"]),
        ("ar_hmm", ["Fig. 1", "Fig. 3", "Fig. 4"]),
    ],
)
def test_each_paper_gives_a_page_and_a_listening_test(paper, exhibits, corpora, store, tmp_path):
    corpus = tmp_path / "cmu_us_bdl_arctic"
    (corpus / "wav").mkdir(parents=True)
    (corpus / "etc").symlink_to(corpora / corpus.name / "etc")
    for path in sorted((corpora / corpus.name / "wav").iterdir())[: 16 if paper == "ar_hmm" else 6]:
        (corpus / "wav" / path.name).symlink_to(path)
    flags = ["--corpus", corpus, "--data", store, "--exp", tmp_path / "e", "--nj=1", *QUICK_FLAGS]
    flags += ["--set=evaluate.scores=[]", "--set=formant.max_minutes=0.2"]
    result = command("reproduce", paper, "--quick", *flags)
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "e/report.html").read_text()
    assert all(f"<h2>{title}" in page for title in exhibits) and re.search("Reproduced|In part|Not reproduced", page)
    assert all((tmp_path / "e" / link).is_file() for link in re.findall(r'<a href="([^"]+)"', page))
    keys = [json.loads(path.read_text()) for path in (tmp_path / "e/listening").glob("*/key.json")]
    assert keys and all(len(key["trials"]) >= (25 if paper == "ar_hmm" else 2) for key in keys)
    assert "| Claim | Ours | Verdict |" in (tmp_path / "e/results.md").read_text()


def test_a_wrong_paper_and_a_missing_corpus_are_named(tmp_path):
    with pytest.raises(InputError, match="ilpr"):
        invoke("reproduce", "ilrp")
    with pytest.raises(InputError, match="no such folder"):
        invoke("reproduce", "ilpr", "--corpus", tmp_path / "none", "--exp", tmp_path / "e")


def test_the_residual_is_drawn(spoken, tmp_path):
    invoke("residual", spoken / "s01.wav", "-o", tmp_path / "r.png")
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="no EGG"):
        invoke("residual", spoken / "s01.wav", "-o", tmp_path / "r.png", "--egg-channel=2")
