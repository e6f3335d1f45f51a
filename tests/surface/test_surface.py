"""A program written against a release keeps working in every later one."""

import pkgutil

import pytest

import racing
import stats
from tests.surface.snapshot import PARTS, current, promised


@pytest.mark.parametrize("part", PARTS)
def test_nothing_promised_is_removed_or_changed(part):
    assert sorted(promised(part) - current(part)) == [], "Users rely on these. Bring them back."


@pytest.mark.parametrize("part", PARTS)
def test_nothing_becomes_public_by_accident(part):
    advice = "Make these private, or promise them for good with `python -m tests.surface`."
    assert sorted(current(part) - promised(part)) == [], advice


@pytest.mark.parametrize("package", [racing, stats], ids=["racing", "stats"])
def test_every_submodule_is_private(package):
    names = [module.name for module in pkgutil.iter_modules(package.__path__)]
    assert names
    assert [name for name in names if not name.startswith("_")] == []
