"""Where a run's corpus comes from."""

from pathlib import Path

from hts_py.config.schema import Config
from hts_py.engine.observer import Observer
from hts_py.errors import InputError


def locate_corpus(config: Config, data: Path, *, download: bool, observer: Observer) -> Config:
    """The config with `corpus.path` filled in, fetching the corpus first if asked."""
    wanted, given = config.download, config.corpus.path
    url = wanted.url.replace("{speaker}", wanted.speaker) if wanted.url and wanted.speaker else None
    if download and not url:
        raise InputError("this recipe has nothing to download. Use recipe cmu_arctic, or name a folder with --corpus.")
    if not given and not url:
        if config.corpus.render:
            return config
        raise InputError("this recipe needs a corpus. Name one speaker's folder with --corpus DIR.")
    folder = Path(given) if given else data.resolve() / "downloads" / Path(url or "").name.partition(".")[0]
    if url and download and not (folder.is_dir() and any(folder.iterdir())):
        from hts_py.corpus.download import download_corpus

        if wanted.speaker not in wanted.sha256:
            raise InputError(
                f"no checksum is known for {wanted.speaker}. Add --set download.sha256.{wanted.speaker}=SUM."
            )
        observer.begin("download")
        download_corpus(url, wanted.sha256[wanted.speaker], folder, observer.progress)
        observer.end("download", str(folder))
    if not given and not folder.is_dir():
        raise InputError(
            f"this recipe needs a corpus. Name its folder with --corpus DIR, or fetch {url} with --download."
        )
    return config.model_copy(update={"corpus": config.corpus.model_copy(update={"path": str(folder), "render": None})})


def refuse_writing_in_corpus(config: Config, *folders: Path) -> None:
    for folder in folders:
        if any(
            path and folder.resolve().is_relative_to(path) for path in (config.corpus.path, *config.corpus.more_paths)
        ):
            raise InputError(
                f"{folder.resolve()}: is inside the corpus, where nothing is written. Choose another folder."
            )
