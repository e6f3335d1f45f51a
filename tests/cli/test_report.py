import html
import re
import shlex
from pathlib import Path

import pytest

from racing._cli import main

TABLE = "problem,old,new\n" + "".join(f"p{i},{10 + 2 * i},{i}\n" for i in range(8))


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)
    Path("my race.yaml").write_text("target: {table: t.csv}\n")


@pytest.mark.parametrize("given", ["out", "out/run.sqlite"])
def test_run_names_its_report_and_report_rebuilds_it(project, capsys, given):
    assert main(["run", "my race.yaml", "--out", "out"]) == 0
    out, err = capsys.readouterr()
    assert "Report: out/report.html" in err
    assert "report.html" not in out
    report = Path("out/report.html")
    first = report.read_bytes()
    report.unlink()
    assert main(["report", given]) == 0
    assert capsys.readouterr().out == "out/report.html\n"
    assert report.read_bytes() == first


def test_the_command_in_the_report_repeats_the_run(project, capsys):
    main(["run", "my race.yaml", "--out", "a", "--seed", "7", "--budget", "14", "--width", "4"])
    command = re.search(r"racing (run .*)</pre>", Path("a/report.html").read_text("utf-8"))[1]
    assert main([*shlex.split(html.unescape(command)), "--out", "b"]) == 0

    def evaluations(folder):
        capsys.readouterr()
        main(["export", folder])
        return [line.split(",")[:7] for line in capsys.readouterr().out.splitlines()]

    assert evaluations("a") == evaluations("b")


def test_a_failed_run_names_its_report_too(project, capsys):
    spec = "target: {command: './none {parameters}'}\ninstances: [1]\nbudget: 9\n"
    Path("bad.yaml").write_text(spec + "candidates: {a: {x: 1}, b: {x: 2}}\n")
    assert main(["run", "bad.yaml", "--out", "out", "--workers", "0"]) == 1
    assert "Report: out/report.html" in capsys.readouterr().err
    assert main(["report", "out"]) == 0
    assert "There is no file ./none" in Path("out/report.html").read_text("utf-8")


def test_a_folder_without_a_run_is_bad_input(project, capsys):
    assert main(["report", "."]) == 2
    assert "There is no run in ." in capsys.readouterr().err
    assert not Path("report.html").exists()
