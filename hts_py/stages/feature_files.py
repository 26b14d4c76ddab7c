"""Features as one file for each utterance and stream, as SPTK, Merlin and the HTS demo keep them."""

from pathlib import Path

from hts_py.errors import InputError

SPECTRA, LOG_F0S, F0S = "mgc", "lf0", "f0"  # each names a folder, and is the suffix of its headerless files
DESCRIPTION, FEATURES_FORMAT = "features.json", 1
UNVOICED = -1e10  # SPTK's log F0 for an unvoiced frame


def feature_folders(root: Path) -> dict[str, Path]:
    """Those that hold files, in `root` or its `data`, or `root` itself. A folder of log F0 hides one of F0."""
    places = {
        name: (root / name, root / "data" / name, *([root] if root.name == name else []))
        for name in (SPECTRA, LOG_F0S, F0S)
    }
    found = {
        name: path
        for name, paths in places.items()
        for path in reversed(paths)
        if path.is_dir() and any(path.iterdir())
    }
    return {name: path for name, path in found.items() if name != F0S or LOG_F0S not in found}


def features_signature(root: str | None) -> dict[str, str]:
    """The size and time of each file that `features.from` may read."""
    if not root:
        return {}
    if not (folders := feature_folders(Path(root))):
        raise InputError(f"{root}: has no folder of features called mgc, lf0 or f0. Correct features.from.")
    paths = [Path(root, DESCRIPTION), *(path for folder in folders.values() for path in sorted(folder.iterdir()))]
    return {str(path): f"{path.stat().st_size} {path.stat().st_mtime_ns}" for path in paths if path.is_file()}
