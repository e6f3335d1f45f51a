"""The words that the runner gets, in the corners of the shell that irace calls it through."""

import html
from functools import partial
from pathlib import Path

import pytest

from racing._api.spec_files import open_spec_file
from racing._evaluation import Task
from tests.formats.irace.logged_calls import (
    assert_same_calls,
    irace_refusal,
    let_irace_call,
    take_calls,
    write_runner,
)

PLAIN = 'a "--a " c (1)'
LIST = 'trainInstancesFile = "list.txt"\n'
NAMES = LIST + 'trainInstancesDir = ""\n'
FOLDER = LIST + 'trainInstancesDir = "Instances"\n'


def line(template):
    return f"{NAMES}targetCmdline = {f'{{seed}} {template}'!r}"


def case(words, scenario=NAMES, parameters=PLAIN, listed="f", since=3):
    """`words` are those after the seed, with | between them. @ is the scenario's folder."""
    return pytest.param(scenario, parameters, listed, words, since, id=words)


CASES = [
    case("f|--m|a b", parameters="""m "--m " c ('a b')"""),
    case("f|--m|a|b", parameters='m "--m " c ("a b")'),
    case("f|--m=a b|", parameters="""m "--m=" c ("'a b'")\ne "" c ('')"""),
    case("f|--x|-a 1 -b 2 |3", parameters="""x "--x '-a " c (1)\nb "-b " c (2)\nc "' " c (3)"""),
    case("f|x|y|x y|$TWO", parameters="""p "" c ($TWO)\nq "" c (${ONE}"$REST")\nr "" c ('$TWO')"""),
    case("f|-p|@/home/a|b~", parameters='p "-p " c ("~/a b~")'),
    case("f|-m|a b|-n|1", parameters="""m "-m " c ('a b')\nn "-n " c (1) | m == "'a b'" """),
    case("f|--a 1 -b2", line("{instance} '{targetRunnerArgs}'"), PLAIN + '\nb "-b" c (2)', since=4),
    case("f|--a 'x y'", line('{instance} "{targetRunnerArgs}"'), "a \"--a \" c ('x y')", since=4),
    case("f|--a '0'", line('{instance} "{targetRunnerArgs}"'), "a \"--a \" c ('0')", since=4),
    case("f|--all=--a|1,z", line("{instance} --all={targetRunnerArgs},z"), since=4),
    case("f -d 2|--a|1", line("'{instance}' {targetRunnerArgs}"), listed="f -d 2", since=4),
    case("i=f|2.cnf|--a|1", line("i={instance}.cnf {targetRunnerArgs}"), listed="f 2", since=4),
    case("f|x|t=|--a|1", line("{instance} ${ONE} t={bound} {targetRunnerArgs}"), since=4),
    case("Instances/a.txt|--a|1", LIST, listed="Instances/a.txt", since=4),
    case("sphere|--a|1", LIST, listed="sphere", since=4),
    case("@/Instances/a.txt|--a|1", FOLDER, listed="a.txt"),
    case("@/Instances/./a.txt|--a|1", FOLDER, listed="./a.txt"),
    case("@/Instances//a.txt|--a|1", FOLDER, listed="/a.txt"),
    case("@/Instances/~/a|--a|1", FOLDER, listed="~/a"),
    case("@/Instances/x.txt|x|y|--a|1", FOLDER, listed="${ONE}.txt $TWO"),
    case("@/x/a|--a|1", LIST + 'trainInstancesDir = "$ONE"', listed="a"),
    case("@/Instances/a.txt|--a|1", LIST + 'trainInstancesDir = "Inst?nces"', listed="a.txt"),
    case("@/home/a|d|$ONE|--a|1", listed="$HOME/a ${NO_SUCH_NAME:-d} $NO_SUCH_NAME '$ONE'"),
    case("f|..a|--a|1", listed="f ..\\a"),
    case("x|x y|--a|1", """instances = c('$ONE "$TWO"')"""),
]


def set_variables(monkeypatch, top):
    for name, value in {"ONE": "x", "TWO": "x y", "REST": " y", "HOME": top / "home"}.items():
        monkeypatch.setenv(name, str(value))


def write_scenario(folder, scenario=NAMES, parameters=PLAIN, listed="f"):
    write_runner(folder / "target-runner", folder / "log")
    (folder / "Instances").mkdir(exist_ok=True)
    (folder / "Instances/a.txt").touch()
    (folder / "parameters.txt").write_text(f'{parameters}\nfree "" c (u, v) | FALSE\n')
    (folder / "list.txt").write_text(f"{listed}\n")
    (folder / "scenario.txt").write_text(f"maxExperiments = 300\n{scenario}\n")
    return folder / "scenario.txt"


@pytest.fixture
def lay_out(project, tmp_path, monkeypatch):
    set_variables(monkeypatch, tmp_path)
    return partial(write_scenario, tmp_path)


@pytest.fixture(scope="module")
def called_by_irace(irace_major, tmp_path_factory):
    """A folder for each case that this irace can read. R is slow to start, so it starts once."""
    top = tmp_path_factory.mktemp("cases")
    with pytest.MonkeyPatch.context() as monkeypatch:
        set_variables(monkeypatch, top)
        let_irace_call(
            write_scenario(top / str(number), *files)
            for number, (*files, _, since) in enumerate(each.values for each in CASES)
            if irace_major >= since
        )
    return top


def first_call(cli, file="scenario.txt"):
    """The folder, the program, the words after the seed, and what was noted."""
    done = cli("check", file)
    assert done.status == 0, done.err
    folder, program, *words = take_calls(Path("log"))[0]
    words = words[1:] if "targetCmdline" in Path("scenario.txt").read_text() else words[3:]
    return folder, program, "|".join(words).replace(str(Path.cwd()), "@"), done.err


