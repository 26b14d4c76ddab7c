"""What every paper's experiments are run with: the corpora, the sweeps and the folder."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hts_py.corpus.names import folder_names
from hts_py.engine.observer import Observer
from hts_py.errors import InputError
from hts_py.evaluation.extras import missing_extra
from hts_py.experiments.request import Request
from hts_py.experiments.sweep import read_sweep, run_sweep
from hts_py.experiments.sweep_results import PointResult, point_results

QUICK = {"corpus.max_train": 50, "corpus.test_count": 8}
_ARCTIC = re.compile(r"cmu_us_(\w+)_arctic")


def is_arctic(corpus: Path) -> bool:
    return bool(_ARCTIC.search(corpus.name)) or any(corpus.glob("*/*arctic*_a0001.*"))


@dataclass(frozen=True)
class Reproduction:
    folder: Path
    request: Request  # with the data folder, the jobs and the user's own settings
    given: Sequence[Path]  # corpora, or folders that hold them
    is_quick: bool
    observer: Observer

    def _arctic(self, speaker: str) -> Path:
        if (holder := os.environ.get("HTS_PY_CORPORA")) and (path := Path(holder, f"cmu_us_{speaker}_arctic")).is_dir():
            return path
        request = Request(
            "cmu_arctic", overrides=[("download.speaker", speaker)], data=self.request.data, download=True
        )
        try:
            return Path(request.config(self.observer).corpus.path or "")
        except InputError as error:
            raise InputError(
                f"{error}\nOr name the folder that holds cmu_us_{speaker}_arctic, with --corpus."
            ) from None

    def corpora(self, *speakers: str) -> dict[str, Path]:
        """By name: those that were given, or else these speakers of CMU ARCTIC, which are downloaded if need be."""
        paths = [] if self.given else [*map(self._arctic, speakers)]
        for given in self.given:
            if not given.is_dir():
                raise InputError(f"{given}: there is no such folder. Check --corpus.")
            held = [path for speaker in speakers if (path := given / f"cmu_us_{speaker}_arctic").is_dir()]
            paths += held or [given]
        paths = [path.resolve() for path in paths]
        names = (match[1].upper() if (match := _ARCTIC.fullmatch(name)) else name for name in folder_names(paths))
        return dict(zip(names, paths, strict=True))

    def request_for(self, corpus: Path, settings: Mapping[str, Any]) -> Request:
        """The user's settings win. Opinion is predicted if its extra is installed."""
        scores = [*settings.get("evaluate.scores", ()), *([] if missing_extra("opinion") else ["opinion"])]
        overrides = [*{**settings, "evaluate.scores": scores}.items(), *self.request.overrides]
        return replace(self.request, corpus=corpus, overrides=overrides)

    def sweep(
        self, name: str, corpus: tuple[str, Path], settings: Mapping[str, Any], only: Collection[str] = ()
    ) -> dict[str, PointResult]:
        """Run a shipped sweep, or `only` some of its points, on a corpus of this name and folder."""
        points = [p for p in read_sweep(name, self.request_for(corpus[1], settings)) if not only or p.name in only]
        if failures := run_sweep(points, folder := self.folder / f"{name}_{corpus[0]}", self.observer):
            raise next(iter(failures.values()))
        return point_results(folder)
