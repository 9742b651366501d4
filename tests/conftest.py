import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=15)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def recordings():
    """The folder of real recordings, which are not part of the repository."""
    folder = os.environ.get("PTT_RECORDINGS")
    if not folder:
        pytest.skip("needs real recordings: set PTT_RECORDINGS to their folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def project():
    return Path(__file__).parent.parent
