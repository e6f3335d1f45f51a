"""Building the target that a spec describes."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from racing._errors import InputError, blame
from racing._evaluation import COST, SECONDS, Config, Instance
from racing._spec import Spec
from racing._targets.command import CommandTarget
from racing._targets.command_line import CommandLine, Spellings
from racing._targets.limits import Limits
from racing._targets.python import PythonTarget
from racing._targets.reference import Reference
from racing._targets.whole_line import line_of
from racing._targets.words import refuse_shell_syntax

_INTERPRETER = re.compile(r"\{python\}|python[\d.]*|(ba|z|da)?sh|Rscript|java|julia|node|perl|ruby")


def limits_of(spec: Spec) -> Limits:
    target = spec.target
    return Limits(
        target.timeout,
        target.cutoff,
        "time" if spec.caps_seconds else target.clock,
        spec.caps_seconds or target.cost_is_seconds,
        target.cap_digits if spec.caps_seconds else target.cap_decimals,
        target.memory_limit,
        SECONDS if spec.caps_seconds else COST,
    )


def python_target(spec: Spec, function: Any, folder: Path) -> tuple[PythonTarget, Any]:
    """The target and its code. A function that is named in text runs in the spec's folder."""
    settings = spec.target
    source, code = function, function
    if function is None:
        with blame("target", "python"):
            source = Reference.parse(settings.python or "", folder)
        code = source.file
    cwd = _working_folder(spec, folder) if function is None or settings.cwd != "." else None
    return PythonTarget(source, limits_of(spec), cwd, spec.goals.metrics), code


def command_target(spec: Spec, folder: Path, spellings: Spellings) -> tuple[CommandTarget, Any]:
    """The target and the file of its program or script, if that is the user's own."""
    settings = spec.target
    line = command_line(spec, spellings, os.path.realpath(folder / settings.cwd))
    cwd = _working_folder(spec, folder)
    target = CommandTarget(
        line,
        cwd,
        limits_of(spec),
        tuple(settings.ok_exit_codes),
        regex=getattr(settings.cost, "regex", None),
        prints_cost_and_time=settings.cost == "cost-and-time",
        metrics=spec.goals.metrics,
        patterns=settings.metrics,
    )
    return target, _own_program(line.words, cwd)


def command_line(spec: Spec, spellings: Spellings, cwd: str = ".") -> CommandLine:
    parameters = {name: vars(each) for name, each in spec.parameters.items()}
    target = spec.target
    line = line_of(target.command or "", target.split, parameters, spellings, cwd, target.switch)
    with blame("target", "command"):
        if isinstance(target.command, str):
            refuse_shell_syntax(line.words, target.command)
        line.check(spec.parameters or {name for each in spec.candidates.values() for name in each})
        if "cap" in line.placeholders and target.cutoff is None:
            raise InputError(
                "{cap} has no value without a cut-off. Under `target`, set `timeout` if the cost "
                "is seconds, or `max_cap` or `par` for a count of work."
            )
        if target.split == "last":  # meet an open quote now, and not in mid-run
            for config in _some_configs(spec):
                line.build("", config, Instance("", ""), 1)
    return line


def _some_configs(spec: Spec) -> Iterator[Config]:
    yield from spec.starting_candidates.values()
    if spec.space:
        sample = spec.space.sample(100, np.random.default_rng(0))
        yield from map(sample.config, range(len(sample)))


def unused_placeholders(spec: Spec, line: CommandLine, instance_count: int) -> Iterator[str]:
    """Notes and not errors, since a command may have no use for them."""
    if instance_count > 1 and not any(name.startswith("instance") for name in line.placeholders):
        yield "the command has no {instance}, so it cannot tell the instances apart."
    if (
        "seed" not in line.placeholders
        and not spec.target.deterministic
        and not spec.target.cost_is_time
    ):
        yield (
            "the command has no {seed}. If it draws random numbers, pass it one, so that runs "
            "repeat. If not, set `deterministic: true` under `target`."
        )
    if spec.capping and not limits_of(spec).clock and "cap" not in line.placeholders:
        yield (
            "the command has no {cap}, so capping saves nothing. Pass it to the solver's own "
            "limit, or set `cost: time` under `target` for racing to stop the solver."
        )


def _working_folder(spec: Spec, folder: Path) -> Path:
    cwd = Path(os.path.abspath(folder / spec.target.cwd))  # noqa: PTH100
    if not os.path.isdir(cwd):  # noqa: PTH112
        with blame("target", "cwd"):
            raise InputError(f"there is no folder {cwd}.")
    return cwd


def _own_program(words: Sequence[str], cwd: Path) -> Path | None:
    """Other words that name files may be logs, and an installed program differs by machine."""
    program = words[0] if os.sep in words[0] else ""
    if _INTERPRETER.fullmatch(Path(words[0]).name):
        program = next((word for word in words[1:] if not word.startswith("-")), "")
    return cwd / program if os.path.isfile(cwd / program) else None  # noqa: PTH113
