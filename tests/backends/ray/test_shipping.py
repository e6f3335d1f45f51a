"""What is sent to a node, and what it looks like there. test_cluster.py sends it for real."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import racing
from racing._api.spec_files import open_spec_file
from racing._backends import Workload
from racing._backends.ray import depot, manifest, parcels
from racing._backends.ray.depot import Depot
from racing._backends.ray.manifest import manifest_of
from racing._backends.ray.parcels import pack_files, unpack_files
from racing._targets.python import PythonTarget

REST = "\ninstances: ../instances/*\ncandidates: [{x: 1}, {x: 2}]\nbudget: 10\n"


@pytest.fixture
def workload(project):
    for name in ("work/solver", "work/data/table", "instances/a b.txt", "far/model", "far/other"):
        project(name, name, executable=True)

    def build(command="./solver", ship="true", target=None):
        target = target or f"command: '{command} {{parameters}}'"
        spec = project("work/race.yaml", f"target: {{{target}, ship: {ship}}}{REST}")
        with open_spec_file(spec, {}) as setup:
            return setup.workload

    return build


def files_of(workload):
    entries = manifest_of(workload).entries
    return {os.path.relpath(path) for path in entries if Path(path).is_file()}


def test_the_folder_and_instances_go_but_not_runs_secrets_or_environments(workload, project):
    for name in (".env", ".git/HEAD", "runs/a/run.sqlite", "env/pyvenv.cfg", "__pycache__/a.pyc"):
        project(f"work/{name}", "")
    project("work/.gitignore", "solver")
    os.mkfifo("work/pipe")
    Path("work/data/loop").symlink_to("..")
    Path("work/broken").symlink_to("nowhere")
    expected = {"work/race.yaml", "work/solver", "work/data/table", "instances/a b.txt"}
    assert files_of(workload()) == expected


def test_a_list_replaces_the_folder_and_named_files_always_go(workload):
    found = files_of(workload("./solver --model=../far/model", ship="[../far/other]"))
    assert found == {"work/solver", "far/model", "far/other", "instances/a b.txt"}


def test_a_script_outside_the_folder_brings_the_modules_beside_it(workload, project):
    project("far/solver.py", "")
    assert "far/other" in files_of(workload(target="python: '../far/solver.py:solve'"))


@pytest.mark.parametrize("program", ["/bin/sh", sys.executable])
def test_an_installed_program_is_required_and_not_copied(workload, program):
    found = manifest_of(workload(f"{program} solver"))
    assert program in set(found.required) - set(found.entries)


def test_nothing_goes_when_shipping_is_off(workload):
    assert files_of(workload(ship="false")) == set()


def test_a_listed_path_that_is_missing_is_named(workload):
    with pytest.raises(racing.InputError, match=r"target\.ship: there is no dta in"):
        manifest_of(workload(ship="[dta]"))


def test_a_large_folder_is_refused_unless_it_is_listed(workload):
    with Path("work/data/huge").open("wb") as file:
        file.truncate(manifest.MOST_BYTES + 1)
    with pytest.raises(racing.InputError, match=r"work holds more than 500 MB.*ship: false"):
        manifest_of(workload())
    assert "work/data/huge" in files_of(workload(ship="[data]"))


def test_files_arrive_whole_with_their_run_bit_and_paths_follow(workload, tmp_path, monkeypatch):
    monkeypatch.setattr(parcels, "PARCEL_BYTES", 4)
    original = workload(f"/bin/sh {tmp_path}/work/solver --model={tmp_path}/far/model /dev/null")
    found, root = manifest_of(original), str(tmp_path / "node")
    for parcel in pack_files(found.entries):
        unpack_files(parcel, root)
    moved = replace(found.mirror, root=root).relocate(original)
    there = f"{root}{tmp_path}"
    words = ["/bin/sh", f"{there}/work/solver", f"--model={there}/far/model", "/dev/null"]
    assert moved.target.line.words[:4] == words
    assert os.access(moved.target.cwd / "solver", os.X_OK)
    assert moved.instances[0].value == f"{there}/instances/a b.txt"
    assert Path(moved.instances[0].value).read_text() == "instances/a b.txt"


def test_a_node_unpacks_once_and_clears_away_only_what_dead_runs_left(tmp_path, monkeypatch):
    monkeypatch.setattr(depot.tempfile, "tempdir", str(tmp_path))
    dead, alive = Depot("dead"), Depot("alive")
    dead.leave()
    for old in (dead, alive):
        os.utime(old.folder, (0, 0))
    for _ in range(2):
        (new := Depot("new")).fill([[parcels.Piece("/file", 0o644, b"once")]])
        new.leave()
    assert Path(new.root, "file").read_text() == "once"
    assert (dead.folder.exists(), alive.folder.exists()) == (False, True)
    alive.leave()


def test_the_packages_inside_a_ray_on_pythonpath_stay_off_the_import_path(project, monkeypatch):
    bundled = project("modules/ray/thirdparty_files/psutil.py", "").parent
    monkeypatch.setitem(sys.modules, "ray", SimpleNamespace(__path__=[str(bundled.parent)]))
    sys.path[:0] = [str(bundled), str(bundled.parents[1])]
    import_path = manifest_of(Workload(PythonTarget(max), [], ship=False)).mirror.import_path
    assert (str(bundled) in import_path, str(bundled.parents[1]) in import_path) == (False, True)
