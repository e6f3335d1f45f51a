"""However a table was saved, it reads like the clean one."""

import io
import math

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from racing._errors import InputError
from racing._formats.csv_text import write_csv
from racing._formats.tables import read_means

CLEAN = "problem,B,A\nwine red,1.5,2\niris,-0.25,1234.5\nzoo,3,4\n"
EXPECTED = {
    "index": ["wine red", "iris", "zoo"],
    "columns": ["B", "A"],
    "data": [[1.5, 2], [-0.25, 1234.5], [3, 4]],
}
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": 'problem,B,A\nwine red,"1,5",2\niris,"-0,25","1.234,5"\nzoo,3,4',
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("-", "\u2212"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,\n",
    "margin": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "aligned": "problem    B      A\nwine red   1.5    2\niris       -0.25  1234.5\nzoo   3   4",
    "spaces and decimal commas": 'problem B A\n"wine red" 1,5 2\niris -0,25 1234,5\nzoo 3 4',
    "R write.table": '"B" "A"\n"wine red" 1.5 2\n"iris" -0.25 1234.5\n"zoo" 3 4\n',
    "R write.table with commas": CLEAN.removeprefix("problem,"),
    "R write.csv": CLEAN.replace("problem", '""'),
    "R row numbers": '"set" "B" "A"\n"1" "wine red" 1.5 2\n"2" iris -0.25 1234.5\n"3" zoo 3 4',
    "pandas index": ",problem,B,A\n0,wine red,1.5,2\n1,iris,-0.25,1234.5\n2,zoo,3,4",
    "title": f"Results of 3 May\n\n{CLEAN}",
    "padded title": f"Results,,\n,,\n{CLEAN}",
    "title with commas": f"Results, May, 2024\n\n{CLEAN}",
    "export details": f"Author,Lab\nRows,3\n{CLEAN}",
    "group names": f",Ours,Theirs\n{CLEAN}",
    "units": CLEAN.replace("A\n", "A\n,s,s\n"),
    "units as dashes": CLEAN.replace("A\n", "A\n,-,-\n"),
    "long title above spaces": 'All our results so far\nset B A\n"wine red" 1.5 2\n'
    "iris -0.25 1234.5\nzoo 3 4",
    "title as wide as the table": f"Results, May, 2024\n{CLEAN}",
    "comments": f"# made by a script, version 2\n{CLEAN}# the end\n",
    "commented header": f"# {CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "totals and a footnote": f"{CLEAN}Mean,1.4,413\nAverage rank,1,2\nSource: our runs\n",
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "Markdown": "|problem|B|A|\n|---|--:|--:|\n|wine red|1.5|2|\n|iris|-0.25|1234.5|\n|zoo|3|4|",
    "spreads": CLEAN.replace("1.5", "1.5 ± 0.1"),
    "spreads in brackets": CLEAN.replace("1.5", "1.5(0.1)").replace(",3,4", ",3 (±1),4 [0.5]"),
    "spreads and decimal commas": "problem;B;A\nwine red;1,5 (0,1);2\niris;-0,25;1234,5\nzoo;3;4",
    "intervals and marks": CLEAN.replace("1.5", '"1.5 [1, 2]"').replace("3,4", "3e0(1e-2)+,4*"),
    "summary rows": f"{CLEAN}Average_Rank,1,2\n#Wins,1,2\nW/T/L,–,2/0/1\n+/=/-,1/1/1,0/2/1\n",
    "summaries above and between": CLEAN.replace("wine", "Mean accuracy,1,2\nwine").replace(
        "zoo", "Subtotal,1,2\nzoo"
    ),
    "summaries in long form": "problem,algorithm,score\nwine red,B,1.5\niris,B,-0.25\nzoo,B,3\n"
    "AvgRank,B,1\nwine red,A,2\niris,A,1234.5\nzoo,A,4\nAvgRank,A,2\nMean,B,1\nMean,A,2",
    "columns of spreads": "problem,B,B_std,A,A sd,Average\nwine red,1.5,1,2,1,9\n"
    "iris,-0.25,1,1234.5,1,9\nzoo,3,1,4,1,9",
    "rows of spreads": "problem,,B,A\nwine red,Best,0,0\n,Mean,1.5,2\n,Std,1,1\niris,Best,0,0\n"
    ",Mean,-0.25,1234.5\n,Std,1,1\nzoo,Best,0,0\n,Mean,3,4\n,Std,1,1",
    "names last": "B,A,set\n1.5,2,wine red\n-0.25,1234.5,iris\n3,4,zoo",
    "remarks": "problem,B,A,remark\nwine red,1.5,2,\niris,-0.25,1234.5,odd\nzoo,3,4,",
    "turned": "Algorithm,wine red,iris,zoo\nB,1.5,-0.25,3\nA,2,1234.5,4",
    "repeated rows": CLEAN.replace("zoo,3,4", "zoo,2,4\nzoo,4,4"),
    "long": "Data set,Method,Error\nwine red,B,1.5\nwine red,A,2\niris,A,1234.5\niris,B,-0.25\n"
    "zoo,B,3\nzoo,A,4",
    "long with merged cells": "problem,x,y\nwine red,B,1.5\n,A,2\niris,A,1234.5\n,B,-0.25\n"
    "zoo,B,3\n,A,4",
    "wide with seeds": "instance,seed,B,A\nwine red,1,1,2\nwine red,2,2,2\niris,1,-0.25,1234.5\n"
    "zoo,1,3,4",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_like_the_clean_table(saved, form):
    assert read_means(saved(FORMS[form])).to_dict("split") == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_accents_survive_any_usual_encoding(saved, encoding):
    table = read_means(saved("problem\tGröße\tB\r\ncafé\t1\t2\r\n", encoding))
    assert (list(table.columns), list(table.index)) == (["Größe", "B"], ["café"])


@pytest.mark.parametrize("title", ["", "Results\n", "Results, final\n"])
def test_names_stay_as_typed(saved, title):
    table = read_means(saved(f"{title}problem,NA,1e3,007\nNA,1,2,3\n1e3,4,5,6\n1000,7,8,9\n"))
    assert list(table.columns) == ["NA", "1e3", "007"]
    assert list(table.index) == ["NA", "1e3", "1000"]


def test_names_stay_as_typed_in_a_long_table(saved):
    table = read_means(saved("problem,algorithm,score\n01,NA,1\n01,1e3,2\n1,NA,3\n1,1e3,4\n"))
    assert table.to_dict() == {"NA": {"01": 1, "1": 3}, "1e3": {"01": 2, "1": 4}}


def test_gaps_are_nan_and_infinity_is_kept(saved):
    table = read_means(saved("problem,A,B,C\np,,NA,Inf\nq,n/a,1,-inf\nr,2\n"))
    expected = [[math.nan, math.nan, math.inf], [math.nan, 1, -math.inf], [2, math.nan, math.nan]]
    assert table.equals(pd.DataFrame(expected, list("pqr"), list("ABC")))


def test_an_infinite_run_makes_the_mean_infinite(saved):
    assert read_means(saved("problem,A,B\np,inf,1\np,1,2\np,2,3\n")).loc["p"].tolist() == [
        math.inf,
        2,
    ]


def test_rows_without_names_are_numbered(saved):
    table = read_means(saved("A,B\n0.5,0.25\n0.75,1\n"))
    assert table.to_dict() == {"A": {"1": 0.5, "2": 0.75}, "B": {"1": 0.25, "2": 1}}


names = st.text("ab1 ,;\"'=+<&é", min_size=1, max_size=6).map(lambda name: f"{name}x".strip())


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(names, min_size=2, max_size=4, unique=True), st.data())
def test_what_we_write_is_read_back_exactly(saved, algorithms, data):
    problems = data.draw(st.lists(names, min_size=2, max_size=4, unique=True))
    scores = [[data.draw(st.floats(allow_nan=False)) for _ in algorithms] for _ in problems]
    stream = io.StringIO()
    rows = [[problem, *row] for problem, row in zip(problems, scores, strict=True)]
    write_csv(["problem", *algorithms], rows, stream)
    table = read_means(saved(stream.getvalue()))
    assert table.to_dict("split") == {"index": problems, "columns": algorithms, "data": scores}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=300)
@given(st.lists(st.sampled_from([*',,;\t \n\n\n"#|a12.', "problem", "algorithm", "fold", "NA"])))
def test_any_text_gives_a_table_or_an_input_error_that_names_the_file(saved, pieces):
    try:
        assert read_means(saved("".join(pieces))).size > 0
    except InputError as error:
        assert "results.csv" in str(error)
