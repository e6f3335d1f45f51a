import json
from itertools import combinations

import pytest

from racing._cli import main

WIDE = "problem,old,new\n" + "".join(f"p{i},{10 + 2 * i},{i}\n" for i in range(8))


@pytest.fixture
def compare(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(table, *flags):
        (tmp_path / "t.csv").write_text(table, "utf-8")
        status = main(["compare", "t.csv", *flags])
        return status, *capsys.readouterr()

    return run


def test_the_answer_goes_to_standard_output_and_notes_to_standard_error(compare):
    status, out, err = compare(WIDE + "Total,136,28\n", "--direction", "minimize")
    assert status == 0
    assert "new is better than old" in out
    assert "'Total'" in err
    assert "Total" not in out


def test_an_unknown_direction_is_asked_for(compare):
    status, out, err = compare(WIDE)
    assert (status, out) == (2, "")
    assert "--direction minimize or --direction maximize" in err


@pytest.mark.parametrize(("flags", "best"), [([], "B"), (["--direction", "minimize"], "A")])
def test_a_measures_name_gives_the_direction_unless_it_is_stated(compare, flags, best):
    table = "dataset,model,accuracy\np,A,1\np,B,2\nq,A,3\nq,B,5\n"
    assert json.loads(compare(table, "--format", "json", *flags)[1])["best"] == best


def test_the_same_table_saved_another_way_gives_the_same_json(compare):
    flags = ["--direction", "minimize", "--format", "json"]
    assert compare("\ufeffResults\n\n" + WIDE.replace(",", ";"), *flags) == compare(WIDE, *flags)


@pytest.mark.parametrize(("direction", "lucky"), [("minimize", 0), ("maximize", 9)])
def test_a_failed_evaluation_of_an_export_is_a_loss(compare, direction, lucky):
    rows = [f"1,steady,i{i},1,ok,5,0.1\n1,crashes,i{i},1,error,,0.1\n" for i in range(8)]
    rows.append(f"1,steady,j,1,ok,5,0.1\n1,crashes,j,1,ok,{lucky},0.1\n")
    table = "round,candidate,instance,seed,status,cost,seconds\n" + "".join(rows)
    result = json.loads(compare(table, "--direction", direction, "--format", "json")[1])
    assert result["best"] == "steady"
    assert [each["failures"] for each in result["algorithms"]] == [0, 8]
    assert "flatters its winner" in result["warnings"][0]


def test_figures_are_saved_in_the_format_asked_for(compare, tmp_path):
    compare(WIDE, "--direction", "minimize", "--figures", "out/new", "--figure-format", "pdf")
    files = sorted((tmp_path / "out/new").iterdir())
    assert [file.stem for file in files] == ["critical-difference", "histogram", "posterior", "qq"]
    assert all(file.read_bytes().startswith(b"%PDF") for file in files)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--control", "odl"], "t.csv: The control 'odl' is not a column"),
        (["--alpha", "5"], "alpha must be above 0"),
        (["--figures", "t.csv"], "cannot be written"),
        (["--figure-format", "png"], "needs --figures"),
        (["--sheet", "one"], "is for xlsx workbooks"),
        (["--score", "old"], "--algorithm COLUMN"),
    ],
)
def test_a_bad_flag_is_explained(compare, flags, message):
    status, out, err = compare(WIDE, "--direction", "minimize", *flags)
    assert (status, out) == (2, "")
    assert message in err


def test_a_solver_that_crashes_quickly_is_not_the_better_one(compare):
    rows = [f"i{i},A,0.1,crash" if i < 20 else f"i{i},A,1,ok" for i in range(24)]
    rows += [f"i{i},B,{5 + i},ok" for i in range(24)]
    _, out, err = compare("\n".join(["instance,solver,runtime,status", *rows]))
    assert "B is better than A" in out
    assert "(20 of A)" in out
    assert "'status' is 'crash' are failures" in err


