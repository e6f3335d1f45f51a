"""Print an irace scenario, or a parameter file of irace, PCS or ConfigSpace, as YAML."""

import argparse

from racing._cli.flags import add_file_arguments, chosen_file, print_note, whole_number
from racing._errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, "the file to convert")
    parser.add_argument("--seed", type=whole_number(0), metavar="N", help="the seed to write")


def execute(arguments: argparse.Namespace) -> int:
    from racing._formats.spec_file import read_spec_file
    from racing._spec import parse_spec
    from racing._spec.space import parse_space
    from racing._yaml_text import write_yaml

    path = chosen_file(arguments)
    file = read_spec_file(path, arguments.irace_flags, may_be_empty=bool(arguments.irace_flags))
    if file.kind == "yaml":
        raise InputError(f"{path}: this is YAML already.")
    document, data = file.document, file.document.data
    if arguments.seed is not None:
        data["seed"] = arguments.seed
    for note in document.notes:
        print_note(note)
    with document.locating_mistakes():  # the runner and the instances may be on another machine
        if file.kind == "scenario":
            parse_spec({key: value for key, value in data.items() if "instances" not in key})
        else:
            parse_space(data["parameters"], data.get("forbidden", []))
    if file.kind == "scenario":
        print("# Paths start at this file's folder, so keep it beside the scenario.")
        if file.workers:
            print(f"# The scenario runs with --workers {file.workers}.")
    print(write_yaml(data, document.typed), end="")
    return 0
