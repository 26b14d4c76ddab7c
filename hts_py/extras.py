"""How to get an optional part of hts-py."""

from importlib import metadata


def how_to_install(extra: str) -> str:
    """A remedy for a message. It names the extra's own packages, because hts-py is not on the package index."""
    try:
        requirements = [line.partition(";") for line in metadata.requires("hts-py") or ()]
    except metadata.PackageNotFoundError:
        requirements = []
    packages = [name.strip() for name, _, marker in requirements if f"extra == '{extra}'" in marker.replace('"', "'")]
    with_pip = " ".join(f'"{package}"' for package in packages)
    return f"Run: tools/install.sh {extra}" + (f" (or: pip install {with_pip})" if packages else "")
