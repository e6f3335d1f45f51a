import json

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
