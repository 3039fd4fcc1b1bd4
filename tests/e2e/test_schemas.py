"""The JSON Schemas against the loader. tests/unit/config/schema_test.cpp checks that they are up to date."""

import json
from pathlib import Path
from typing import Any

import jsonschema
import pytest
import yaml

from rig import Rig

ROOT = Path(__file__).resolve().parents[2]
SCHEMAS = {path.name: json.loads(path.read_text()) for path in (ROOT / "schemas").glob("*.json")}
SITE = "lines: {a: {port: tty, %s}}\ndevices: {d: {line: a, map: icon-c400, %s}}"
MAP = "name: Meter\npoints: {level: {%s}}"


def with_text_keys(value: Any) -> Any:
    """An editor sees YAML as JSON, whose keys are all text."""
    if isinstance(value, dict):
        return {str(key): with_text_keys(each) for key, each in value.items()}
    return [with_text_keys(each) for each in value] if isinstance(value, list) else value


def complaints(kind: str, text: str) -> list[str]:
    validator = jsonschema.Draft7Validator(SCHEMAS[f"{kind}.schema.json"])
    best = jsonschema.exceptions.best_match(validator.iter_errors(with_text_keys(yaml.safe_load(text))))
    return [f"{list(best.absolute_path)}: {best.message[:200]}"] if best else []


@pytest.mark.parametrize("name", ["site.schema.json", "map.schema.json"])
def test_the_schema_is_valid(name: str) -> None:
    jsonschema.Draft7Validator.check_schema(SCHEMAS[name])


@pytest.mark.parametrize("file", sorted((ROOT / "devicemaps").glob("*.yaml")), ids=lambda file: file.stem)
def test_a_shipped_map_fits_the_schema(file: Path) -> None:
    assert complaints("map", file.read_text()) == []


@pytest.mark.parametrize("name", ["config.yaml", "demo.yaml"])
def test_an_example_site_fits_the_schema(name: str) -> None:
    assert complaints("site", (ROOT / "config" / name).read_text()) == []


@pytest.mark.parametrize(
    ("kind", "text", "is_valid"),
    [
        ("site", SITE % ("parity: E, baud: '19200'", "address: 0x0A, interval: 1.5 s"), True),
        ("site", SITE % ("", "address: 1, points: {temperature: {deadband: 0.5}}"), True),
        ("site", "x-anything: 1\n" + SITE % ("", "address: 1, modbus: {timeout: 2s}"), True),
        ("site", SITE % ("buad: 9600", "address: 1"), False),
        ("site", SITE % ("parity: mark", "address: 1"), False),
        ("site", SITE % ("stop_bits: 3", "address: 1"), False),
        ("site", SITE % ("", "address: 256"), False),
        ("site", SITE % ("", "interval: 1s"), False),
        ("site", SITE % ("", "address: 1, interval: 5"), False),
        ("site", SITE % ("", "address: 1, points: {temperature: {dedband: 0.5}}"), False),
        ("map", MAP % "register: 40001, enum: {0: off, 1: on}, access: rw", True),
        ("map", MAP % "table: input, address: 65536", False),
        ("map", MAP % "register: 40001, type: float", False),
        ("map", MAP % "register: 40001, cases: [{scale: 2}]", False),
        ("map", "points: {level: {register: 40001}}", False),
    ],
)
def test_the_schema_and_the_loader_agree(rig: Rig, tmp_path: Path, kind: str, text: str, is_valid: bool) -> None:
    file = tmp_path / "sample.yaml"
    file.write_text(text)
    result = rig.run("check", "--config", str(file)) if kind == "site" else rig.run("maps", str(file))
    assert result.returncode == (0 if is_valid else 78)
    assert (complaints(kind, text) == []) == is_valid
