"""Columns get their roles, and a real ambiguity gets a message that names it."""

import pytest

from racing._errors import InputError
from racing._formats.tables import TableOptions, read_means, read_results

EXPORT = """\
round,candidate,instance,seed,status,cost,seconds,config.alpha,config.mode,metrics.steps
1,'=1+1,a.cnf,11,ok,4,0.1,0.5,'-luby,
1,slow,a.cnf,11,timeout,,60,1.5,x,
2,'=1+1,a.cnf,12,ok,6,0.1,0.5,'-luby,7
2,slow,a.cnf,12,ok,9,0.3,1.5,x,
"""
TWO_MEASURES = "problem,algorithm,accuracy,time\np,A,0.9,5\np,B,0.8,3\n"
BY_DIMENSION = "function,dim,algorithm,error\nf,10,A,1\nf,30,A,2\nf,10,B,3\nf,30,B,4\n"


def test_an_export_gives_costs_by_instance_and_marks_failures(saved):
    results = read_results(saved(EXPORT), TableOptions())
    assert results.failed.tolist() == [False, True, False, False]
    assert (results.is_export, results.direction, results.notes) == (True, None, ())
    assert read_means(saved(EXPORT)).to_dict() == {"=1+1": {"a.cnf": 5}, "slow": {"a.cnf": 9}}


@pytest.mark.parametrize(
    "text",
    [
        "Dataset,Repeat,Fold,Classifier,Accuracy\np,1,1,A,1\np,1.0,2.0,A,2\np,1,1,B,3\np,1.0,2.0,B,4\n",
        "problem,run,fold,A,B\np,1,1,1,3\np,1,2,2,4\n",
    ],
)
def test_runs_and_folds_are_kept(saved, text):
    scores = read_results(saved(text), TableOptions()).scores
    assert list(scores.columns) == ["problem", "algorithm", "run", "fold", "score"]
    assert scores.to_numpy().tolist()[1:3] == [["p", "A", "1", "2", 2], ["p", "B", "1", "1", 3]]


def test_an_export_is_not_upset_by_error_messages_or_names_of_parameters(saved):
    text = (
        "round,stage,candidate,instance,seed,status,cost,seconds,error,config.name\n"
        '1,race,A,p,1,failed,,0.1,"shapes 3 4 5 6; 7, 8\n# in 1, 2\n\nend",x\n'
        "1,race,B,p,1,ok,2,0.1,,y\n"
    )
    results = read_results(saved(text), TableOptions())
    assert (list(results.scores["algorithm"]), list(results.failed)) == (["A", "B"], [True, False])


def test_an_algorithm_called_mean_is_not_a_row_of_totals(saved):
    table = read_means(saved("problem,method,error\n1,knn,1\n1,mean,2\n2,knn,3\n2,mean,4\n"))
    assert table["mean"].tolist() == [2, 4]


def test_a_file_for_the_sci2s_programs_is_a_wide_table(saved):
    table = read_means(
        saved("Data-set,Algorithm 1,Algorithm 2\r\n1,0.7,.8\r\nIris*,1.0E-1,0.9\r\n")
    )
    assert table.to_dict("list") == {"Algorithm 1": [0.7, 0.1], "Algorithm 2": [0.8, 0.9]}


def test_problems_may_be_named_like_summaries(saved):
    table = read_means(saved("problem,mean,median\nsum,1,2\nmax,3,4\nmean-shift,5,6\n"))
    assert table.shape == (3, 2)


def test_runs_without_a_problem_column_are_one_problem(saved):
    assert read_means(saved("run,A,B\n1,1,2\n2,3,4\n")).to_numpy().tolist() == [[2, 3]]


def test_an_algorithm_may_be_named_like_a_role(saved):
    table = read_means(saved("problem,REP,model,benchmark\np,0.5,1,2.5\nq,0.25,3,4\n"))
    assert list(table.columns) == ["REP", "model", "benchmark"]


@pytest.mark.parametrize(("score", "direction"), [("accuracy", "maximize"), ("time", "minimize")])
def test_the_name_of_a_measure_gives_the_direction(saved, score, direction):
    assert read_results(saved(TWO_MEASURES), TableOptions(score=score)).direction == direction


def test_two_columns_can_name_a_problem_together(saved):
    results = read_results(saved(BY_DIMENSION), TableOptions(problem=("function", "dim")))
    assert results.scores["problem"].tolist() == ["f / 10", "f / 30"] * 2


def test_options_name_columns_in_any_language(saved):
    path = saved("Verfahren;Datensatz;Wert\nA;p;1,5\nB;p;2\n")
    scores = read_results(path, TableOptions(algorithm="verfahren")).scores
    assert scores.to_numpy().tolist() == [["p", "A", 1.5], ["p", "B", 2]]


