"""What the build says on a system that lacks a library, and which packages the scripts install."""
import os
import subprocess
from pathlib import Path

from rig import SOURCE_DIR


def configure(folder: Path, *options: str, **environment: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["cmake", "-S", SOURCE_DIR, "-B", folder / "build", *options], capture_output=True, text=True,
                          env={"PATH": os.environ["PATH"], **environment})


def packages_of(release: str, *groups: str) -> set[str]:
    return set(subprocess.check_output(
        ["bash", "-c", 'source "$0"; packages_of "$@"', SOURCE_DIR / "scripts/lib/common.sh", release, *groups],
        text=True).split())


def test_every_missing_or_old_library_is_named_at_once_until_it_is_mended(tmp_path: Path) -> None:
    (tmp_path / "libmodbus.pc").write_text("Name: modbus\nDescription: old\nVersion: 3.0.8\n")
    (tmp_path / "CLI11Config.cmake").touch()
    (tmp_path / "CLI11ConfigVersion.cmake").write_text("set(PACKAGE_VERSION 1.9.1)\n")
    hide = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("yaml-cpp", "eclipse-paho-mqtt-c")]

    failed = configure(tmp_path, f"-DCLI11_DIR={tmp_path}", *hide, PKG_CONFIG_PATH=str(tmp_path))
    assert failed.returncode != 0
    assert failed.stderr.count("CMake Error") == 1
    assert [line.strip() for line in failed.stderr.splitlines() if "Debian package" in line or "apt " in line] == [
        "CLI11 is too old (1.9.1); 2.1 or newer is needed. Debian package: libcli11-dev",
        "yaml-cpp was not found; 0.7 or newer is needed. Debian package: libyaml-cpp-dev",
        "libmodbus is too old (3.0.8); 3.1.6 or newer is needed. Debian package: libmodbus-dev",
        "eclipse-paho-mqtt-c was not found; 1.3.11 or newer is needed. Debian package: libpaho-mqtt-dev",
        "sudo apt install libcli11-dev libyaml-cpp-dev libmodbus-dev libpaho-mqtt-dev"]

    mended = configure(tmp_path, "-UCLI11_DIR", "-UCMAKE_DISABLE_FIND_PACKAGE_*")
    assert mended.returncode == 0, mended.stderr


def test_with_no_library_at_all_the_build_names_each_one_that_the_scripts_install(tmp_path: Path) -> None:
    only_there = [f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("PACKAGE", "LIBRARY", "INCLUDE")]
    failed = configure(tmp_path, f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", *only_there, PKG_CONFIG_LIBDIR=str(tmp_path))
    named = set(failed.stderr.partition("sudo apt install")[2].splitlines()[0].split())
    assert {name for name in named if name.endswith("-dev")} == {
        name for name in packages_of("13", "build") if name.endswith("-dev")}


def test_a_package_can_be_limited_to_one_release() -> None:
    assert "python3-serial-asyncio" in packages_of("12", "test") - packages_of("13", "test")
    assert "python3-pymodbus" in packages_of("12", "test") & packages_of("13", "test")
