"""Everything that shows a run with several objectives, or with constraints."""

import csv
import io
import json
import math
import random
import re
import statistics

import pytest
from rich.console import Console
from scipy import stats

import racing
from racing._history.records import Decision
from racing._progress.lines import closing_line
from racing._progress.terminal import _table_of
from racing._report.figures.export import figure_bytes
from racing._report.leaders import leaders
from racing._report.run import render_report, render_sections
from racing._report.run.pictures import picture_of
from racing._store import Run

ODD = "=<b>$A_1$[/x]"
OBJECTIVES = {"size": "minimize", ODD: "maximize"}
FIELD = {
    "small": {"x": 0.1, "waste": 0.0},
    "even": {"x": 0.5, "waste": 0.0},
    "good": {"x": 0.9, "waste": 0.0},
    "default": {"x": 0.5, "waste": 1.0},
}
TESTS = [3, 10, 30, 100]
SPACE = {name: {"range": [0.0, 1.0], "default": 0.9} for name in ("x", "waste")}


def exact(config, instance, seed=None):
    """Instances differ much in scale. `x` trades one objective for the other."""
    x, waste = config["x"], 1 + config["waste"]
    return {
        "size": instance * (0.1 + x) * waste,
        ODD: instance * math.sqrt(0.1 + x) / waste,
        "memory": 100 * (2 - x),
    }


def noisy(config, instance, seed):
    rng = random.Random(f"{config} {instance} {seed}")
    return {name: x * rng.lognormvariate(0, 0.03) for name, x in exact(config, instance).items()}


def race(target=noisy, **keys):
    keys = {"objectives": OBJECTIVES, "test_instances": TESTS, "budget": 60} | keys
    return racing.race(target, FIELD, [1, 2, 5, 20, 50], workers=0, **keys)


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("front")
    return folder, race(out=folder, constraints=["memory <= 200"])


@pytest.fixture(scope="module")
def tuned():
    options = {"objectives": OBJECTIVES, "budget": 70, "validation": 0, "workers": 0}
    return racing.tune(exact, SPACE, [1, 2, 5, 20], constraints=["memory <= 200"], **options)


def by_instance(result, metric):
    rows = result.evaluations.query("stage == 'validation'")
    return rows.pivot_table(f"metrics.{metric}", "instance", "candidate")


def points(chart, label):
    return [point for each in chart.marks if each.label == label for point in each.points]


def text_of(result, page, name):
    return page(render_sections(result._run, [name])[name]).text


def test_the_chart_marks_the_default_the_compromise_and_the_limit(raced):
    _, result = raced
    first, second = picture_of(result._run, "front").charts
    size, odd, memory = (by_instance(result, each).mean() for each in ("size", ODD, "memory"))
    assert points(first, "the default") == [pytest.approx((size["default"], odd["default"]))]
    assert points(first, "the compromise") == [pytest.approx((size["even"], odd["even"]))]
    assert points(second, "on the front") == [
        pytest.approx((size[name], memory[name])) for name in ("small", "good")
    ]
    assert {height for _, height in points(second, "memory <= 200")} == {200}
    assert first.y.title.startswith(f"{ODD} (higher is better")


def test_bars_are_paired_where_instances_differ_and_plain_beside_a_limit(raced):
    _, result = raced
    picture, table = picture_of(result._run, "front"), by_instance(result, "size")
    assert f"bars for size and {ODD} are paired" in picture.caption
    own, levels = table["even"], table.mean(axis=1)
    error = stats.sem(own - levels * own.mean() / levels.mean()) * math.sqrt(4 / 3)
    factor = math.exp(stats.t.ppf(0.975, 3) * error / own.mean())
    across, up = zip(*points(picture.charts[1], "95% interval"), strict=True)
    assert pytest.approx(own.mean() * factor) in across and factor < 1.2
    assert all(end in up for each in result.front for end in each.constraints[0].interval)


