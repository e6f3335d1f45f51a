import pytest

import racing

ROWS = "".join(f"p{row},{row + 1},{row + 2},{row if row else ''}\n" for row in range(12))


@pytest.fixture
def race_table(project):
    project("results.csv", f"instance,a,b,c\n{ROWS}")
    return lambda rest="": racing.run(project("t.yaml", f"target: {{table: results.csv}}\n{rest}"))


def test_a_table_supplies_instances_candidates_and_budget(race_table):
    result = race_table("rule: t-race")
    assert set(result.evaluations.candidate) == {"a", "b", "c"}
    assert not result.evaluations.duplicated(["candidate", "instance"]).any()
    assert result.verdict.finding == "not validated"


def test_an_empty_cell_is_a_failure(race_table):
    table = race_table("instances: [p0, p1]").evaluations
    assert table.query("status == 'failed'")[["candidate", "instance"]].values.tolist() == [
        ["c", "p0"]
    ]


def test_columns_and_test_rows_can_be_picked(race_table):
    result = race_table("candidates: [a, b]\ntest_instances: [p7, p8, p9, p10, p11]")
    assert (result.best.name, result.verdict.finding, result.verdict.difference) == (
        "a",
        "better",
        -1,
    )
    assert "p9" not in set(result.evaluations.query("stage == 'race'").instance)


def test_an_unknown_column_is_named(race_table):
    with pytest.raises(racing.InputError, match=r"t.yaml:2: candidates: the table has no 'd'"):
        race_table("candidates: [a, d]")
