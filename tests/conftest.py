import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of published tables and reference values, which a user's clone does not have."""
    folder = os.environ.get("RACING_SHARED")
    if not folder:
        pytest.skip("RACING_SHARED is not set")
    return Path(folder)
