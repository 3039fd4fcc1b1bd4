from collections.abc import Iterator
from pathlib import Path

import pytest

from rig import Rig


@pytest.fixture
def rig(tmp_path: Path) -> Iterator[Rig]:
    """Fails the test if any fake instrument saw one of its rules broken, or if a program crashed."""
    with Rig(tmp_path) as rig:
        yield rig
    assert rig.violations() == []
