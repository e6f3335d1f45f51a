from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import racing
from racing._service import readings
from racing._service.catalog import Catalog
from racing._service.readings import Reader
from tests.scenes import DropsNobody, field, noisy


@pytest.fixture
def reads(monkeypatch):
    """The folders that were read in full."""
    folders, read_run = [], readings.read_run
    monkeypatch.setattr(readings, "read_run", lambda each: folders.append(each) or read_run(each))
    return folders


def store_run(folder, budget):
    racing.race(noisy, field(2), range(5), budget=budget, rule=DropsNobody(), workers=0, out=folder)
    return Catalog(folder.parent).describe(folder.name, folder)


def test_all_who_ask_share_one_reading_until_the_run_changes(root, reads):
    reader, folder = Reader(), root / "run"
    run = store_run(folder, 20)
    with ThreadPoolExecutor(20) as pool:
        list(pool.map(reader.reading, [run] * 20, [folder] * 20))
    assert len(reads) == 1
    assert reader.reading(store_run(folder, 40), folder).result["evaluation_count"] == 40


def test_a_running_run_is_read_at_a_pace_but_its_end_at_once(root, reads, monkeypatch):
    monkeypatch.setattr(readings, "_LEAST_SECONDS_BETWEEN", 1000)
    reader, folder = Reader(), root / "run"
    run = store_run(folder, 20)
    for moment in "123":
        reader.reading(replace(run, state="running", updated_at=moment), folder)
    assert len(reads) == 1
    reader.reading(run, folder)
    assert len(reads) == 2


def test_only_large_runs_are_read_ahead(root, reads, monkeypatch):
    monkeypatch.setattr(readings, "_LARGE", 30)
    monkeypatch.setattr(readings, "_MOST_SECONDS_AT_START", 100)
    store_run(root / "small", 20)
    reader, large = Reader(), store_run(root / "large", 40)
    with readings.reading_ahead(reader, Catalog(root), root):
        assert reads == [root / "large"]
        reader.reading(large, root / "large")
        assert len(reads) == 1


def test_evaluations_on_test_instances_are_counted_apart_from_the_budget(root):
    options = {"rule": DropsNobody(), "test_instances": [7, 8, 9], "validation": 3, "workers": 0}
    racing.race(noisy, field(2), range(5), budget=20, out=root / "run", **options)
    progress = Catalog(root).describe("run", root / "run").progress
    assert (progress.evaluation_count, progress.budget, progress.on_top) == (26, 20, 6)
