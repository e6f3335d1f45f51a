"""`progress=` in scripts. tests/examples/test_notebook.py has it on a real kernel."""

import io
import re
import sys

import pytest

import racing
from racing._progress import lines
from racing._progress.terminal import TerminalProgress
from tests.scenes import cube, field, noisy


class Screen(io.StringIO):
    def isatty(self):
        return True

    @property
    def text(self):
        return re.sub(r"\x1b\[[\d;?]*\w", "", self.getvalue())


@pytest.fixture
def open_screen(monkeypatch):
    def replace_stderr():
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(TerminalProgress, "seconds_between_updates", 0)
        monkeypatch.setattr(lines, "_MOST_SHARE_OF_TIME", 1e9)
        monkeypatch.setattr(sys, "stderr", Screen())
        return sys.stderr

    return replace_stderr


def race(target=noisy, **options):
    return racing.race(target, field(2, gap=9), range(5), budget=12, workers=0, **options)


def test_a_pipe_gets_progress_only_if_it_is_asked_for_and_then_as_plain_lines(capfd):
    race()
    assert capfd.readouterr() == ("", "")
    result = race(progress=True)
    out, err = capfd.readouterr()
    assert out == "" and "\x1b" not in err
    assert err.startswith("Race 2 candidates, to minimize the cost, with 12 evaluations.\n")
    assert err.endswith(f" s. Best: l0, with mean cost {result.best.cost:.6g}.\n")


def test_a_terminal_gets_progress_unless_it_is_turned_off(open_screen):
    screen = open_screen()
    race(progress=False)
    assert screen.text == ""
    race()
    assert "━" in screen.text and re.search(r"5 of 12 evaluations, up to .* s left", screen.text)
    assert re.search(r"l0 +\d .* best +level=0", screen.text)
    assert sys.stderr is screen


def test_what_a_script_prints_to_a_pipe_or_logs_stays_there(open_screen, capsys, caplog):
    def interrupt(result):
        print("mine")
        raise KeyboardInterrupt

    screen = open_screen()
    race(callback=interrupt)
    assert capsys.readouterr().out == "mine\n" and "mine" not in screen.text
    assert caplog.messages == ["The run was interrupted. This is the result so far."]
    assert "Interrupted after 10 evaluations" in screen.text


def test_a_run_inside_a_target_draws_nothing_and_a_failed_one_frees_the_screen(open_screen):
    screen = open_screen()
    with pytest.raises(racing.TargetError):
        race(lambda *_: 1 / 0)
    assert "Failed after 10 evaluations" in screen.text
    race(lambda *_: race().best.cost)
    assert screen.text.count("Race 2 candidates") == 2


def test_the_table_shows_what_is_known_in_the_first_round_of_a_tuning(open_screen):
    costs = []

    def target(config, instance, seed):
        if len(costs) == 12:
            raise KeyboardInterrupt
        costs.append(round(config["x0"], 3))
        return costs[-1]

    screen = open_screen()
    result = racing.tune(target, cube(1), range(5), budget=100, workers=0)
    assert set(result.evaluations["round"]) == {1} and result.best.cost == min(costs)
    rows = re.findall(r"c\d+ +(\d+) +(\S+) .*(best|live)", screen.text.rpartition("candidate ")[2])
    assert rows[0] == ("1", str(min(costs)), "best") and len(rows) == 8
    assert not re.search(r"c\d+ +0 ", screen.text)


def test_a_word_in_place_of_a_boolean_is_refused():
    with pytest.raises(racing.InputError, match="progress: must be True, False or None"):
        race(progress="off")
