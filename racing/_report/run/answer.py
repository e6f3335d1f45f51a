"""What a report opens with: the verdict, the best config, warnings and advice."""

import os
import shlex
from collections.abc import Sequence
from pathlib import PurePath

from racing._evaluation import Config, Instance
from racing._plain import plain
from racing._report.run.subject import Subject, Values
from racing._result.explain.advice import advice_for
from racing._result.verdict import split_headline
from racing._targets.command_line import CWD, Spellings
from racing._targets.whole_line import line_of
from racing._yaml_text import write_yaml

_FOLDER = "\x01"
"""Stands for `{cwd}` until the words are quoted. The target got an absolute path there, which the
shell's `$PWD` gives wherever the project has moved to."""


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


def advice(subject: Subject) -> Values | None:
    pieces = advice_for(subject.run, subject.result.verdict)
    return {"advice": pieces} if pieces else None


def best(subject: Subject) -> Values | None:
    result, path = subject.result, subject.ablation
    if result.best is None or result.recommended is None:
        return None
    is_passed_over = result.recommended.name != result.best.name
    is_simpler = path and 0 < path.simplest_steps < len(path.steps)
    return {
        "result": result,
        "is_nearest": subject.is_infeasible,
        "instead": to_paste(subject, result.recommended.name, result.recommended.config)
        if is_passed_over
        else None,
        "winner": to_paste(subject, result.best.name, result.best.config),
        "simplest": to_paste(subject, result.best.name, path.simplest)
        if path and is_simpler
        else None,
    }


def to_paste(subject: Subject, name: str, config: Config) -> Values:
    config, is_command = plain(config), subject.spec.target.command is not None
    return {
        "yaml": config_yaml(config, subject.spellings) if config else None,
        "command": _command(subject, name, config) if is_command else None,
    }


def config_yaml(config: Config, spellings: Spellings) -> str:
    """A line for each parameter. A value that the user typed keeps its spelling."""
    typed = {(name,): spellings.get((name, repr(value)), "") for name, value in config.items()}
    return write_yaml(config, typed, levels=1).rstrip("\n")  # type: ignore[arg-type]


def _command(subject: Subject, name: str, config: Config) -> Values:
    """On the header's example, and for choice with the seed of an evaluation there that worked."""
    header, target = subject.run.header, subject.spec.target
    candidate = subject.names.index(name)
    position, (value, *args) = header.plan.race_instances[0], header.example
    own = (each for each in subject.history.evaluations.values() if each.candidate == candidate)
    nearest = min(
        own,
        key=lambda each: (each.instance != position, each.cost is None, each.round, each.block),
        default=None,
    )
    line = line_of(
        _with_folder(target.command or ""),
        target.split,
        subject.spec.parameters,
        subject.spellings,
        switch=target.switch,
    )
    instance = Instance(header.instance_ids[position], value, tuple(args))
    words = line.build(
        name, config, instance, nearest.seed if nearest else 1, (candidate, position), target.cutoff
    )
    cwd = PurePath(header.source or "").parent / target.cwd
    return {
        "text": " ".join(map(_quoted, words)),
        "folder": os.path.normpath(cwd),
        "instance": instance.id if "instance" in line.placeholders else None,
    }


def _with_folder(command: str | Sequence[str]) -> str | list[str]:
    if isinstance(command, str):
        return CWD.sub(rf"{_FOLDER}\1", command)
    return [CWD.sub(rf"{_FOLDER}\1", word) for word in command]


def _quoted(word: str) -> str:
    return '"$PWD"'.join(each and shlex.quote(each) for each in word.split(_FOLDER)) or "''"
