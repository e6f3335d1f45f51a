"""The source archive, and the wheel that is built from it, hold all that the product needs."""

import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def build(source, kind, folder):
    command = [sys.executable, "-m", "hatchling", "build", "--target", kind, "--directory", folder]
    subprocess.run(command, cwd=source, check=True, capture_output=True)
    return next(folder.iterdir())


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    with tarfile.open(build(ROOT, "sdist", folder / "sdist")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in 3.11.4
        archive.extractall(folder / "source")
    with zipfile.ZipFile(build(*(folder / "source").iterdir(), "wheel", folder / "wheel")) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def files_in(folder):
    found = (path for name in ("racing", "stats") for path in (folder / name).rglob("*"))
    return {path.relative_to(folder) for path in found if path.is_file() and path.suffix != ".pyc"}


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(unpacked_wheel):
    assert files_in(unpacked_wheel) == files_in(ROOT)
    assert {Path("racing/py.typed"), Path("stats/py.typed")} <= files_in(unpacked_wheel)
    tops = [path.name for path in unpacked_wheel.iterdir() if path.suffix != ".dist-info"]
    assert sorted(tops) == ["racing", "stats"]


def test_the_wheel_alone_starts_runs_and_reports_a_project(unpacked_wheel, tmp_path):
    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(unpacked_wheel)}
        command = [sys.executable, "-B", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert python("-c", "import racing; print(racing.__file__)").startswith(str(unpacked_wheel))
    python("-m", "racing", "init")
    assert python("-m", "racing", "run", "tune.yaml", "--budget", "60").startswith("Recommended: ")
    assert "Quality over budget" in (tmp_path / "runs/tune/report.html").read_text()