def test_the_table_has_what_it_takes_to_pick_a_config(raced, section):
    folder, result = raced
    shown, sizes = section(folder, "front"), by_instance(result, "size").mean()
    header, *rows = shown.rows
    assert header == ["Config", "size", ODD, "memory <= 200", "x", "waste"]
    assert [row[0].split()[0] for row in rows] == ["small", "even", "good", "default"]
    for row in rows:
        name = row[0].split()[0]
        assert float(row[1].split()[0]) == pytest.approx(sizes[name], rel=1e-3)
        assert float(row[-2]) == FIELD[name]["x"]
    assert rows[1][0] == "even best, beats the default" and ", met " in rows[1][3]
    assert shown.pastes == [f"x: {x}\nwaste: 0.0" for x in (0.1, 0.5, 0.9)]


def test_standings_and_the_export_have_each_metric_and_mark_the_front(raced, section, cli):
    folder, result = raced
    runs = result.evaluations.query("stage != 'validation'")
    values = runs.pivot_table(f"metrics.{ODD}", ["instance", "seed"], "candidate")
    frame = result.standings.set_index("candidate")
    assert frame[f"metrics.{ODD}"].to_dict() == pytest.approx(values.mean().to_dict())
    gaps = values.sub(values["even"], axis=0).mean()
    assert frame[f"gap.{ODD}"].to_dict() == pytest.approx(gaps.to_dict())
    members = {name: name != "default" for name in FIELD}
    assert frame["on_front"].to_dict() == members and frame["mean_rank"].isna().all()
    header, *rows = section(folder, "standings").rows[:5]
    assert header[4::2] == ["Mean size", f"Mean {ODD}", "Mean memory"]
    assert [row[1] for row in rows] == ["best", "front", "front", "dominated"]
    exported = list(csv.DictReader(io.StringIO(cli("export", folder).out)))
    assert [*exported[0]][-2:] == ["cap", "on_front"] and f"metrics.{ODD}" in exported[0]
    assert all(row["on_front"] == str(members[row["candidate"]]) for row in exported)


def test_the_name_of_a_metric_stays_text(raced, page):
    _, result = raced
    for html in (render_report(result._run), result._repr_html_()):
        assert ODD in page(html).text and "<b>$" not in html
    assert f"maximize {ODD}" in page(render_report(result._run)).text
    assert 'src="data:image/png;base64,iVBOR' in html
    assert "=&lt;b&gt;$A_1$[/x]" in figure_bytes(result.plot("front"), "svg").decode()
    run, console = result._run, Console(file=io.StringIO(), width=120)
    console.print(_table_of(leaders(run.history), run.header.spec.goals))
    assert f"mean {ODD}" in console.file.getvalue()
    assert "Best compromise: even, with mean size " in closing_line(run)


def test_a_front_that_met_different_instances_is_drawn_from_estimates(tuned):
    run, history = tuned._run, tuned._run.header.new_history()
    for record in run.history.records:
        history.apply(record)
        if isinstance(record, Decision) and history.evaluation_count > 40:
            break
    picture = picture_of(Run(run.header, history, run.progress), "front")
    assert picture.title == "The front so far" and "is an estimate" in picture.caption
    level = statistics.fmean({[1, 2, 5, 20][each.instance] for each in history.revealed.values()})
    configs = {each.name: each.config for each in history.candidates}
    for chart, metric in zip(picture.charts, (ODD, "memory"), strict=True):
        drawn = [each for each in chart.marks if each.notes and each.shape != "text"]
        assert len(drawn) >= 3
        for marks in drawn:
            for note, point in zip(marks.notes, marks.points, strict=True):
                truth = exact(configs[note.partition(":")[0]], level)
                assert point == pytest.approx((truth["size"], truth[metric]), rel=0.1)


