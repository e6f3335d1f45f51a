import math
import random
import statistics

import pytest

import racing
from benchmarks.verdict import ASK_AND_TELL
from racing._api.setups import setup_from_arguments
from racing._controller import Controller, Listener
from racing._evaluation import Attempt
from racing._report.figures.export import figure_bytes
from racing._report.run import render_sections
from racing._report.run.pictures import PICTURES, picture_of
from racing._store import read_run
from tests.scenes import cube, play_capped

UNIT = {"range": [0.0, 1.0], "default": 0.9}
ODD = "<b>$a_1$"
SPACE = {
    "bowl": UNIT,
    ODD: {"choices": ["a", ODD, "crash"], "default": "a"},
    "idle_child": UNIT | {"when": "bowl < 0.5"},
    "fixed": {"choices": [1], "default": 1},
}


def truth(config):
    return (1 + 4 * (config["bowl"] - 0.3) ** 2) * (1 if config[ODD] == ODD else 1.5)


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """Without noise, on instances that differ vastly in scale."""

    def target(config, instance, seed):
        return None if config[ODD] == "crash" else 10**instance * truth(config)

    folder = tmp_path_factory.mktemp("tuned")
    options = {"budget": 120, "ablation": 40, "test_instances": [1.5, 1.6, 1.7, 1.8, 1.9]}
    return folder, racing.tune(target, SPACE, range(6), workers=0, out=folder, **options)


@pytest.fixture(scope="module")
def slow_switch():
    """Of eight parameters, one switch makes the solver 11 times slower and has all time-outs."""
    space = cube(7) | {"switch": {"choices": ["off", "on"]}}
    space = {
        name: each | {"default": each.get("choices", [0, 0.5])[1]} for name, each in space.items()
    }
    keys = {"parameters": space, "instances": range(12), "cost": "time", "timeout": 13}
    setup = setup_from_arguments(ASK_AND_TELL, keys | {"budget": 200})

    def attempt(task):
        time = random.Random(str(task)).lognormvariate(0, 0.4)
        time *= 11 if task.config["switch"] == "on" else 1
        return Attempt("ok", time, time) if time < 13 else Attempt("timeout", None, 13)

    with Controller(setup, None, Listener()) as controller:
        while tasks := controller.ask():
            controller.tell([(task, attempt(task)) for task in tasks])
    return controller.run


def marks(chart, label):
    return [point for each in chart.marks if each.label == label for point in each.points]


def test_a_slow_switch_is_named_first_with_its_bad_value_and_its_time_outs(slow_switch, page):
    text = page(render_sections(slow_switch, ["glance"])["glance"]).text
    runs = [each for each in slow_switch.history.calls() if each.block >= 0]
    count = sum(each.status == "timeout" for each in runs)
    sentence = "The best value of switch is off. With on, the cost is about "
    opening, _, rest = text.partition(sentence)
    assert "What matters? switch 100%" in opening or "What matters? switch 99" in opening
    assert 8 <= float(rest.partition(" times as high")[0]) <= 15
    assert f"{count} of the {count} time-outs came in the" in rest and "with switch = on" in rest


def test_solved_counts_the_runs_of_the_verdict_that_finished(slow_switch):
    history = slow_switch.history
    (chart,) = picture_of(slow_switch, "solved").charts
    for line, candidate in zip(chart.marks, (0, history.leader), strict=True):
        own = [each for each in history.calls() if each.block < 0 and each.candidate == candidate]
        times = sorted(each.cost for each in own if each.status == "ok")
        assert line.points[2::2] == [(time, count) for count, time in enumerate(times, 1)]
    assert chart.marks[0].points[-1][1] < chart.marks[1].points[-1][1] == chart.y.scale.high


def test_a_screened_config_is_not_said_to_be_behind_a_rival(tuned, section):
    reasons = [row[2] for row in section(tuned[0], "eliminations").rows if "place" in row[3]]
    assert reasons and all(each.startswith("not ") and "behind" not in each for each in reasons)


def test_values_marks_the_default_the_best_and_the_failures(tuned):
    result = tuned[1]
    charts = {each.title: each for each in picture_of(result._run, "values").charts}
    assert charts.keys() == {"bowl", ODD}
    ratio = truth({"bowl": 0.9, ODD: "a"}) / truth(result.best.config)
    assert marks(charts["bowl"], "the default") == [pytest.approx((0.9, ratio), rel=1e-3)]
    assert marks(charts[ODD], "the best") == [pytest.approx((1, 1), rel=1e-3)]
    assert {round(x) for x, _ in marks(charts[ODD], "failed")} == {2}
    for x, height in marks(charts["bowl"], "the model"):
        assert height == pytest.approx(1 + 4 * (x - 0.3) ** 2, rel=0.1)