@pytest.mark.parametrize(("decimal", "value"), [("point", 1234), ("comma", 1.234)])
def test_the_decimal_mark_can_be_stated(saved, decimal, value):
    path = saved("problem\tA\tB\np\t1,234\t5\n")
    assert read_results(path, TableOptions(decimal=decimal)).scores["score"][0] == value


def test_names_that_look_alike_stay_apart_and_are_noted(saved):
    path = saved("problem,algorithm,score\np,knn,1\np,svm,2\nq,KNN.,3\nq,svm,4\n")
    assert read_results(path, TableOptions()).notes == (
        "'knn', 'KNN.' look alike, but were read as different algorithms.",
    )


def test_whatever_is_skipped_or_guessed_is_noted(saved):
    path = saved("problem,A,B,remark\ncafé,1,2,x\nq,3,4,y\nTotal,4,6,\n", "cp1252")
    notes = " ".join(read_results(path, TableOptions()).notes)
    assert all(word in notes for word in ["cp1252", "'Total'", "'remark'"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("problem,A,B\n", "no rows below the header"),
        ("one\ntwo\n", "only one column"),
        ('{"a": [1, 2]}', "JSON"),
        ("iris,0.5,0.6\nzoo,0.7,0.8\n", ":1: this row looks like scores"),
        ("problem,A,A\np,1,2\n", "several columns are called 'A'"),
        ("problem,A,,B\np,1,2,3\n", "column 3 has numbers but no name"),
        ("problem,A,B\np,1,2\n,3,4\n", ":3: this row has no name"),
        ("problem,A,B\np,1,2\n\nq,slow,4\n", ":4: column 'A': 'slow' is not a number"),
        ("A,B\n0.5,2\nslow,4\n0.7,1\n", ":3: column 'A': 'slow' is not a number"),
        ("problem,A,B\np,1,5,2,5\nq,3,5,4,5\n", ":2: this row has 5 cells"),
        ("problem A B\np 1 2\nq 3\nr 5 6\n", ":3: this row has 2 cells"),
        ('problem,A,B\n"p,1,2\nq,3,4\nr,5,6\n', "quotation mark"),
        ("problem\tA\tB\np\t1,234\t5\n", "'1,234' could have decimals or thousands"),
        ("problem;A;B\np;1.234;5\n", "'1.234' could have decimals or thousands"),
        ("problem;A;B\np;1,5;2.5\nq;1,5;3,5\n", "'2.5' has another decimal mark"),
        ("problem,A,B\np,95%,0.9\n", "'95%' is a percentage"),
        ("size,A,B\n10,0.5,0.6\n50,0.7,0.8\n", "whole numbers in 'size'"),
        ("Verfahren,Datensatz,Wert\nA,p,1\nB,p,2\n", "could be the algorithm.*--algorithm"),
        (TWO_MEASURES, "each of 'accuracy', 'time' could be the score.*--score"),
        (BY_DIMENSION, "differ in 'dim'"),
        ("problem,metric,A,B\np,auc,1,2\np,f1,3,4\n", "differ in 'metric'"),
    ],
)
def test_a_fault_or_ambiguity_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_means(saved(text))


def test_an_unknown_column_is_answered_with_the_known_ones(saved):
    with pytest.raises(InputError, match=r"no column 'speed'\. It has 'problem', 'algorithm'"):
        read_results(saved(TWO_MEASURES), TableOptions(score="speed"))


@pytest.mark.parametrize(
    ("name", "shape"),
    [("sat12-industrial-par10.csv", (1167, 31)), ("openml-weka-accuracy.csv", (105, 30))],
)
def test_real_solver_tables_are_read_whole(shared, name, shape):
    table = read_means(shared / "solver-tables" / name)
    assert (table.shape, table.isna().sum().sum()) == (shape, 0)


def test_cross_validation_folds_average_to_the_published_means(shared):
    folds = read_means(shared / "reference/tables/uci54_cv_long.csv")
    means = read_means(shared / "reference/tables/uci54_means.csv")
    assert folds.to_numpy() == pytest.approx(means.to_numpy(), abs=1e-5)


@pytest.mark.parametrize(
    ("header", "algorithms"),
    [
        ("CG,BFGS,SD", ["CG", "BFGS", "SD"]),
        ("single,average,ward", ["single", "average", "ward"]),
        ("single,ward,Average", ["single", "ward"]),
    ],
)
def test_an_algorithm_may_be_called_like_a_summary(saved, header, algorithms):
    results = read_results(saved(f"problem,{header}\np,1,2,3\nq,4,6,5\n"), TableOptions())
    assert results.scores["algorithm"].unique().tolist() == algorithms


