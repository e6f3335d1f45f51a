"""What a report opens with: the verdict, the best config, and warnings."""

import os
import re
import shlex
from pathlib import PurePath

from racing._evaluation import Config, Instance
from racing._plain import plain
from racing._report.run.subject import Subject, Values
from racing._report.run.yaml_text import config_yaml
from racing._targets.command_line import CommandLine, Spellings, split_switch, split_words


def verdict(subject: Subject) -> Values:
    result = subject.result
    # Names may hold full stops, so the first sentence is found by what follows it.
    opening, *rest = re.split(r"(?<=\.) (?=Mean cost |The evaluations )", result.verdict.text)
    return {
        "result": result,
        "opening": opening,
        "rest": " ".join(rest),
        "progress": subject.run.progress,
    }


def warnings(subject: Subject) -> Values | None:
    return {"warnings": subject.result.warnings} if subject.result.warnings else None


def best(subject: Subject) -> Values | None:
    result = subject.result
    if result.best is None:
        return None
    spellings = {(name, value): text for name, value, text in subject.run.header.spellings}
    config = plain(result.best.config)
    is_command = subject.spec["target"]["command"] is not None
    return {
        "result": result,
        "yaml": config_yaml(config, spellings),
        "command": _command(subject, result.best.name, config, spellings) if is_command else None,
    }


def _command(subject: Subject, name: str, config: Config, spellings: Spellings) -> Values | None:
    """The command of one of the candidate's evaluations, for choice one that did not fail."""
    header, target = subject.run.header, subject.spec["target"]
    candidate = subject.names.index(name)
    own = (each for each in subject.history.evaluations.values() if each.candidate == candidate)
    example = min(own, key=lambda each: (each.cost is None, each.round, each.block), default=None)
    if example is None:
        return None
    switches = {
        name: split_switch(name, each["switch"], each["choices"] or (), spellings)
        for name, each in subject.spec["parameters"].items()
        if each["switch"] is not None
    }
    command = target["command"]
    words = split_words(command) if isinstance(command, str) else command
    decimals = [
        name for name, each in subject.spec["parameters"].items() if each["digits"] is not None
    ]
    line = CommandLine(words, switches, spellings, decimals)
    instance = header.instance_ids[example.instance]  # the store has no more than its id
    positions = (candidate, example.instance)
    built = line.build(name, config, Instance(instance, instance), example.seed, positions)
    return {
        "text": shlex.join(built),
        "folder": os.path.normpath(PurePath(header.source or "").parent / target["cwd"]),
        "moved": target["cwd"] != ".",
        "instance": instance if "instance" in line.placeholders else None,
    }
