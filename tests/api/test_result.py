"""`best.cost`, `standings`, and the page that a notebook shows."""

import math
import pickle
from html import escape

import pytest

import racing
from tests.scenes import DropsNobody, bowl, cube, field, noisy, play_capped


def flaky(config, instance, seed):
    return math.nan if instance == 3 and config["level"] else noisy(config, instance, seed)


RUNS = {
    "race": lambda: racing.race(noisy, field(5, gap=1), range(8), budget=90, workers=0),
    "maximised, with failures": lambda: racing.race(
        flaky, field(3, 9), range(8), budget=60, workers=0, direction="maximize", rule=DropsNobody()
    ),
    "tuning": lambda: racing.tune(bowl, cube(2), range(8), budget=60, workers=0),
    "capped": lambda: play_capped(
        racing.Race(field(6, 0.5), range(10), budget=60, capping=True, max_cap=10**5)
    ),
}


@pytest.mark.parametrize("kind", RUNS)
def test_the_standings_agree_with_the_evaluations(kind):
    result = RUNS[kind]()
    table = result.standings.set_index("candidate")
    runs = result.evaluations.query("stage != 'validation'")
    runs = runs.drop_duplicates(["candidate", "instance", "seed"], keep="last")
    assert sorted(table.index) == sorted(set(runs.candidate))
    assert list(table.index[: len(result.survivors)]) == result.survivors
    assert (table.state.iloc[0], table.cost.iloc[0]) == ("best", result.best.cost)
    assert all(table.state[each.candidate] == each.reason for each in result.eliminations)
    costs = runs.pivot_table("counted_cost", ["instance", "seed"], "candidate")
    for name, own in runs.groupby("candidate"):
        row = table.loc[name]
        assert (row.blocks, row.failures) == (len(own), sum(own.status == "failed"))
        assert row.cost == pytest.approx(own.counted_cost.mean())
        assert row.is_lower_bound == any(own.counts_as == "at least")
        assert row.filter(like="config.").to_dict() == own.filter(like="config.").iloc[0].to_dict()
        if name == result.best.name or not (row.is_lower_bound and table.is_lower_bound.iloc[0]):
            gap = (costs[name] - costs[result.best.name]).mean()
            assert row.gap == pytest.approx(gap, nan_ok=True)
    assert pickle.loads(pickle.dumps(result)) == result


def test_before_the_first_decision_candidates_are_compared_on_their_own_blocks():
    race = racing.Race(field(3, gap=1), [0, 1000], budget=50, direction="maximize")
    assert race.result().standings.blocks.tolist() == [0, 0, 0]
    assert "Recommended" not in race.result()._repr_html_()
    jobs = {(job.candidate, job.instance): job for job in reversed(race.ask())}

    def tell(*cells):
        for cell in cells:
            race.tell(jobs[cell], jobs[cell].config["level"] + cell[1])
        return race.result()

    alone = tell(("l0", 1000))
    result = tell(("l0", 0), ("l1", 0))
    assert alone.best is None and alone.standings.blocks.tolist() == [1, 0, 0]
    assert (result.best.name, result.best.cost) == ("l1", 1)
    assert result.standings.candidate.tolist() == result.survivors == ["l1", "l0", "l2"]


def test_the_page_has_the_verdict_the_best_config_and_the_leaders_and_text_stays_text():
    def target(config, instance, seed):
        if config["<key>"] == "<fails>":
            raise ValueError("<error>")
        return noisy(config, instance, seed)

    candidates = {
        "<name>": {"level": 0, "<key>": '"><value>'},
        "default": {"level": 9, "<key>": "<fails>"},
        **{f"c{n}": {"level": 9, "<key>": "x" * 10_000} for n in range(20)},
    }
    result = racing.race(target, candidates, range(5), budget=140, workers=0)
    page = result._repr_html_()
    for text in ("<name>", "<key>", "<value>", "<error>"):
        assert text not in page and escape(text) in page
    assert escape(result.verdict.text.partition(". ")[0]) in page
    assert "Recommended: &lt;name&gt;" in page and "first 8 of 22 candidates" in page
    assert len(page) < 15_000


def test_a_stopped_search_goes_on_to_its_ablation_and_the_page_has_that_too():
    options = {"candidates": {"default": {"x0": 0.9, "x1": 0.9}}, "ablation": 30, "workers": 0}
    result = racing.tune(bowl, cube(2), range(8), budget=100, callback=lambda _: True, **options)
    assert result.finished and "callback" in result.stop_reason
    assert set(result.ablation.parameter) == {"x0", "x1"}
    assert "Simplest: " in result._repr_html_()
