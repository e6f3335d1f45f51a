"""A run that failed is read as a failure, however the table says so."""

import math

import pytest

import racing
from racing._formats.tables import TableOptions, read_means, read_results

LONG = "instance,solver,runtime,{}\np,A,0.1,{}\np,B,5,{good}\nq,A,2,{good}\nq,B,3,{good}\n"


def read(path, **options):
    return read_results(path, TableOptions(**options))


@pytest.mark.parametrize(
    ("column", "bad", "good", "kind"),
    [
        ("status", "crash", "ok", "crash"),
        ("runstatus", "memout", "ok", "memory-out"),
        ("Solver status", "TIME_LIMIT", "OPTIMAL", "time-out"),
        ("status", "timeout (cpu)", "complete", "time-out"),
        ("status", "not_applicable", "", "failure"),
        ("result", "UNKNOWN", "UNSAT", "failure"),
        ("outcome", "Segmentation fault", "solved", "crash"),
        ("remark", "OOM", "", "memory-out"),
        ("exit_code", "139", "10", "failure"),
        ("solved", "False", "True", "failure"),
        ("success", "0", "1", "failure"),
        ("timed_out", "yes", "no", "time-out"),
    ],
)
def test_a_status_makes_a_failure_whatever_the_score(saved, column, bad, good, kind):
    results = read(saved(LONG.format(column, bad, good=good)))
    assert results.failures.tolist() == [kind, "", "", ""]
    assert results.scores["score"].fillna(-1).tolist() == [-1, 5, 2, 3]
    assert results.notes == (
        f"Rows whose {column!r} is {bad!r} are failures, whatever their score (1 of 4).",
    )


@pytest.mark.parametrize(
    ("column", "first", "others"), [("timeout", "1", "1"), ("expected", "unknown", "sat")]
)
def test_a_limit_or_an_expected_answer_is_no_status(saved, column, first, others):
    assert not read(saved(LONG.format(column, first, good=others))).failed.any()


def test_an_unknown_status_is_noted_and_can_be_named_as_a_failure(saved):
    path = saved(LONG.format("status", "9", good="2"))
    assert not read(path).failed.any()
    assert "--failed WORD" in read(path).notes[0]
    assert read(path, failed=("9",)).failed.tolist() == [True, False, False, False]


def test_naming_the_failures_lets_an_anytime_solver_keep_its_score(saved):
    assert not read(saved(LONG.format("status", "timeout", good="ok")), failed=("crash",)).failed[0]


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        *((cell, "time-out") for cell in ["TIMEOUT", "t/o", "T.O.", "TLE", ">3600", "Timed out"]),
        *((cell, "memory-out") for cell in ["MEMOUT", "MO", "out of memory"]),
        *((cell, "crash") for cell in ["crash", "ERROR", "segfault"]),
    ],
)
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_word_in_a_cell_is_a_failure(saved, cell, kind, separator):
    text = f"name,A,B,never\np,{cell},{cell},{cell}\nq,1,2,{cell}\n".replace(",", separator)
    results = read(saved(text))
    assert results.failures.tolist() == [kind, "", kind, "", kind, kind]
    assert results.notes == (f"Cells that hold {cell!r} are failures (4).",)


def test_a_sentinel_can_be_named_as_a_failure(saved):
    results = read(saved("problem,A,B\np,-1,2\nq,3,XX\n"), failed=("-1", "XX"))
    assert results.failed.tolist() == [True, False, False, True]


def test_in_a_wide_table_a_status_belongs_to_its_own_algorithm(saved):
    text = "instance,answer,A_time,A_status,B,B result\np,UNKNOWN,1,crash,2,SAT\nq,SAT,3,ok,4,TO\n"
    results = read(saved(text))
    assert results.failures.tolist() == ["crash", "", "", "time-out"]
    assert "Columns not used: 'answer'." in results.notes


def test_a_lucky_run_does_not_hide_a_failed_one_from_a_race(saved):
    means = read_means(saved("problem,run,A,B\np,1,crash,4\np,2,1,6\n"))
    assert math.isnan(means["A"]["p"])
    assert means["B"]["p"] == 5


def test_a_race_on_a_table_prices_a_time_out_by_par(project):
    project("t.csv", "problem,A,B\n" + "".join(f"p{i},TIMEOUT,{i + 1}\n" for i in range(8)))
    project("race.yaml", "target: {table: t.csv, par: {bound: 20, factor: 10}}")
    evaluations = racing.run("race.yaml", workers=0).evaluations
    assert set(evaluations[evaluations["candidate"] == "A"]["counted_cost"]) == {200}