def test_quality_and_versus_show_the_true_ratios(tuned):
    run = tuned[1]._run
    costs = {each.name: truth(each.config) for each in run.history.candidates}
    best = costs[tuned[1].best.name]
    leaders = picture_of(run, "quality").charts[0].marks[-1]
    assert len(leaders.points) > 1
    expected = [costs[name] / best for name in leaders.notes]
    assert [height for _, height in leaders.points] == pytest.approx(expected, rel=1e-3)
    expected = [
        (10 ** (1.5 + i / 10) * costs["default"], best / costs["default"]) for i in range(5)
    ]
    assert marks(picture_of(run, "versus").charts[0], "ahead") == [*map(pytest.approx, expected)]


def test_the_ablation_is_drawn_and_answers_why(tuned, section):
    folder, result = tuned
    lanes = picture_of(result._run, "ablation").lanes.lanes
    assert [each.bars[0][0] for each in lanes[1:]][-1] == pytest.approx(
        result.ablation.cost.iloc[-1]
    )
    assert lanes[1].bars[0][1] == lanes[0].lines[0][0]
    text = section(folder, "glance").text
    gain = 1 - truth(result.best.config) / truth({"bowl": 0.9, ODD: "a"})
    assert f"{ODD}: {ODD} was a" in text and f"{gain:.0%} lower" in text
    assert "as the ablation measured them" in text


def test_parallel_lines_cross_each_row_at_their_value(tuned):
    result = tuned[1]
    (chart,) = picture_of(result._run, "parallel").charts
    rows = dict(chart.y.ticks)
    places = {rows[y]: x for x, y in marks(chart, "the default")}
    assert places == {"bowl": 0.9, ODD: 0, "idle_child": chart.x.ticks[0][0]}


def test_each_plot_is_a_figure_with_the_points_of_the_report(tuned, page):
    folder, result = tuned
    figures = {kind: result.plot(kind) for kind in PICTURES if kind not in ("solved", "front")}
    (axes,), (chart,) = figures["versus"].axes, picture_of(result._run, "versus").charts
    assert [*map(tuple, axes.lines[-1].get_xydata())] == marks(chart, "ahead")
    assert b"&lt;b&gt;$a_1$" in figure_bytes(figures["importance"], "svg")
    assert figures["values"]._repr_png_().startswith(b"\x89PNG")
    assert ODD not in (folder / "report.html").read_text("utf-8")
    with pytest.raises(racing.InputError, match="This run has these plots: ablation, importance"):
        result.plot("solved")
    with pytest.raises(racing.InputError, match="Did you mean 'parallel'"):
        result.plot("paralel")


def test_a_capped_tuning_has_a_quality_curve_near_the_truth():
    def log_work(config):
        return 8 * math.log(3) * sum((value - 0.3) ** 2 for value in config.values())

    space = {name: each | {"default": 0.6} for name, each in cube(3).items()}
    tuning = racing.Tuning(space, range(10), capping=True, max_cap=1e7, budget=150)
    run = play_capped(tuning)._run
    truths = {each.name: log_work(each.config) for each in run.history.candidates}
    (chart,) = picture_of(run, "quality").charts
    leaders, best = chart.marks[-1], truths[run.history.candidates[run.history.leader].name]
    pairs = zip(leaders.notes, leaders.points, strict=True)
    errors = [abs(math.log(height) - truths[name] + best) for name, (_, height) in pairs]
    assert len(errors) > 1 and statistics.mean(errors) < 0.25


def test_a_default_far_from_every_leader_does_not_flatten_the_chart(tmp_path, section):
    def target(config, instance, seed):
        return 1e3 if config["x"] == 0.9 else 1 + abs(config["x"] - 0.3)

    racing.tune(target, {"x": UNIT}, [1, 2], budget=60, workers=0, out=tmp_path)
    assert "The default is off the chart: about 1,000 times" in section(tmp_path, "quality").text


def test_the_first_screen_claims_no_gain_that_the_verdict_does_not(tmp_path, page):
    def target(config, instance, seed):
        return 1.0 if config["x"] or instance < 10 else 2.0 + instance

    candidates = {"default": {"x": 1}, "lucky": {"x": 0}}
    options = {"test_instances": range(10, 20), "budget": 20, "workers": 0, "out": tmp_path}
    racing.race(lambda c, i, s: target(c, i, s) + 0.1 * c["x"], candidates, range(10), **options)
    text = page(render_sections(read_run(tmp_path), ["glance"])["glance"]).text
    assert "use? The default The race chose lucky, but the evidence is against it." in text
    assert "How much better is it? Worse" in text
