"""Where a run's corpus comes from."""

from pathlib import Path

from hts_py.config.layering import parse_assignments
from hts_py.config.remembered import remembered_assignments
from hts_py.config.schema import Config
from hts_py.engine.observer import Observer
from hts_py.errors import InputError


def _url(config: Config) -> str | None:
    wanted = config.download
    return wanted.url.replace("{speaker}", wanted.speaker) if wanted.url and wanted.speaker else None


def _folder(config: Config, data: Path) -> Path:
    if config.corpus.path:
        return Path(config.corpus.path)
    return data.resolve() / "downloads" / Path(_url(config) or "").name.partition(".")[0]


def pending_download(config: Config, data: Path) -> str | None:
    """The address that `--download` would fetch. None if the recipe has none, or if the corpus is there already."""
    folder = _folder(config, data)
    return None if folder.is_dir() and any(folder.iterdir()) else _url(config)


def locate_corpus(config: Config, data: Path, *, download: bool, observer: Observer) -> Config:
    """The config with `corpus.path` filled in, fetching the corpus first if asked."""
    wanted, given, url, folder = config.download, config.corpus.path, _url(config), _folder(config, data)
    if download and not url:
        raise InputError("this recipe has nothing to download. Use recipe cmu_arctic, or name a folder with --corpus.")
    if not given and not url:
        if config.corpus.render:
            return config
        raise InputError("this recipe needs a corpus. Name one speaker's folder with --corpus DIR.")
    if url and download and pending_download(config, data):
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


def recorded_in_other_language(corpus: Path, language: str) -> bool:
    """Whether `hts-py record` made this folder for a language other than this one."""
    from hts_py.text.languages import is_same_language, language_code

    recorded = dict(parse_assignments(remembered_assignments(corpus))).get("corpus.language", "auto")
    return recorded not in ("auto", language) and not is_same_language(language_code(recorded), language_code(language))


def refuse_writing_in_corpus(config: Config, *folders: Path) -> None:
    paths = [path for corpus in (config.corpus, *config.average.corpora) for path in (corpus.path, *corpus.more_paths)]
    for folder in folders:
        if any(path and folder.resolve().is_relative_to(path) for path in paths):
            raise InputError(
                f"{folder.resolve()}: is inside the corpus, where nothing is written. Choose another folder."
            )