@pytest.mark.parametrize(
    ("score", "status", "bad", "good"),
    [
        ("{} time (s)", "{} status", "crash", "ok"),
        ("{}_cpu_secs", "{}_status", "crash", "ok"),
        ("{}_time", "{}_solved", "False", "True"),
        ("{}", "{}_timeout", "1", "0"),
    ],
)
def test_a_wide_table_may_name_its_statuses_in_many_ways(saved, score, status, bad, good):
    header = ",".join(each.format(name) for name in "AB" for each in (score, status))
    results = read(saved(f"instance,{header}\np,1.5,{bad},2.5,{good}\nq,3.5,{good},4.5,{bad}\n"))
    assert results.failed.tolist() == [True, False, False, True]


def test_failures_that_belong_to_no_column_are_refused(saved):
    with pytest.raises(racing.InputError, match="'C_status' reports failures"):
        read(saved("instance,A,B,C_status\np,1,2,crash\nq,3,4,ok\n"))


@pytest.mark.parametrize(
    ("column", "odd", "usual", "fails"),
    [
        ("outcome", "crash", "regular", True),
        ("result", "ERROR", "true", True),
        ("note", "timeout", "fine", True),
        ("family", "unknown", "crafted", False),
        ("sat", "False", "True", False),
        ("converged", "0", "1", False),
    ],
)
def test_only_a_column_that_reports_failures_overrides_a_score(saved, column, odd, usual, fails):
    results = read(saved(LONG.format(column, odd, good=usual)))
    assert results.failed.tolist() == [fails, False, False, False]


@pytest.mark.parametrize("column", ["found", "is_solved", "solutionFound", "correct"])
def test_a_column_that_says_whether_a_run_succeeded_is_used(saved, column):
    results = read(saved(LONG.format(column, "no", good="yes")))
    assert results.failed.tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("column", "bad", "good"),
    [("gelöst", "False", "True"), ("feasible", "0", "1"), ("warmup_done", "N", "Y")],
)
def test_any_other_yes_or_no_of_a_run_gets_a_question_that_a_flag_answers(saved, column, bad, good):
    path = saved(LONG.format(column, bad, good=good))
    with pytest.raises(racing.InputError, match=f"--failed '{column}={bad}'.*--ignore '{column}'"):
        read(path)
    assert read(path, failed=(f"{column}={bad}",)).failed.tolist() == [True, False, False, False]
    assert not read(path, ignore=(column,)).failed.any()


def test_a_yes_or_no_about_the_problem_gets_no_question(saved):
    text = "instance,solver,runtime,crafted\np,A,1,yes\np,B,2,yes\nq,A,3,no\nq,B,4,no\n"
    assert read(saved(text)).notes == ("Columns not used: 'crafted'.",)


def test_a_wide_table_gets_the_question_too(saved):
    path = saved("instance,A,A_proved,B,B_proved\np,1,no,2,yes\nq,3,yes,4,no\n")
    with pytest.raises(racing.InputError, match="--failed 'A_proved=no'"):
        read(path)
    results = read(path, failed=("A_proved=no", "B_proved=no"))
    assert results.failed.tolist() == [True, False, False, True]
    with pytest.raises(racing.InputError, match="matches each of 'A_proved', 'B_proved'"):
        read(path, failed=("no",))


@pytest.mark.parametrize("word", ["false", "proved=False"])
def test_naming_an_answer_leaves_the_other_statuses_in_force(saved, word):
    text = "instance,solver,time,proved,status\np,A,1,False,ok\np,B,2,True,crash\nq,A,3,True,ok\n"
    assert read(saved(text), failed=(word,)).failures.tolist() == ["failure", "crash", ""]


def test_an_algorithm_that_never_succeeds_fails_in_its_own_file(project):
    answers = {"A": "False", "B": "True"}
    paths = [project(f"{a}.csv", f"instance,time,solved\np,1,{x}\n") for a, x in answers.items()]
    assert read(paths).failed.tolist() == [True, False]
    assert read(paths, failed=("False",)).failed.tolist() == [True, False]


@pytest.mark.parametrize("word", ["tiemout", "timeout", "False", "-1", "status=9", "state=ok"])
def test_a_failure_that_matches_nothing_is_an_error(saved, word):
    with pytest.raises(racing.InputError, match=f"--failed '{word}' matches no"):
        read(saved(LONG.format("status", "TIME_LIMIT", good="ok")), failed=(word,))


def test_a_failure_can_be_named_for_one_column_of_scores_or_codes(saved):
    wide = read(saved("problem,A,B\np,-1,2\nq,3,-1\n"), failed=("A=-1",))
    assert wide.failed.tolist() == [True, False, False, False]
    long = read(saved(LONG.format("signal", "9", good="0")), failed=("signal=9", "runtime=3"))
    assert long.failed.tolist() == [True, False, False, True]


def test_a_failure_that_is_spared_is_noted(saved):
    results = read(saved(LONG.format("status", "memout", good="crash")), failed=("crash",))
    assert "'memout' keep their scores" in results.notes[-1]