def test_repeats_in_a_column_iteration_do_not_multiply_the_problems(compare):
    rows = [
        f"{name},d{i},{run},0.{i + run}" for name in "AB" for i in range(85) for run in range(10)
    ]
    table = "\n".join(["classifier_name,dataset_name,iteration,accuracy", *rows])
    found, named = (compare(table, *flags)[1] for flags in ([], ["--run", "iteration"]))
    assert "2 algorithms on 85 problems" in found
    assert found == named


def test_a_papers_table_gives_its_means_without_the_summary_row(compare):
    table = "Data set,A,B\np,68.4(7.1),70.0(1.2)\nq,50.0(2.0),60.2(0.3)\nAverage_Rank,2,1\n"
    _, out, err = compare(table, "--direction", "maximize", "--format", "json")
    assert [each["mean"] for each in json.loads(out)["algorithms"]] == [59.2, 65.1]
    assert "'Average_Rank'" in err
    assert "'68.4(7.1)'" in err


def test_a_cutoff_prices_a_time_out_and_implies_the_direction(compare):
    out = compare("problem,A,B\np,TIMEOUT,4\nq,2,6\n", "--cutoff", "10", "--format", "json")[1]
    result = json.loads(out)
    assert [(a["solved"], a["par10"]) for a in result["algorithms"]] == [(1, 51), (2, 5)]
    assert result["solvers"]["virtual_best"]["par2"] == 3


def test_one_file_for_each_algorithm_is_compared(project, cli):
    for name, score in [("old", 0.5), ("new", 0.7)]:
        rows = "".join(f"d{i},{score},{score + i / 100},{score}\n" for i in range(8))
        project(f"{name}.csv", "Resamples:,0,1,2\n" + rows)
    done = cli("compare", "old.csv", "new.csv", "--direction", "maximize")
    assert "Comparison of 2 files\n2 algorithms on 8 problems" in done.out
    assert "new is better than old" in done.out


def published(found, names, key):
    """Our figures for an entry of the reference file, or None if the programs have none."""
    tests = {"friedman": "Friedman", "iman_davenport": "Iman-Davenport", "quade": "Quade"}
    tests["aligned_ranks"] = "Friedman aligned-ranks"
    match key.split("/"):
        case [test] if test in tests:
            ours = found["omnibus"][tests[test]]
            return {"statistic": ours["statistic"], "p": ours["p_value"]}
        case [ranks] if ranks.endswith("mean_ranks"):
            ranking = ranks.removesuffix("mean_ranks").strip("_") or "friedman"
            return {row["algorithm"]: row[ranking] for row in found["rankings"]}
        case ["contrast_estimation"]:
            return {f"{a} | {b}": found["contrasts"][a][b] for a, b in combinations(names, 2)}
        case [_, "friedman", "rejections_at_0.05"]:
            return {
                row["procedure"].replace("-", "_"): len(row["rejected"])
                for row in found["rejections"]
                if (row["family"], row["ranking"], row["alpha"]) == ("all-pairs", "friedman", 0.05)
            }
        case [family, test, procedure]:
            ranking, _, variance = test.partition("_")
            column = "p_value" if procedure == "unadjusted" else procedure.replace("_", "-")
            column = f"published_{column}" if variance == "published" else column
            return {
                row["b"] if family == "control" else f"{row['a']} | {row['b']}": row[column]
                for row in found["hypotheses"]
                if (row["family"], row["ranking"]) == (family.replace("_", "-"), ranking)
                and column in row
            }
    return None


@pytest.mark.parametrize("name", ["garcia2010", "garcia_herrera2008"])
def test_all_methods_reproduce_the_sci2s_tables(shared, cli, name):
    path = shared / f"reference/tables/{name}.csv"
    names = path.read_text().splitlines()[0].split(",")[1:]
    flags = ["--direction", "maximize", "--control", names[0], "--method", "all"]
    found = json.loads(cli("compare", path, *flags, "--format", "json").out)["procedures"]
    checked = 0
    for entry in json.loads((shared / "reference/reference.json").read_text())["entries"]:
        table, _, key = entry["id"].partition("/")
        if table == name and (ours := published(found, names, key)):
            assert ours == pytest.approx(entry["value"], **entry["tolerance"]), key
            checked += 1
    assert checked >= 54
