import os
from collections.abc import Iterator

import pytest

from rig import Rig


@pytest.fixture(autouse=True)
def no_sanitizer_report(tmp_path_factory: pytest.TempPathFactory, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    """Fails the test on a report from any program that it starts, however indirectly. See scripts/sanitize."""
    folder = tmp_path_factory.mktemp("reports")
    for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"):
        monkeypatch.setenv(name, f"{os.environ.get(name, '')}:log_path='{folder}/report'")
    yield
    reports = [file.read_text(errors="replace") for file in folder.iterdir()]
    if reports:
        pytest.fail("\n".join(reports), pytrace=False)


@pytest.fixture
def rig(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Rig]:
    """Fails the test if any fake instrument saw one of its rules broken, or if a program crashed."""
    # Not named after the test: the path is in the logs, where tests look for words.
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        yield rig
    assert rig.violations() == []
