"""ARFF files, and the folders of ASlib scenarios."""

import json

import pandas as pd
import pytest

import racing
from racing._errors import InputError
from racing._formats.tables import TableOptions, read_means, read_results

HEADER = """\
@RELATION runs

@ATTRIBUTE instance_id STRING
@ATTRIBUTE repetition NUMERIC
@ATTRIBUTE algorithm STRING
{}
@ATTRIBUTE runstatus {{ok , timeout , memout , not_applicable , crash , other}}

@DATA
"""
RUNS = HEADER.format("@ATTRIBUTE cpu NUMERIC\n@ATTRIBUTE clauses NUMERIC") + (
    "11,1,1,4,70,ok\n11,1,2,50,60,timeout\n12,1,1,6,90,ok\n12,1,2,0.5,?,crash\n"
    "13,1,1,8,30,ok\n13,1,2,2,30,ok\n"
)
IN_YAML = """\
performance_measures:
    - cpu
    - clauses  # satisfied
maximize: [false, true]
performance_type:
- runtime
- solution_quality
algorithm_cutoff_time: 50
features_cutoff_time: 7
"""
BEFORE_YAML = """\
performance_measures: PAR1, quality
maximize: false, true
performance_type: runtime, solution_quality
algorithm_cutoff_time: 50
algorithm_cutoff_memory: ?
"""


@pytest.fixture
def scenario(project):
    def write(description=IN_YAML, runs=RUNS, name="toy"):
        project(f"{name}/description.txt", description)
        return project(f"{name}/algorithm_runs.arff", runs).parent

    return write


def test_names_quotes_comments_and_gaps_are_read(saved):
    text = (
        "% by hand, with a, b, c\n@relation 'my runs'\n@attribute 'data set' {a,b}\n"
        '@Attribute\t"k, 3" real\n@attribute svm numeric % tuned\n@data\n'
        "'it\\'s, 1' , 1.5,2e-1\n% a remark\n\n\"50% b\",?,3 % rerun\nc d\t4\t5\n"
    )
    assert read_means(saved(text)).fillna(-1).to_dict("index") == {
        "it's, 1": {"k, 3": 1.5, "svm": 0.2},
        "50% b": {"k, 3": -1, "svm": 3},
        "c d": {"k, 3": 4, "svm": 5},
    }


def test_the_declared_statuses_are_no_header(saved):
    rows = "p,1,A,2.5,ok\np,1,B,9,memout\n"
    results = read_results(saved(HEADER.format("@ATTRIBUTE PAR10 REAL") + rows), TableOptions())
    assert results.scores["algorithm"].tolist() == ["A", "B"]
    assert results.failures.tolist() == ["", "memory-out"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RUNS + "14,1,2,ok\n", ":17: this row has 4 values, but there are 6 attributes"),
        (RUNS + "'14,1,2,3,4,ok\n", ":17: a quoted value"),
        (RUNS + "{0 14, 3 2.5}\n", "sparse"),
        (RUNS.replace("@DATA\n", ""), ":10: expected @ATTRIBUTE"),
        (RUNS.partition("@DATA")[0], "no rows"),
    ],
)
def test_a_broken_file_is_refused_with_the_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_means(saved(text))


@pytest.mark.parametrize("description", [IN_YAML, BEFORE_YAML])
@pytest.mark.parametrize("file", ["", "algorithm_runs.arff"])
def test_a_scenario_brings_its_measure_and_cutoff(scenario, cli, description, file):
    result = json.loads(cli("compare", scenario(description) / file, "--format", "json").out)
    found = [(row["algorithm"], row["solved"], row["par10"]) for row in result["algorithms"]]
    assert found == [("1", 3, 6), ("2", 1, 334)]


def test_a_cutoff_that_is_given_replaces_the_scenarios(scenario, cli):
    result = json.loads(cli("compare", scenario(), "--cutoff", "5", "--format", "json").out)
    assert [row["solved"] for row in result["algorithms"]] == [1, 1]


def test_a_quality_has_its_own_direction_and_outlives_a_time_out(scenario):
    results = read_results(scenario(), TableOptions(score="clauses"))
    assert (results.direction, results.cutoff) == ("maximize", None)
    assert results.scores["score"].fillna(-1).tolist() == [70, 60, 90, -1, 30, 30]
    assert results.failed.sum() == 1


def test_a_cutoff_must_be_one_number(scenario):
    with pytest.raises(InputError, match="algorithm_cutoff_time must be a number"):
        read_means(scenario(IN_YAML.replace("50", "1,200")))
    folders = [scenario(), scenario(IN_YAML.replace("50", "'?'"), name="other")]
    with pytest.raises(InputError, match="different cutoffs"):
        read_results(folders, TableOptions())


def test_an_empty_description_is_refused(scenario):
    with pytest.raises(InputError, match="names no performance_measures"):
        read_means(scenario(""))


def test_a_scenario_can_be_raced(scenario, project):
    scenario()
    project("race.yaml", "target: {table: toy}")
    assert racing.run("race.yaml", workers=0, out="run").best.name == "1"


def test_a_real_scenario_gives_its_known_single_and_virtual_best(shared, scenario, cli):
    """MIP-2016, written out again in ASlib's own form."""
    par10 = pd.read_csv(shared / "measured/selection/MIP-2016/performance.csv.gz")
    rows = "".join(
        f"i{row},1,{solver},{time},{'ok' if time < 7200 else 'timeout'}\n"
        for (row, solver), time in par10.stack().items()
    )
    description = IN_YAML.replace("50", "7200")
    folder = scenario(description, HEADER.format("@ATTRIBUTE PAR10 NUMERIC") + rows)
    result = json.loads(cli("compare", folder, "--format", "json").out)
    single, virtual = (
        min(r["par10"] for r in result["algorithms"]),
        result["solvers"]["virtual_best"],
    )
    assert (single, virtual["par10"]) == pytest.approx((3007.9, 281.5), abs=0.1)