@pytest.mark.parametrize(("scenario", "parameters", "listed", "words", "since"), CASES)
def test_the_runner_gets_these_words(lay_out, cli, scenario, parameters, listed, words, since):
    lay_out(scenario, parameters, listed)
    Path("converted.yaml").write_text(cli("convert", "scenario.txt").out)
    for file in ("scenario.txt", "converted.yaml"):
        assert first_call(cli, file)[2] == words


@pytest.mark.parametrize("number", range(len(CASES)), ids=[each.id for each in CASES])
def test_irace_gives_them_too(irace_major, called_by_irace, project, monkeypatch, number):
    if irace_major < (since := CASES[number].values[-1]):
        pytest.skip(f"this needs irace {since}")
    set_variables(monkeypatch, called_by_irace)
    path = called_by_irace / str(number) / "scenario.txt"
    assert irace_refusal(path) is None
    assert assert_same_calls(path, path.with_name("log"))


@pytest.mark.parametrize(
    "text", ["", 'targetRunnerLauncher = "sh"', line("'{instance}' {targetRunnerArgs}")]
)
def test_the_runner_is_called_by_its_absolute_path(lay_out, project, cli, tmp_path, text):
    lay_out(f'execDir = "arena/inner"\n{text}')
    project("arena/inner/keep", "")
    assert first_call(cli)[:2] == (f"{tmp_path}/arena/inner", f"{tmp_path}/target-runner")


def test_a_line_that_is_split_last_keeps_paths_whole_and_survives_a_move(lay_out, cli, tmp_path):
    lay_out("targetCmdline = \"{seed} i={instance} '{targetRunnerArgs}'\"", 'a "--a " r (0, 1)')
    folder, files = tmp_path / "set up", list(tmp_path.iterdir())
    folder.mkdir()
    for path in files:
        path.rename(folder / path.name)
    for name, budget in (("one place", 20), ("an {other}", 40)):
        folder = folder.rename(tmp_path / name)
        flags = ["--out", "out", "--workers", 0, "--budget", budget]
        assert cli("run", folder / "scenario.txt", *flags).status == 0
        _, program, _, instance, words = take_calls(Path("log"))[-1]
        assert (program, instance) == (f"{folder}/target-runner", f"i={folder}/Instances/a.txt")
        assert words.startswith("--a ")
    assert '"$PWD"/target-runner' in html.unescape(Path("out/report.html").read_text())


def test_a_list_of_irace_3_still_finds_its_files_in_the_default_folder(lay_out, cli):
    lay_out(LIST, listed="a.txt")
    *_, words, notes = first_call(cli)
    assert (words, "as in irace 3" in notes) == ("@/Instances/a.txt|--a|1", True)


def test_a_windows_path_or_a_name_with_spaces_is_kept_if_that_file_exists(lay_out, project, cli):
    project("Instances/sub/b c.txt", "")
    for scenario, listed, words in [
        (FOLDER, "sub/b c.txt", "@/Instances/sub/b c.txt"),
        (FOLDER, "sub\\..\\a.txt", "@/Instances/sub/../a.txt"),
        (NAMES, "f --in=Instances\\a.txt", "f|--in=Instances/a.txt"),
    ]:
        lay_out(scenario, listed=listed)
        assert first_call(cli)[2:] == (f"{words}|--a|1", "")


@pytest.mark.parametrize(
    ("files", "note"),
    [
        ({"listed": "f\n$NO_SUCH_NAME/g"}, "list.txt:2: $NO_SUCH_NAME is not set"),
        ({"listed": "f\\g\nh\\i"}, "list.txt:1: backslashes are dropped"),
        ({"scenario": FOLDER, "listed": "/f\n/g"}, "list.txt:1: as in irace, "),
        ({"parameters": 'p "" c ($NO_SUCH_NAME)'}, "parameters.txt:1: p: $NO_SUCH_NAME is not"),
        ({"parameters": 'p "" c ("`date`")'}, "parameters.txt:1: p: the runner gets ` as it is"),
        ({"parameters": "p \"\" c ('a')\nq \"\" c (1) | p == 'a'"}, "p: conditions compare these"),
    ],
)
def test_what_may_surprise_is_noted_once(lay_out, cli, files, note):
    lay_out(**files)
    (found,) = cli("convert", "scenario.txt").err.splitlines()
    assert note in found


def test_a_quote_that_some_config_leaves_open_is_refused_before_the_run(lay_out, cli):
    lay_out(parameters="""a "-a '" i (1, 9)\nz "" c ("'") | a > 3""")
    done = cli("run", "scenario.txt")
    assert (done.status, Path("log").exists()) == (2, False)
    assert "leaves a quote or a backslash open" in done.err


def test_a_quote_that_is_only_rarely_open_fails_that_evaluation(lay_out):
    path = lay_out(parameters="""a "-a '" i (1, 1000000)\nz "" c ("'") | a != 7""")
    with open_spec_file(path, {}) as setup:
        task = Task(0, block=0, round=0, name="", config={"a": 7}, instance=0, seed=0)
        attempt = setup.workload.evaluate(task)
    assert (attempt.status, "`'7` leaves a quote" in attempt.extras["error"]) == ("failed", True)


def test_a_yaml_spec_gets_the_same_words_from_a_parameter_file(lay_out, project):
    lay_out(parameters="""m "-m '" c (1)\nn "" c ("2'")""")
    spec = "target: {command: 'x {parameters}', split: last}\nparameters: parameters.txt\n"
    with open_spec_file(project("a.yaml", spec), {"instances": [1], "budget": 9}) as setup:
        assert setup.target.line.parameter_words({"m": 1, "n": "2'"}) == ["-m", "1 2"]
