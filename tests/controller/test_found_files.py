"""Files that appear among the instances do not keep a run from resuming."""

import shutil
from pathlib import Path

import pytest

import racing
from tests.scenes import cube, field, noisy


@pytest.mark.parametrize("out", ["runs/a", "."])
def test_the_runs_own_files_are_no_instances(project, cli, out):
    spec = "target: {command: 'echo {instance} {seed}  {config.level}'}\ninstances: ./\n"
    project("a.yaml", f"{spec}candidates: {field(2)}\nbudget: 8")
    project("a.txt", "a")
    assert cli("run", "a.yaml", "--out", out, "--workers", 0).status == 0
    done = cli("run", "a.yaml", "--out", out, "--workers", 0, "--budget", 16)
    assert done.status == 0, done.err
    assert "run.sqlite" in done.err.partition("leaves out")[2]
    assert set(racing.load(out).evaluations.instance) == {"a.txt", "a.yaml"}


def writes_beside(config, instance, seed):
    Path(f"{instance}.log").write_text("")
    return float(Path(instance).read_text()) + seed % 5 / 10


@pytest.mark.parametrize(("job", "subject"), [(racing.race, field(3)), (racing.tune, cube(1))])
@pytest.mark.parametrize("pattern", ["{}", "{}/*", "ABSOLUTE/{}"])
def test_a_target_may_write_beside_its_instances(project, caplog, job, subject, pattern):
    def run(budget):
        given = pattern.replace("ABSOLUTE", str(Path.cwd()))
        options = {"test_instances": given.format("test"), "out": "run", "workers": 0}
        return job(writes_beside, subject, given.format("train"), budget=budget, **options)

    for name in ("train/1", "train/2", "test/3", "test/4"):
        project(name, name[-1])
    first, second = run(20), run(60)
    assert second.evaluation_count > first.evaluation_count
    table = second.evaluations
    assert [Path(each).name for each in table.instance] == [str(int(each)) for each in table.cost]
    assert "train/1.log" in caplog.text.partition("leaves out")[2]


def test_ask_and_tell_hands_out_the_stored_instances_after_a_move(project):
    def jobs(folder):
        data = Path(folder, "data").absolute()
        with racing.Race(field(2), data, budget=20, out=f"{folder}/run") as race:
            first, *rest = race.ask()
            race.tell(first, 1.0)
            return {Path(each.instance).name for each in rest}

    project("here/data/b", "b")
    jobs("here")
    project("here/data/a", "a")
    shutil.move("here", "there")
    assert jobs("there") == {"b"}


def test_a_removed_file_or_a_longer_list_is_still_refused(project):
    def race(instances, out):
        racing.race(noisy, field(2), instances, budget=8, out=out, workers=0)

    files = [project(f"data/{name}", name) for name in "ab"]
    race("data", "found")
    race(files[:1], "listed")
    with pytest.raises(racing.InputError, match="data/b was added"):
        race(files, "listed")
    files[0].rename("data/c")
    with pytest.raises(racing.InputError, match="data/a was removed"):
        race("data", "found")