@pytest.mark.parametrize("label", ["Total time (s)", "AVERAGERANK", "1st places"])
def test_a_summary_at_the_foot_is_left_out(saved, label):
    results = read_results(saved(f"problem,A,B\np,1,2\nq,4,6\n{label},5,8\n"), TableOptions())
    assert set(results.scores["problem"]) == {"p", "q"}


@pytest.mark.parametrize("header", ["mean,std", "cpu,mem", "test_acc,train_acc"])
def test_the_measures_in_each_algorithms_file_are_not_taken_for_algorithms(tmp_path, header):
    paths = [tmp_path / f"{name}.csv" for name in "AB"]
    for path in paths:
        path.write_text(f"instance,{header}\np,1.5,2.5\nq,3.5,4.5\n")
    if header != "mean,std":
        with pytest.raises(InputError, match="--score COLUMN"):
            read_results(paths, TableOptions())
    score = None if header == "mean,std" else header.partition(",")[0]
    scores = read_results(paths, TableOptions(score=score)).scores
    assert scores.groupby("algorithm")["score"].sum().to_dict() == {"A": 5, "B": 5}


@pytest.mark.parametrize(
    ("text", "role", "column"),
    [
        ("data,tool,configs,f1\np,A,3,1\np,B,8,2\nq,A,8,3\nq,B,3,4\n", "algorithm", "tool"),
        ("data,tool,models,f1\np,A,3,1\np,B,8,2\nq,A,3,3\nq,B,8,4\n", "algorithm", "tool"),
        ("data,tool,model,f1\np,A,svm,1\np,B,knn,2\nq,A,tree,3\nq,B,svm,4\n", "algorithm", "tool"),
        ("corpus,instances,A,B\np,50,1,2\nq,70,3,4\nr,50,3,4\n", "problem", "corpus"),
        ("suite,tasks,solver,gap\np,7,A,1\np,9,B,2\nq,9,A,3\nq,7,B,4\n", "problem", "suite"),
        ("file,solver,time,cut\np,A,60,1\np,B,60,2\nq,A,90,3\nq,B,90,4\n", "score", "cut"),
    ],
)
def test_a_role_that_the_content_does_not_fit_gets_a_question(saved, text, role, column):
    with pytest.raises(InputError, match=f"{column!r} could be the {role}.*--{role} COLUMN"):
        read_means(saved(text))
    options = {role: (column,) if role == "problem" else column}
    scores = read_results(saved(text), TableOptions(**options)).scores
    assert scores.groupby(["problem", "algorithm"])["score"].sum()["q", "B"] == 4


def test_numbers_may_name_algorithms_beside_text_that_agrees_or_names_no_rival(saved):
    text = "data,config,label,host,f1\np,1,x,a,1\np,2,y,a,2\nq,1,x,b,3\nq,2,y,b,4\n"
    assert read_means(saved(text)).to_dict("list") == {"1": [1, 3], "2": [2, 4]}


def test_whether_a_run_succeeded_names_no_problem_or_algorithm(saved):
    text = "ok,graph,solver,time\nyes,p,A,1\nno,p,B,2\nyes,q,A,3\nyes,q,B,4\n"
    for header in ("graph,solver", "problem,tool"):
        table = read_means(saved(text.replace("graph,solver", header)))
        assert table["B"].fillna(-1).to_dict() == {"p": -1, "q": 4}


def test_one_column_takes_one_role(saved):
    with pytest.raises(InputError, match="two flags name the column 'time'"):
        read_results(saved(TWO_MEASURES), TableOptions(score="time", algorithm="Time"))


def test_a_line_is_no_header_unless_the_rows_fit_it(saved):
    line, rows = "Solvers tried: one, two, three, four\n", "p,1,2\nq,3,4\nr,5,6\n"
    assert list(read_means(saved(f"{line}Graph,A,B\n{rows}"))) == ["A", "B"]
    with pytest.raises(InputError, match=":1: this line has 4 cells, but no row below"):
        read_means(saved(line + rows))


@pytest.mark.parametrize(
    ("header", "cells", "runs"),
    [
        ("fold,seed", lambda row, fold: f"{fold},{90 + row}", 0),
        ("fold,seed", lambda row, fold: f"{fold},{90 + row // 4}", 0),
        ("fold,seed,repeat", lambda row, fold: f"{fold % 2},{90 + row},{fold // 2}", 2),
        ("fold,seed", lambda row, fold: f"{fold},{fold // 2}", 2),
    ],
)
def test_a_seed_that_repeats_no_folds_is_only_a_record(saved, header, cells, runs):
    rows = (f"p,{'AB'[row // 4]},{cells(row, row % 4)},0.{row}\n" for row in range(8))
    scores = read_results(saved(f"task,model,{header},f1\n" + "".join(rows)), TableOptions()).scores
    assert len(set(scores.get("run", []))) == runs
