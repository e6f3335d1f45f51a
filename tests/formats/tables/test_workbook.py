import openpyxl
import pandas as pd
import pytest

from racing._errors import InputError
from racing._formats.tables import TableOptions, read_means, read_results

TABLE = [["problem", "NA", "1e3"], [7, 0.1, 2], ["iris", 1 / 3, None]]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "results.xlsx")
        return tmp_path / "results.xlsx"

    return save


def test_a_table_is_found_behind_a_cover_sheet_a_title_and_a_margin(workbook):
    rows = [[], [None, "Results"], [], *([None, *row] for row in TABLE)]
    table = read_means(workbook(cover=[["About"]], data=rows))
    assert table.fillna(-1).to_dict() == {
        "NA": {"7": 0.1, "iris": 1 / 3},
        "1e3": {"7": 2, "iris": -1},
    }


def test_several_tables_need_a_choice(workbook):
    path = workbook(first=TABLE, second=[["problem", "C", "D"], *TABLE[1:]])
    with pytest.raises(InputError, match=r"'first', 'second' all hold numbers.*--sheet"):
        read_means(path)
    assert set(read_results(path, TableOptions(sheet="second")).scores["algorithm"]) == {"C", "D"}
    with pytest.raises(InputError, match="no sheet 'third'"):
        read_results(path, TableOptions(sheet="third"))


def test_a_formula_without_a_value_is_not_taken_for_a_gap(workbook):
    with pytest.raises(InputError, match=r":4: column 'NA': the formula '=B2\+1' has no value"):
        read_means(workbook(data=[*TABLE, ["zoo", "=B2+1", 3]]))


def test_the_merged_cells_that_pandas_writes_are_filled_in(tmp_path):
    index = pd.MultiIndex.from_product([["p", "q"], [1, 2]], names=["problem", "run"])
    pd.DataFrame({"A": [1, 3, 5, 7], "B": 0.5}, index).to_excel(tmp_path / "runs.xlsx")
    assert read_means(tmp_path / "runs.xlsx")["A"].to_dict() == {"p": 2, "q": 6}


def test_a_damaged_workbook_is_named(workbook):
    path = workbook(data=TABLE)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match=r"results\.xlsx: not a readable xlsx workbook"):
        read_means(path)
