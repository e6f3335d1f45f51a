"""Set-ups from public repositories."""

import csv
import re
from collections import Counter

import pytest

from racing._errors import InputError
from racing._formats.document import Origin
from racing._formats.instances import find_instances
from racing._formats.irace.configurations import add_configurations
from racing._formats.irace.parameters import parse_parameters, translate_parameters
from racing._formats.irace.r_syntax import parse_statements
from racing._formats.irace.settings import read_settings
from racing._formats.spec_file import read_spec_file
from racing._formats.text import read_text
from racing._formats.yaml_file import parse_yaml
from racing._spec import parse_spec
from racing._yaml_text import write_yaml

MISTAKES = {
    "tevador__RandomJS/parameters.txt": r":44: UnaryOperators_Exp: the range \(0, 0\) has no width",
    "ADA-research__Sparkle/unquoted_irace.pcs": ":6: dependent_param: on is a value",
    "risto-trajanov__irace-nevergrad/scipy-parameters.txt": ":30: fatol: a range needs two bounds",
}


@pytest.fixture(scope="module")
def root(shared):
    return shared / "irace-setups"


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def files(root, kind):
    rows = [row for row in table(root / "SOURCES.tsv") if row["kind"] == kind]
    assert rows
    return [root / row["folder"] / row["file"] for row in rows]


def text_of(path):
    return read_text(path, max_bytes=1 << 20)


def spec_of(document):
    return parse_spec(document.data | {"target": {"command": "x {parameters}"}, "budget": 1})


def test_parameter_files_have_the_counts_that_irace_finds(root):
    for row in table(root / "EXPECTED.tsv"):
        name = f"{row['folder']}/{row['file']}"
        if row["counts_from"] == "none":
            with pytest.raises(InputError, match=MISTAKES[name]):
                read_spec_file(root / name, {})
            continue
        counts = Counter()
        for each in spec_of(read_spec_file(root / name, {}).document).parameters.values():
            kind = ("o" if each.ordered else "c") if each.choices else each.type[0]
            counts[f"n_{kind}"] += 1
            counts["n_params"] += 1
            counts["n_conditional"] += each.when is not None
            counts["n_log"] += each.log
            counts["n_fixed"] += len(each.choices or ()) == 1
            counts["n_dependent"] += any(isinstance(bound, str) for bound in each.range or ())
        rows = parse_parameters(text_of(root / name), name).rows.values()
        counts["n_empty_switch"] = sum(not each.switch for each in rows)
        expected = {key: int(count) for key, count in row.items() if key.startswith("n_")}
        assert {key: counts[key] for key in expected} == expected, name


def test_pcs_files_give_a_default_config_and_yaml_that_reads_back(root):
    for path in files(root, "pcs"):
        file = read_spec_file(path, {})
        assert file.kind == "pcs"
        assert list(spec_of(file.document).starting_candidates) == ["default"], path
        again = parse_yaml(write_yaml(file.document.data, file.document.typed), "a.yaml")
        assert again.data == file.document.data
        assert again.spellings().items() >= file.document.spellings().items()


def test_scenarios_are_translated_or_refused_by_name(root, tmp_path):
    """The files that they name are not all there, so flags put others in their place."""
    (tmp_path / "p.txt").write_text('a "" i (1, 5)')
    flags = {"-p": str(tmp_path / "p.txt"), "--forbidden-file": "", "--configurations-file": ""}
    for path in files(root, "scenario"):
        if path.parent.name == "rmartinsanta__DSP":
            with pytest.raises(InputError, match=r":\d+: targetRunner: an R function"):
                read_spec_file(path, flags)
            continue
        given = read_settings(text_of(path), path, {})
        rest = {"--train-instances-dir": "."} if list(given.given) == ["trainInstancesDir"] else {}
        data = read_spec_file(path, flags | rest).document.data
        assert data["target"]["command"].endswith("{parameters}"), path
        assert data["instances"]
        assert data.get("budget", 0) == given.whole("maxExperiments") or given.number("maxTime")


def space_for(path):
    """The parameter file beside this one that it was written for."""
    names = {"FPeeters": "parameters-main", "snr359": "irace_parameters", "d9w": "f05837d_params"}
    names["oscar-lib"] = "parameters-ucb"
    name = names.get(path.parent.name.partition("__")[0], "parameters")
    text = text_of(path.with_name(f"{name}.txt"))
    return parse_parameters(re.sub(r"i +\(0,0\)", "c (0)", text), name)


def test_forbidden_files_give_a_rule_for_each_line(root):
    for path in files(root, "forbidden"):
        rules = list(parse_statements(text_of(path), Origin(str(path), 1)))
        spec = spec_of(translate_parameters(space_for(path), forbidden=rules))
        assert len(spec.forbidden) == len(lines_of(path)), path


def test_configuration_files_give_a_candidate_for_each_row(root):
    for path in files(root, "configurations"):
        document = translate_parameters(space_for(path))
        if path.parent.name == "tevador__RandomJS":
            with pytest.raises(InputError, match=r":16: \w+ is 5, outside its range \[0, 3\]"):
                add_configurations(document, text_of(path), str(path))
            continue
        add_configurations(document, text_of(path), str(path))
        found = len(spec_of(document).starting_candidates)
        left_out = sum("left out" in note for note in document.notes)
        assert found + left_out == len(lines_of(path)[1:]), path


def test_instance_lists_give_an_instance_for_each_line(root):
    for path in files(root, "instances"):
        found = find_instances({"list": path.name, "folder": "in"}, path.parent, "instances")
        assert [each.value for each in found] == [
            f"{path.parent}/in/{line.split()[0]}".replace("\\", "/") for line in lines_of(path)
        ]


def lines_of(path):
    return [line for line in text_of(path).split("\n") if line.partition("#")[0].strip()]
