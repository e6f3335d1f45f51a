import pytest

import racing
from racing._report.run import SECTIONS, render_report, render_sections
from racing._store import read_run

HOSTILE = ["<b>a_1 & 50%", "=1+1", '"><script>alert(1)</script>', "{{ 7 * 7 }}"]
PAIR = {"one": {"x": 1}, "two": {"x": 2}}


def test_the_report_opens_with_the_verdict_of_the_result(raced, page):
    folder, result = raced
    report = page((folder / "report.html").read_text("utf-8"))
    ids = [attributes["id"] for tag, attributes in report.tags if tag == "section"]
    assert ids[:3] == ["glance", "verdict", "best"]
    assert result.verdict.finding == "better"
    assert result.verdict.text in report.text


def test_the_report_needs_no_other_file(raced, page):
    html = (raced[0] / "report.html").read_text("utf-8")
    links = [each.get("src") or each.get("href") for _, each in page(html).tags]
    assert set(links) == {None, "data:,"}
    assert "url(" not in html
    assert "@import" not in html


def test_the_store_alone_gives_the_same_report(raced):
    folder, _ = raced
    assert render_report(read_run(folder)) == (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize("name", SECTIONS)
def test_a_section_rendered_alone_is_as_on_the_page(raced, name):
    run = read_run(raced[0])
    assert render_sections(run, [name]) == {name: render_sections(run)[name]}


def test_the_picture_says_who_left_when_and_why(tmp_path, section):
    class OneARound:
        def decide(self, view):
            return [racing.Drop(view.names[-1], rival="a", evidence={"p_value": 0.0123})]

    candidates = {name: {"x": x} for x, name in enumerate("abc")}
    options = {"rule": OneARound(), "width": 10, "validation": 0, "workers": 0, "out": tmp_path}
    racing.race(lambda c, i, s: c["x"] + s, candidates, [1], budget=99, **options)
    picture = section(tmp_path, "race")
    assert "b worse than a after 10 blocks c worse than a after 5 blocks" in picture.text
    bars = [each["style"] for tag, each in picture.tags if tag == "i" and each]
    assert bars[1:] == ["left:0.0%;width:100.0%", "left:0.0%;width:60.0%"]  # 15 of 25 evaluations
    first = section(tmp_path, "eliminations").rows[1]
    assert first == ["1", "c", "worse than a after 5 blocks", "p value 0.0123"]


def test_costs_by_instance_are_costs_and_more_is_ahead_when_maximizing(tmp_path, section):
    options = {"direction": "maximize", "deterministic": True, "workers": 0, "out": tmp_path}
    racing.race(lambda c, i, s: c["x"] * i, PAIR, [-1, 10, 20], budget=20, **options)
    costs = section(tmp_path, "instances")
    assert costs.rows[:3] == [["Instance", "two", "one"], ["-1", "-2", "-1"], ["10", "20", "10"]]
    tones = [each["class"] for tag, each in costs.tags if tag == "td" and each]
    assert [tone for tone in tones if tone != "name"] == ["ahead", "behind", "behind"]


def test_failures_are_grouped_and_come_with_their_output(tmp_path, section):
    def target(config, instance, seed):
        return 1.0 if config["x"] == 1 else int(f"pivot {instance}")

    racing.race(target, PAIR, range(5), budget=10, validation=0, workers=0, out=tmp_path)
    failures = section(tmp_path, "failures").text
    assert "5 of 10 evaluations failed. 5 × The target raised ValueError" in failures
    assert "two (5)" in failures
    assert "in target" in failures  # the traceback
    name, _, blocks, failed, *_ = section(tmp_path, "standings").rows[2]
    assert (name, blocks, failed) == ("two", "5", "5")


def test_test_instances_are_not_charged_and_busy_is_the_share_of_the_slots(tmp_path, page):
    options = {"test_instances": [7, 8, 9], "validation": 3, "workers": 0, "out": tmp_path}
    racing.race(lambda c, i, s: c["x"], PAIR, [1], budget=10, **options)
    run = read_run(tmp_path)
    run.history.target_seconds, run.progress.slot_seconds = 30.0, 40.0
    text = page(render_sections(run, ["budget"])["budget"]).text
    assert "Evaluations 10 of 10" in text
    assert "6 on the verdict" in text
    assert "Workers busy 75%" in text


def test_users_text_stays_text(tmp_path, page):
    def target(config, instance, seed):
        if config[HOSTILE[2]] == HOSTILE[2]:
            raise ValueError(HOSTILE[2])
        return HOSTILE.index(config[HOSTILE[2]])

    candidates = {name: {HOSTILE[2]: name} for name in HOSTILE}
    racing.race(target, candidates, HOSTILE, budget=200, workers=0, out=tmp_path)
    html = (tmp_path / "report.html").read_text("utf-8")
    assert "<script" not in html
    assert "<b>a_1" not in html
    assert set(HOSTILE) <= {row[0] for row in page(html).rows}


@pytest.mark.parametrize(
    "start",
    [
        lambda out: racing.Race(PAIR, [1, 2], budget=30, out=out),
        lambda out: racing.Tuning({"x": {"range": [0.0, 1.0]}}, [1, 2], budget=30, out=out),
    ],
)
def test_a_run_can_be_reported_at_any_moment(tmp_path, page, start):
    with start(tmp_path) as run:
        while not run.done:
            for place, job in enumerate(run.ask()):
                assert "Not validated" in page(render_report(run._controller.run)).text
                run.tell(job, job.config["x"] if place != 1 else None)


@pytest.mark.parametrize("cost", [0.0, -3.0, 1e300, float("inf")])
def test_a_tuning_whose_costs_never_differ_claims_nothing(tmp_path, section, cost):
    space = {"x": {"range": [0.0, 1.0]}}
    racing.tune(lambda c, i, s: cost, space, [1, 2], budget=60, workers=0, out=tmp_path)
    assert (tmp_path / "report.html").is_file()
    assert "not possible to tell" in section(tmp_path, "importance").text


def test_thousands_of_candidates_make_a_small_report_that_keeps_the_default(tmp_path, section):
    candidates = {f"c{x}": {"x": x} for x in range(2_999)} | {"default": {"x": 3_000}}
    options = {"budget": 6_000, "validation": 0, "workers": 0, "out": tmp_path}
    racing.race(lambda c, i, s: c["x"], candidates, [1, 2], **options)
    assert (tmp_path / "report.html").stat().st_size < 150_000
    picture = section(tmp_path, "race").text
    assert "Of 3,000 candidates, 50 have a lane" in picture
    assert "default survived" in picture
