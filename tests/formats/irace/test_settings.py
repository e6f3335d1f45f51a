import re
from pathlib import Path

import pytest

from racing._errors import InputError
from racing._formats.irace.settings import read_settings


def read(text):
    return read_settings(text, Path("s.txt"), {})


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("x <- 2 * 60^2 + 1e3L", [8200]),
        ("5 -> x", [5]),
        ("y = x = -2^2", [-4]),
        ("x = 1; x = x +\n 1", [2]),
        ('x = c("a",\n 2, # why\n TRUE)', ["a", "2", "TRUE"]),
        ("x = NULL", []),
        ('.d = "in"\nx = file.path(.d, paste0("i", 1:2, ".tsp"))', ["in/i1.tsp", "in/i2.tsp"]),
        ('x = paste("a", "b", sep = "-")', ["a-b"]),
        ('x = sprintf("f%02d %s", 1:2, "z")', ["f01 z", "f02 z"]),
        ("x = rep(seq(from = 1, to = 5, by = 4), each = 2)", [1, 1, 5, 5]),
        ('x = sub("/tuning$", "/data", "/a/tuning")', ["/a/data"]),
        ('x = as.integer(Sys.getenv("NO_SUCH_VARIABLE", "3"))', [3]),
        ("if (1 > 2) {\n x = 1\n} else if (T) x = 2", [2]),
        ('library(irace)\nx = "a\\\\b\\"c"', ['a\\b"c']),
        ("f = function(a, b = 2) {\n for (i in 1:3) a[[i]]$c <- b[1, ]\n}\nx = 1", [1]),
    ],
)
def test_assignments_have_the_values_that_r_gives_them(code, value):
    assert read(code).given["x"].vector == value


def test_what_cannot_be_worked_out_matters_only_if_it_is_needed():
    settings = read('logFile = paste0(Sys.time(), ".Rdata")\nseed = nchar(logFile)')
    with pytest.raises(InputError, match=r"s.txt:2: seed: nchar\(\) needs R"):
        settings.whole("seed")


def test_a_scenario_may_include_another(project):
    project("base/a.txt", 'seed = 4\ninclude.scenario("b.txt")')
    project("base/b.txt", "# why\ndigits = 2")
    settings = read('eval.parent(source("base/a.txt", chdir = TRUE, local = TRUE))\nseed = 5')
    assert (settings.whole("seed"), settings.whole("digits")) == (5, 2)
    assert settings.origin("digits").say("").endswith("base/b.txt:2: digits")


def test_a_scenario_that_includes_itself_is_refused(project):
    project("s.txt", 'source("s.txt")')
    with pytest.raises(InputError, match="at most 10 files"):
        read('source("s.txt")')


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('system("touch made")', "`system` sets no option, and R code is never run"),
        ('seed = system("touch made")', "system() needs R"),
        ("seed = __SEED__", "__SEED__ is a template's placeholder"),
        ("seed = ${SEED}", "${SEED} is a template's placeholder"),
        ("seed = ./here", "put it in quotes"),
        ("seed = “1”", "straight quotes"),
        ('seed = "1', "a quote is never closed"),
        ("seed = c(1,\n\n", "this ( is never closed"),
        ("seed = 1.5", "a whole number"),
        ("seed = 1:2", "one value, got 2"),
        ('seed = paste(rep("abcdefghij", 1e5), collapse = paste(1:99, collapse = ""))', "limit"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_nothing_is_run(line, message, project):
    with pytest.raises(InputError, match=f"^s.txt:2: .*{re.escape(message)}"):
        read(f"# first\n{line}").whole("seed")
    assert not Path("made").exists()
