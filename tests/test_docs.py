import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from hts_py.cli.main import app
from hts_py.config.layering import load_config, parse_assignments

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("recipes/*/README.md"))]


def test_the_config_reference_is_current():
    assert runpy.run_path(ROOT / "tools/config_reference.py")["reference"]() == (ROOT / "docs/config.md").read_text()


def test_recipe_own_has_the_settings_of_best_and_the_natural_source():
    settings = [("adapt.base", "auto"), ("excitation.preferred", "natural_source")]
    assert load_config("own") == load_config(None, ["best", "natural_source"], settings)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve_and_commands_parse(page, tmp_path, monkeypatch):
    text = page.read_text()
    for name, content in re.findall(
        r"(?s)\sas\s`(\w+\.yaml)`:\n\n```yaml\n(.*?)```", text
    ):  # files that the reader saves
        (tmp_path / name).write_text(content)
        monkeypatch.chdir(tmp_path)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text() if target else text)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    scripts = "\n".join(re.findall(r"(?s)```sh\n(.*?)```", text)).replace("\\\n", "")
    for line in re.findall(r"(?m)^(?:\./run\.sh|hts-py) ?.*", scripts):
        words, command = (
            shlex.split(re.split(" [<>] ", line.replace("./run.sh", "hts-py run"))[0], comments=True)[1:],
            get_command(app),
        )
        if words[:1] == ["--plugin"]:
            assert (ROOT / words[1]).is_file()
            del words[:2]
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        given = command.make_context("hts-py", words).params
        load_config(given.get("recipe"), given.get("conf") or (), parse_assignments(given.get("sets") or ()))
