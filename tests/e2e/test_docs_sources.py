"""The tables of options and of layers say what the maps, the app's manifest and the build files say."""
import re

import pytest
import yaml

from rig import SOURCE_DIR
from test_docs_outputs import names, table


@pytest.mark.parametrize("page", sorted(file.stem for file in (SOURCE_DIR / "docs/instruments").glob("*.md")))
def test_the_options_of_an_instrument_and_their_defaults(page: str) -> None:
    text = (SOURCE_DIR / "devicemaps" / f"{page.removesuffix('-hi520')}.yaml").read_text()
    options = yaml.load(text.split("\noptions:\n")[1].split("\n\n")[0], yaml.BaseLoader)
    assert [(name.strip("`"), default.split(",")[0].strip("`"))
            for name, default, _ in table(f"instruments/{page}.md", "option | default")] == [
        (name, option.get("default", "unset")) for name, option in options.items()]


def test_the_options_of_the_app_and_their_defaults() -> None:
    manifest = yaml.safe_load((SOURCE_DIR / "packaging/app/manifest.yaml").read_text())
    stated = {name: default.strip("`") for options, defaults, _ in table("app.md", "option | default")
              for name, default in zip(names(options), defaults.split(", "), strict=True)}
    assert list(stated) == list(manifest["schema"])
    defaults = {name: "off" for name, kind in manifest["schema"].items() if kind == "bool?"} | {
        name: str(default or "none") for name, default in manifest["options"].items()}
    assert {name: stated[name] for name in defaults} == defaults
    assert [name for row in table("app.md", "option of a device") for name in names(row[0])] == list(
        manifest["schema"]["devices"][0])


def test_each_layer_is_listed_above_those_that_it_uses() -> None:
    listed = [folder.strip("`/") for folder, *_ in table("architecture.md", "folder")]
    uses = dict(re.findall(r"add_layer\((\S+).*? USES (.*?) PRIVATE", file.read_text())[0]
                for file in (SOURCE_DIR / "src").rglob("layer.cmake"))
    assert sorted(listed) == sorted(uses)
    for position, (folder, _, _, start) in enumerate(table("architecture.md", "folder")):
        above = {part for layer in listed[:position] for part in layer.split("/")}
        assert not above & set(uses[listed[position]].split()), folder
        assert (SOURCE_DIR / "src" / listed[position] / start.strip("`")).is_file()
