from pathlib import Path

import pytest

from racing._errors import InputError
from racing._formats.instances import MAX_INSTANCES, find_instances, wrap_instances


@pytest.fixture
def find(project, tmp_path):
    for name in ("i10.tsp", "i2.tsp", "with space.tsp", ".hidden", "deep/i1.tsp"):
        project(f"home [1]/data/{name}", "")
    return lambda given: find_instances(given, tmp_path / "home [1]", "instances")


def ids(instances):
    return [each.id for each in instances]


def test_a_glob_gives_files_in_natural_order_with_absolute_values(find):
    found = find("data/*.tsp")
    assert ids(found) == ["data/i2.tsp", "data/i10.tsp", "data/with space.tsp"]
    assert all(Path(each.value).is_absolute() and Path(each.value).exists() for each in found)


def test_a_folder_gives_all_files_below_it_but_hidden_ones(find):
    assert ids(find("data/")) == [
        "data/deep/i1.tsp",
        "data/i2.tsp",
        "data/i10.tsp",
        "data/with space.tsp",
    ]


def test_a_list_file_may_have_comments_arguments_and_paths_from_either_folder(find, project):
    project(
        "home [1]/data/list.txt",
        "# mine\ni2.tsp --size 5  # why\n\ndata/with space.tsp\ndeep\\i1.tsp\nsphere\n",
    )
    found = find({"list": "data/list.txt"})
    assert [(Path(each.value).name, each.args, each.is_file) for each in found] == [
        ("i2.tsp", ("--size", "5"), True),
        ("with space.tsp", (), True),
        ("i1.tsp", (), True),
        ("sphere", (), False),
    ]


def test_a_missing_file_in_a_list_is_named_with_its_line(find, project):
    project("home [1]/list.txt", "data/i2.tsp\ndata/i3.tsp\n")
    with pytest.raises(InputError, match=r"list.txt:2: there is no file data/i3.tsp"):
        find({"list": "list.txt"})


def test_entries_are_values_files_or_described(find):
    found = find(
        [5, 5, {"size": 3}, "data/i2.tsp", {"id": "big", "path": "data/i10.tsp", "args": "-n 1"}]
    )
    assert ids(found) == ["5", "5 (2)", "#3", "data/i2.tsp", "big"]
    assert [each.value for each in found[:3]] == [5, 5, {"size": 3}]
    assert found[4].args == ("-n", "1")


@pytest.mark.parametrize("more", [{}, {"folder": "data"}])
def test_too_long_a_list_is_refused_before_any_line_is_looked_up(find, project, more):
    project("home [1]/list.txt", "'data/missing.tsp\n" * (MAX_INSTANCES + 1))
    with pytest.raises(InputError, match=r"list.txt: there are more than 1,000,000"):
        find({"list": "list.txt", **more})


def test_too_many_entries_are_refused_before_any_is_looked_up(find):
    with pytest.raises(InputError, match="more than 1,000,000"):
        find(["data/missing.tsp"] * (MAX_INSTANCES + 1))
    with pytest.raises(InputError, match="more than 1,000,000"):
        wrap_instances(range(10**12), "instances")


def test_comments_and_empty_lines_do_not_count_towards_the_limit(find, project):
    project("home [1]/list.txt", "sphere\n" + " # no\n\n" * (MAX_INSTANCES // 2 + 1))
    assert ids(find({"list": "list.txt"})) == ["sphere"]


def test_a_list_may_hold_globs_and_a_file_that_two_match_counts_once(find):
    found = find(["data/deep/*", 7, "data/i?.tsp", "data/**/i*.tsp", "2*n/3", "d*"])
    assert ids(found) == ["data/deep/i1.tsp", "7", "data/i2.tsp", "data/i10.tsp", "2*n/3", "d*"]
    found = find([{"path": "data/i*.tsp", "args": "-v"}])
    assert ids(found) == ["data/i2.tsp -v", "data/i10.tsp -v"]
    with pytest.raises(InputError, match=r"instances\[1\]: no file matches data/\*.mps"):
        find(["data/*.tsp", "data/*.mps"])


def test_every_unknown_key_of_an_entry_is_reported(find):
    with pytest.raises(InputError, match=r"(?s)\.idd: unknown key.*\.arg: unknown key"):
        find([{"path": "data/i2.tsp", "idd": 1, "arg": 2}])
