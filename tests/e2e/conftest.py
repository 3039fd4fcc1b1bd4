from collections.abc import Iterator

import pytest

from rig import Rig


@pytest.fixture
def rig(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Rig]:
    """Fails the test if any fake instrument saw one of its rules broken, or if a program crashed."""
    # Not named after the test: the path is in the logs, where tests look for words.
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        yield rig
    assert rig.violations() == []
