import subprocess
import sys

import pytest

import racing
from racing._report.run import write_report
from racing._store import read_run

PAIR = {"one": {"x": 1}, "two": {"x": 2}}


def race(target, folder):
    return racing.race(target, PAIR, [1, 2], budget=30, workers=0, out=folder)


def test_a_failed_run_leaves_a_report_with_its_error(tmp_path):
    with pytest.raises(racing.TargetError):
        race(lambda c, i, s: 1 / 0, tmp_path)
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "it failed: Every evaluation of the first round failed" in report
    assert "ZeroDivisionError" in report


def test_an_interrupted_run_leaves_a_report(tmp_path):
    def target(config, instance, seed):
        raise KeyboardInterrupt

    assert not race(target, tmp_path).finished
    assert "evaluations: interrupted." in (tmp_path / "report.html").read_text("utf-8")


def test_ask_and_tell_leaves_a_report_when_closed_and_when_done(tmp_path):
    racing.Race(PAIR, [1, 2], budget=30, out=tmp_path).close()
    assert "Stopped after 0 evaluations" in (tmp_path / "report.html").read_text("utf-8")
    run = racing.Race(PAIR, [1, 2], budget=30, out=tmp_path)
    while not run.done:
        for job in run.ask():
            run.tell(job, job.config["x"])
    assert "Recommended: one" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("fault", [KeyError("oops"), KeyboardInterrupt()])
def test_a_fault_in_reporting_costs_only_the_report(tmp_path, monkeypatch, caplog, fault):
    def broken(run):
        raise fault

    monkeypatch.setattr("racing._report.run.file.render_report", broken)
    (tmp_path / "report.html").write_text("of an earlier state")
    assert race(lambda c, i, s: c["x"], tmp_path).best.name == "one"
    assert f"racing report {tmp_path}" in caplog.text
    assert not (tmp_path / "report.html").exists()


def test_a_write_that_fails_halfway_leaves_the_old_report_whole(raced, tmp_path, monkeypatch):
    def fill_the_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "report.html"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", fill_the_disk)
    with pytest.raises(OSError, match=r"report\.html"):
        write_report(read_run(raced[0]), tmp_path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_report_loads_no_slow_library(raced):
    code = (
        "import sys; from racing._cli import main; main(['report', sys.argv[1]]); "
        "print({'matplotlib', 'pandas', 'scipy.stats', 'ray'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", code, raced[0]], text=True)
    assert output.splitlines()[-1] == "set()"
