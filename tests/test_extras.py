import tomllib
from pathlib import Path

from hts_py.extras import how_to_install

ROOT = Path(__file__).parent.parent


def test_advice_names_the_real_packages_and_never_our_own_name():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    for extra in ("pesq", "ja", "recognition"):
        assert all(f'"{package}"' in how_to_install(extra) for package in extras[extra])
    sources = [*ROOT.glob("hts_py/**/*.py"), *ROOT.glob("docs/**/*.md"), ROOT / "README.md"]
    assert not [path for path in sources if "hts-py[" in path.read_text()]
