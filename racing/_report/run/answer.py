"""What a report opens with: the verdict, the best config, and warnings."""

import os
import shlex
from pathlib import PurePath

from racing._evaluation import Config, Instance
from racing._plain import plain
from racing._report.run.subject import Subject, Values
from racing._result.verdict import split_headline
from racing._targets.command_line import Spellings
from racing._targets.whole_line import line_of
from racing._yaml_text import write_yaml


def verdict(subject: Subject) -> Values:
    result = subject.result
    opening, rest = split_headline(result.verdict.text)
    return {
        "result": result,
        "opening": opening,
        "rest": rest,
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
    is_command = subject.spec.target.command is not None
    return {
        "result": result,
        "yaml": config_yaml(config, spellings),
        "command": _command(subject, result.best.name, config, spellings) if is_command else None,
    }


def config_yaml(config: Config, spellings: Spellings) -> str:
    """A line for each parameter. A value that the user typed keeps its spelling."""
    typed = {(name,): spellings.get((name, repr(value)), "") for name, value in config.items()}
    return write_yaml(config, typed, levels=1).rstrip("\n")  # type: ignore[arg-type]


def _command(subject: Subject, name: str, config: Config, spellings: Spellings) -> Values:
    """On the header's example, and for choice with the seed of an evaluation there that worked."""
    header, candidate = subject.run.header, subject.names.index(name)
    target = subject.spec.target
    position, (value, *args) = header.plan.race_instances[0], header.example
    own = (each for each in subject.history.evaluations.values() if each.candidate == candidate)
    nearest = min(
        own,
        key=lambda each: (each.instance != position, each.cost is None, each.round, each.block),
        default=None,
    )
    line = line_of(
        target.command or "", target.split, subject.spec.parameters, spellings, switch=target.switch
    )
    instance = Instance(header.instance_ids[position], value, tuple(args))
    words = line.build(
        name, config, instance, nearest.seed if nearest else 1, (candidate, position), target.cutoff
    )
    cwd = PurePath(header.source or "").parent / target.cwd
    return {
        "text": shlex.join(words),
        "folder": os.path.normpath(cwd),
        "instance": instance.id if "instance" in line.placeholders else None,
    }
