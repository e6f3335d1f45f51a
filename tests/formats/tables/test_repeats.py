"""Repeated runs and checkpoints, in one file or in many."""

import itertools

import pytest

from racing._errors import InputError
from racing._formats.tables import TableOptions, read_means, read_results

SCORES = {
    (problem, algorithm, run): 10.5 * place + run
    for place, (problem, algorithm) in enumerate(itertools.product("pq", "AB"))
    for run in range(3)
}
EXPECTED = sorted((problem, algorithm, score) for (problem, algorithm, _), score in SCORES.items())


def long(header, label=str):
    return "\n".join([header, *(f"{p},{a},{label(r)},{x}" for (p, a, r), x in SCORES.items())])


def wide(header):
    rows = (f"{p},{r},{SCORES[p, 'A', r]},{SCORES[p, 'B', r]}" for p in "pq" for r in range(3))
    return "\n".join([header, *rows])


def runs_of(problem, algorithm):
    return ",".join(str(SCORES[problem, algorithm, run]) for run in range(3))


def rows_of(results):
    return sorted(results.scores[["problem", "algorithm", "score"]].itertuples(index=False))


@pytest.mark.parametrize(
    "text",
    [
        long("dataset,classifier,iteration,accuracy"),
        long("dataset,classifier,Resample,accuracy", lambda run: 10 * run),
        long("dataset,classifier,Wiederholung,Wert"),
        long("dataset,clf,iteration,accuracy"),
        wide("dataset,iteration,A,B"),
        wide("dataset,essai,A,B"),
        "problem,algorithm,run1,run2,run3\n"
        + "\n".join(f"{p},{a},{runs_of(p, a)}" for p in "pq" for a in "AB"),
    ],
)
def test_repeats_are_found_under_any_name_and_noted(saved, text):
    results = read_results(saved(text), TableOptions())
    assert rows_of(results) == EXPECTED
    assert results.scores["run"].nunique() == 3
    assert "run" in results.notes[0]


def test_a_flag_names_the_column_of_repeats(saved):
    path = saved(long("dataset,classifier,machine,accuracy", "xyz".__getitem__))
    with pytest.raises(InputError, match=r"differ in 'machine'.*--run"):
        read_results(path, TableOptions())
    results = read_results(path, TableOptions(run=("machine",)))
    assert (rows_of(results), results.notes) == (EXPECTED, ())


@pytest.mark.parametrize("text", [long("function,algorithm,dim,error"), wide("function,dim,A,B")])
def test_a_dimension_is_neither_a_run_nor_an_algorithm(saved, text):
    with pytest.raises(InputError, match="differ in 'dim'"):
        read_means(saved(text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (long("problem,algorithm,evaluations,error"), {}),
        (wide("problem,generation,A,B"), {}),
        (long("problem,algorithm,iteration,error"), {"checkpoint": "iteration"}),
        (long("problem,algorithm,seed,iteration,error", "7,{}".format), {}),
    ],
)
def test_checkpoints_are_numbers_and_a_race_gets_the_last(saved, text, options):
    results = read_results(saved(text), TableOptions(**options))
    assert results.scores["checkpoint"].tolist() == [0, 1, 2] * 4
    assert options or read_means(saved(text))["A"].tolist() == [2, 23]


def test_checkpoints_share_the_decimal_mark_of_the_scores_but_not_their_unit(saved):
    text = "problem;evaluations;A;B\np;1.000;1,5%;2%\np;2.000;1%;1,5%\n"
    assert read_results(saved(text), TableOptions()).scores["checkpoint"].max() == 2000


def test_the_evaluations_that_whole_runs_took_are_no_checkpoints(saved):
    counts = itertools.count(100)
    text = long("problem,algorithm,evaluations,error", lambda run: next(counts))
    assert read_means(saved(text))["A"].tolist() == [1, 22]


def resamples(corner):
    return lambda a: f"{corner},0,1,2\n" + "".join(f"{p},{runs_of(p, a)}\n" for p in "pq")


def column(header):
    rows = "{},{},{}\n".format
    return lambda a: (
        header.format(a) + "".join(rows(p, r, x) for (p, each, r), x in SCORES.items() if each == a)
    )


@pytest.mark.parametrize("name", ["{}.csv", "{}/results.csv"])
@pytest.mark.parametrize(
    "text_of",
    [
        resamples("Resamples:"),
        resamples(""),
        lambda a: resamples("Seeds")(a).replace(",0,1,2", ",42.0,7.0,99.0"),
        lambda a: resamples("Resamples:")(a).replace(",", ";").replace(".", ","),
        column("instance,seed,runtime\n"),
        column("instance,seed,Wert\n"),
        column("instance,iteration,{}\n"),
    ],
)
def test_one_file_for_each_algorithm_makes_one_table(project, name, text_of):
    paths = [project(name.format(algorithm), text_of(algorithm)) for algorithm in "AB"]
    assert rows_of(read_results(paths, TableOptions())) == EXPECTED


def test_one_file_for_each_run_makes_one_table(project):
    texts = (
        "problem,A,B\n" + "".join(f"{p},{SCORES[p, 'A', r]},{SCORES[p, 'B', r]}\n" for p in "pq")
        for r in range(3)
    )
    paths = [project(f"seed{run}.csv", text) for run, text in enumerate(texts)]
    results = read_results(paths, TableOptions())
    assert (rows_of(results), results.scores["run"].nunique()) == (EXPECTED, 3)


def test_each_file_has_its_own_statuses_and_the_measure_gives_the_direction(project):
    first = project("A.csv", "instance,time,memory,status\np,1,50,crash\nq,2,60,ok\n")
    second = project("B.csv", "instance,time,memory,status\nq,TO,70,TO\np,TO,80,TO\n")
    results = read_results([first, second], TableOptions())
    assert results.failures.tolist() == ["crash", "", "time-out", "time-out"]
    assert results.direction == "minimize"


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([resamples("Resamples:")("A")], "one such file for each algorithm"),
        (["problem,time\np,1\n", "problem,accuracy\np,1\n"], "files of one measure"),
        (["problem,time\np,1\n", "problem,fold,time\np,1,1\n"], "a column of folds"),
    ],
)
def test_files_that_make_no_table_are_refused(project, texts, message):
    paths = [project(f"{place}.csv", text) for place, text in enumerate(texts)]
    with pytest.raises(InputError, match=message):
        read_results(paths, TableOptions())