def test_importance_is_for_each_objective_and_no_advice_assumes_one(tuned, page):
    shares = tuned.importance.set_index(["objective", "parameter"])["share"]
    assert shares.groupby("objective").sum().to_dict() == pytest.approx({"size": 1, ODD: 1})
    # The logarithm of size depends twice as much on x as that of the other, and as much on waste.
    assert shares["size", "x"] > shares[ODD, "x"] + 0.1
    assert tuned.to_dict()["importance"] == tuned.importance.to_dict("records")
    assert f"Parameters that mattered for {ODD}: " in str(tuned) and "Advice" not in str(tuned)
    said = re.findall(
        r"For (\S+) alone, the best value of x is near (\S+)\. ", text_of(tuned, page, "values")
    )
    assert {name: float(x) for name, x in said} == pytest.approx({"size": 0, ODD: 1}, abs=0.15)
    assert not text_of(tuned, page, "quality")


def test_a_default_that_breaks_a_constraint_is_not_recommended(page):
    result = race(objectives={"size": "minimize"}, constraints=[f"`{ODD}` >= 13", "memory <= 125"])
    assert result.best.name == "good"
    glance = text_of(result, page, "glance")
    assert "What should I use? good " in glance and "default does not seem to meet" in glance
    checks = page(render_sections(result._run, ["front"])["front"]).rows
    assert ", met " in checks[1][3] and ", violated " in checks[2][3]


def test_an_infeasible_run_has_nothing_on_the_front(page):
    result = race(constraints=["memory <= 1"])
    assert "Nothing that was found meets the constraints" in text_of(result, page, "glance")
    assert text_of(result, page, "best").startswith("Nearest to the constraints: good")
    assert points(picture_of(result._run, "front").charts[1], "the nearest")
    assert not result.standings["on_front"].any() and not result.evaluations["on_front"].any()
    assert "Nearest to the constraints: good" in closing_line(result._run)


def test_a_compromise_that_fails_its_constraint_on_fresh_data_is_not_recommended(page):
    def target(config, instance, seed):
        is_hungry = config == FIELD["even"] and instance in TESTS
        return noisy(config, instance, seed) | ({"memory": 900} if is_hungry else {})

    glance = text_of(race(target, constraints=["memory <= 250"]), page, "glance")
    assert "What should I use? The default The race chose even, but" in glance
    assert "met by small, good and the def" in glance


def test_each_config_of_the_front_has_its_own_command(page, tmp_path):
    target = {
        "command": "echo size={config.x} rest=-{config.x}",
        "metrics": {"size": r"size=(\S+)", "rest": r"rest=(\S+)"},
    }
    spec = {"target": target, "instances": [1, 2], "candidates": {"a": {"x": 1}, "b": {"x": 2}}}
    spec |= {"objectives": {"size": "minimize", "rest": "minimize"}, "budget": 8}
    (path := tmp_path / "front.yaml").write_text(json.dumps(spec))
    shown = page(render_sections(racing.run(path, workers=0)._run, ["front"])["front"])
    assert shown.pastes == ["x: 1", "echo size=1 rest=-1", "x: 2", "echo size=2 rest=-2"]


def test_three_objectives_get_each_pair_and_a_default_that_fails_is_not_drawn():
    result = race(
        lambda config, *block: None if config["waste"] else noisy(config, *block),
        objectives=OBJECTIVES | {"memory": "minimize"},
    )
    picture = picture_of(result._run, "front")
    pairs = [(each.x.title.split()[0], each.y.title.split()[0]) for each in picture.charts]
    assert pairs == [("size", ODD), ("size", "memory"), (ODD, "memory")]
    assert "The default is not drawn" in picture.caption
    assert not points(picture.charts[0], "the default")


def test_one_named_objective_is_named_and_has_no_front_to_draw(page):
    result = race(objectives={ODD: "maximize"})
    assert f"Mean {ODD}" in text_of(result, page, "standings")
    assert "on_front" not in result.evaluations and "objective" not in result.importance
    with pytest.raises(racing.InputError, match="takes two metrics"):
        result.plot("front")
