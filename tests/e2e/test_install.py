"""`cmake --install`, the man page and the completion. The package, service and image have slow checks in scripts/."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from rig.bench import BINARY, SOURCE_DIR

pytestmark = pytest.mark.skipif(not (BINARY.parent / "cmake_install.cmake").exists(), reason="not in a build folder")


def output_of(*command: str | Path, **environment: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd="/",
                          env={"PATH": os.environ["PATH"], **environment}).stdout


def install(prefix: Path | str, **environment: str) -> None:
    # Installs from one build folder share files in it, so workers take turns.
    # Naming the one component spares the install_manifest.txt of a real install.
    output_of("flock", BINARY.parent, "cmake", "--install", BINARY.parent, "--prefix", prefix,
              "--component", "Unspecified", **environment)


@pytest.fixture
def prefix(tmp_path: Path) -> Path:
    install(tmp_path / "any prefix")
    return tmp_path / "any prefix"


def commands() -> list[str]:
    found = re.findall(r"^  ([a-z-]+)  ", output_of(BINARY, "--help").partition("Subcommands:")[2], re.MULTILINE)
    assert {"run", "check", "maps", "simulate"} <= set(found)
    return found


def options_of(command: str) -> set[str]:
    return set(re.findall(r"^  (?:-\w,)?(--[a-z0-9-]+)", output_of(BINARY, command, "--help"), re.MULTILINE))


def completions(*words: str) -> set[str]:
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _rtu2mqtt; echo "${COMPREPLY[@]}"'
    return set(output_of("bash", "-c", script, SOURCE_DIR / "packaging/completion.bash", BINARY, *words).split())


def test_the_installed_program_uses_the_maps_of_its_prefix(prefix: Path) -> None:
    maps = prefix / "share/rtu2mqtt/devicemaps"
    assert (maps / "simulation/icon-c400.yaml").exists()
    (maps / "icon-c400.yaml").rename(maps / "only-here.yaml")
    listed = output_of(prefix / "bin/rtu2mqtt", "maps")
    assert "only-here" in listed and "icon-c400" not in listed


def test_the_site_file_is_valid_and_a_second_install_leaves_it_alone(prefix: Path) -> None:
    site = prefix / "etc/rtu2mqtt/config.yaml"
    output_of(prefix / "bin/rtu2mqtt", "check", "--config", site)
    site.write_text("mine")
    install(prefix)
    assert site.read_text() == "mine"


@pytest.mark.parametrize("chosen, site_folder", [("/usr", "/etc"), ("/usr/local", "/etc"), ("/opt/r", "/opt/r/etc")])
def test_the_unit_follows_the_prefix(tmp_path: Path, chosen: str, site_folder: str) -> None:
    install(chosen, DESTDIR=str(tmp_path))
    unit = Path(f"{tmp_path}{chosen}/lib/systemd/system/rtu2mqtt.service").read_text()
    assert f'ExecStart="{chosen}/bin/rtu2mqtt" run --config "{site_folder}/rtu2mqtt/config.yaml"\n' in unit
    assert Path(f"{tmp_path}{site_folder}/rtu2mqtt/config.yaml").exists()


def test_the_man_page_has_an_entry_for_every_option_of_every_command(prefix: Path) -> None:
    page = (prefix / "share/man/man1/rtu2mqtt.1").read_text().replace("\\-", "-")
    sections = dict(section.split("\n", 1) for section in page.split("\n.SS ")[1:])
    assert list(sections) == commands()
    for command, section in sections.items():
        assert set(re.findall(r"^\.TP\n.*?(--[a-z0-9-]+)", section, re.MULTILINE)) == options_of(command) - {"--help"}


def test_completion_offers_commands_options_choices_and_maps() -> None:
    assert completions("") == set(commands())
    for command in commands():
        assert completions(command, "--") == options_of(command)
    assert completions("run", "--log-level", "") == {"debug", "info", "warning", "error"}
    assert completions("maps", "han") == completions("simulate", "--map", "han") == {"hanna-hi510", "hanna-hi520"}
    assert completions("maps", "-c", "") == set(), "file names are left to the shell"
