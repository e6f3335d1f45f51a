"""What the report and the progress lines show of capped runs, on a history worked out by hand."""

import pytest

import racing
from racing._api.setups import setup_from_arguments
from racing._history.records import Candidate, Decision, Evaluation, Round
from racing._progress.lines import speed_lines
from racing._report.run import render_sections
from racing._report.run_time import speed_up
from racing._store import read_run
from tests.scenes import play_capped

NAMES = ["default", "fast", "slow"]
DEFAULT, FAST, SLOW = range(3)
CUTOFF = 100


def run_of(*rounds):
    """A round maps each candidate and block to a status and the seconds. `fast` leads."""
    keys = {"instances": range(4), "budget": {"target_seconds": 999}, "hold_back": False}
    keys |= {"cost": "time", "timeout": CUTOFF, "par": 10, "capping": True}
    run = setup_from_arguments(print, keys | {"candidates": dict.fromkeys(NAMES)}).new_run()
    for name in NAMES:
        run.history.apply(Candidate(name, {}))
    for number, cells in enumerate(rounds, 1):
        caps = tuple(took if status == "capped" else CUTOFF for status, took in cells.values())
        run.history.apply(Round(number, "race", tuple(cells), (DEFAULT, FAST, SLOW), caps))
        for (cell, (status, took)), cap in zip(cells.items(), caps, strict=True):
            cost = took if status in ("ok", "capped") else None
            run.history.apply(Evaluation(*cell, number, cell[1], 1, status, cost, took, None, cap))
        run.history.apply(Decision(number, leader=FAST))
    return run


@pytest.fixture
def run():
    """200 s in 8 runs. `fast` is capped on block 1, and then finishes under a higher cap."""
    first = {
        (DEFAULT, 0): ("ok", 20),
        (DEFAULT, 1): ("ok", 40),
        (FAST, 0): ("ok", 5),
        (FAST, 1): ("capped", 8),
        (SLOW, 0): ("capped", 2),
        (SLOW, 1): ("capped", 10),
    }
    return run_of(first, {(FAST, 1): ("ok", 15), (SLOW, 2): ("timeout", 100)})


def test_the_speed_up_and_where_the_time_went(run, page):
    text = page(render_sections(run, ["time"])["time"]).text
    assert "Speed-up over the default 3× " in text
    assert "on 2 blocks. These chose the best one" in text
    assert "Runs capped 38%" in text
    assert "Finished runs 40%: 1 min 20 s in 4 runs" in text
    assert "Capped runs 10%: 20 s in 3 runs Time-outs 50%: 1 min 40 s in 1 run" in text
    assert list(speed_lines(run)) == [
        "Speed-up over the default: 3× on 2 blocks.",
        "38% of runs capped. Spent 40% on finished runs, 10% on capped runs, 50% on time-outs.",
    ]


def test_a_capped_run_is_a_lower_bound_and_neither_a_failure_nor_a_lead(run, page):
    sections = {name: page(html) for name, html in render_sections(run).items()}
    rows = {row[0]: row[3:6] for row in sections["standings"].rows}
    assert rows["slow"] == ["1", "≥ 337.333", "≥ -4"]
    assert rows["default"] == ["0", "30", "+20"]
    assert "1 of 8 evaluations failed" in sections["failures"].text
    assert "8 on the race" in sections["budget"].text
    assert {"≥ 2", "≥ 10"} <= {cell for row in sections["instances"].rows for cell in row}
    tones = [each.get("class") for tag, each in sections["instances"].tags if tag == "td"]
    assert (tones.count("ahead"), tones.count("behind")) == (0, 2)


def test_a_speed_up_claims_no_more_than_the_caps_allow(page):
    run = run_of(
        {
            (DEFAULT, 0): ("capped", 20),
            (DEFAULT, 1): ("ok", 90),
            (FAST, 0): ("ok", 8),
            (FAST, 1): ("capped", 1),
            (SLOW, 1): ("ok", 31),
        }
    )
    gain = speed_up(run.history)
    assert f"{gain} {gain.basis}" == "≥ 2.5× on 1 block, without 1 that it did not finish"
    gaps = {row[0]: row[5:6] for row in page(render_sections(run)["standings"]).rows}
    assert (gaps["default"], gaps["slow"]) == (["–"], ["≤ +30"])


def test_a_time_out_of_the_leader_counts_against_its_speed_up():
    run = run_of({(DEFAULT, 0): ("ok", 50), (FAST, 0): ("timeout", 100)})
    assert str(speed_up(run.history)) == "0.05×"


def test_a_run_about_quality_shows_no_run_time(raced, section):
    assert section(raced[0], "time").text == ""


def test_a_lower_bound_below_one_is_no_speed_up():
    run = run_of({(DEFAULT, 0): ("capped", 5), (FAST, 0): ("ok", 8)})
    assert speed_up(run.history) is None


def test_the_final_speed_up_is_the_ratio_of_the_means_in_the_verdict(tmp_path):
    candidates = {"default": {"level": 1}, "fast": {"level": 0}}
    options = {"capping": True, "max_cap": 1e6, "budget": 60, "validation": 7, "out": tmp_path}
    verdict = play_capped(racing.Race(candidates, range(25), **options)).verdict
    assert verdict.block_count % verdict.instance_count
    factor = speed_up(read_run(tmp_path).history).factor
    assert factor == pytest.approx(verdict.baseline_cost / verdict.cost)
