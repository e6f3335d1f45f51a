import pytest


@pytest.fixture
def saved(tmp_path):
    """Save text as a file, and give its path."""

    def save(text, encoding="utf-8"):
        path = tmp_path / "results.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save
