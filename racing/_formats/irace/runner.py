"""irace's way of calling a target runner, as a `target` section."""

import os
import re
import shlex
import shutil
from pathlib import Path
from typing import Any

from racing._errors import InputError, suggest
from racing._formats.document import Document
from racing._formats.irace.paths import find, written
from racing._formats.irace.r_syntax import Call, Name
from racing._formats.irace.settings import Settings
from racing._formats.irace.switches import doubts_about
from racing._spec.parameter import MAX_DIGITS
from racing._spec.target import MAX_RETRIES
from racing._targets.command_line import escape
from racing._targets.words import decimal_text, refuse_shell_syntax, split_words

_ARGUMENTS = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
_FIRST_ARGUMENTS = "{instance} {configurationID} {instanceArgs} {targetRunnerArgs}"
_TEMPLATES = ("targetCmdline", "targetRunnerLauncherArgs")
_FIELD = re.compile(r"\{([A-Za-z_]\w*)\}")
_LISTS = r"\{(?:instance|targetRunnerArgs)\}"
_PLACEHOLDERS = {
    "configurationID": "{candidate_number}",
    "instanceID": "{instance_number}",
    "seed": "{seed}",
    "instance": "{instance}",
    "instanceArgs": "{instance_args}",
    "targetRunnerArgs": "{parameters}",
}


def add_target(document: Document, settings: Settings, *, splits_last: bool) -> None:
    """With `splits_last`, the command is one line that is filled in and then split."""
    is_first_release = _speaks_irace_1(settings)
    runner = find(settings, "targetRunner", "hook-run" if is_first_release else "target-runner")
    if runner is None:
        raise settings.origin("targetRunner").error("name the program that runs the solver.")
    cwd = _exec_dir(settings, runner)
    arguments = _FIRST_ARGUMENTS if is_first_release else _ARGUMENTS
    is_capped = _is_capped(settings, arguments)
    target = _command(settings, runner, cwd, arguments, splits_last, is_capped)
    if cwd != settings.folder:
        target["cwd"] = written(settings, "execDir", cwd, settings.folder)
    target |= {"cost": "cost-and-time", "on_failure": "stop"}
    optional = {
        "deterministic": settings.truth("deterministic"),
        "retries": min(settings.whole("targetRunnerRetries"), MAX_RETRIES),
        "timeout": settings.number("targetRunnerTimeout"),
        "par": _par(document, settings),
    }
    target |= {key: value for key, value in optional.items() if value}
    document.data["target"] = target
    if is_capped:
        document.data["capping"] = True
        target["cap_digits"] = min(settings.whole("boundDigits"), MAX_DIGITS)
        if "par" not in target:  # irace then takes a cost above the bound as it is
            target["max_cap"] = settings.number("boundMax")
    for key, name in {
        "command": "targetCmdline" if settings.text("targetCmdline") else "targetRunner",
        "cwd": "execDir",
        "timeout": "targetRunnerTimeout",
        "par": "boundPar",
        "max_cap": "boundMax",
    }.items():
        document.origins["target", key] = settings.origin(name)
    if is_first_release:
        document.notes.append(
            f"{settings.source}: this is a set-up of irace 1.x, so {runner.name} gets the "
            "instance, the config's id and the parameters, and no seed."
        )


def is_capping(settings: Settings) -> bool:
    """Since irace 4, a time budget and a bound turn it on."""
    capping = settings.truth("capping")
    if capping is None:
        return bool(settings.number("maxTime") and settings.number("boundMax"))
    return capping


def _is_capped(settings: Settings, arguments: str) -> bool:
    """Only the runner can stop its solver, so it must be told its bound."""
    if settings.as_in_1_0 or not is_capping(settings):
        return False
    template = settings.text("targetCmdline") or arguments
    if "{bound}" not in template + settings.text("targetRunnerLauncherArgs"):
        note = "runs are not capped, since the runner's arguments have no {bound}."
        settings.notes.append(settings.origin("capping").say(note))
        return False
    if settings.truth("capping") is None:
        note = "with maxTime, this turns capping on. If the cost is not time, set capping = 0."
        settings.notes.append(settings.origin("boundMax").say(note))
    return True


def refuse_a_function(settings: Settings) -> None:
    setting = settings.given.get("targetRunner")
    node = setting.node if setting else None
    # R also takes a function by its name, with or without quotes.
    name = node.name if isinstance(node, Name) else getattr(node, "value", None)
    if name in settings.given:
        node = settings.given[name].node
    if isinstance(node, Call) and node.function == "function":
        raise settings.origin("targetRunner").error(
            "an R function as the runner is not supported, since R code is never run here. Put it "
            "in a script that prints the cost, and name that."
        )


def _speaks_irace_1(settings: Settings) -> bool:
    if "targetRunner" in settings.given:
        return "hookRun" in settings.old_names
    new, old = (find(settings, "targetRunner", name) for name in ("target-runner", "hook-run"))
    return not os.path.exists(new or "") and (os.path.exists(old or "") or bool(settings.old_names))  # noqa: PTH110


def _exec_dir(settings: Settings, runner: Path) -> Path:
    """By default the working folder, unless irace could not have been started from there."""
    if settings.text("execDir") and (folder := find(settings, "execDir")):
        return folder
    defaults = {
        "targetRunner": runner,
        "parameterFile": find(settings, "parameterFile", "parameters.txt"),
    }
    is_elsewhere = any(
        name not in settings.given and path and path.parent != Path.cwd()
        for name, path in defaults.items()
    )
    return settings.folder if is_elsewhere else Path.cwd()


def _command(
    settings: Settings, runner: Path, cwd: Path, arguments: str, splits_last: bool, is_capped: bool
) -> dict[str, Any]:
    """The keys `command` and `split`."""
    for name in _TEMPLATES:
        settings.refuse_escapes(name, settings.text(name))
    option = "targetCmdline" if settings.text("targetCmdline") else "targetRunnerLauncherArgs"
    template = settings.text("targetCmdline") or arguments
    program = _program(settings, "targetRunner", runner, cwd)
    start = ["sh", program] if _is_bare_script(runner) else [program]
    if launcher := find(settings, "targetRunnerLauncher"):
        start = [_program(settings, "targetRunnerLauncher", launcher, cwd)]
        if around := settings.text("targetRunnerLauncherArgs"):
            template = around.replace("{targetRunnerArgs}", template)
        if "{targetRunner}" not in template:
            start.append(program)
    bound = settings.number("boundMax")
    values = _PLACEHOLDERS | {
        "targetRunner": shlex.quote(program) if splits_last else program,
        "bound": "{cap}" if is_capped else decimal_text(bound) if bound else "",
    }

    def fill(match: re.Match[str]) -> str:
        if match[1] not in values:
            if match.string[: match.start()].endswith("$"):  # a variable, as in ${HOME}
                return escape(match[0])
            known = [name for name in values if name != "instanceArgs"]
            raise InputError(f"{match[0]} is not a placeholder. {suggest(match[1], known)}")
        return values[match[1]]

    with settings.origin(option).blamed():
        words = split_words(template)
        refuse_shell_syntax(words, template)
        if "{targetRunnerArgs}" not in template:
            raise InputError("this needs {targetRunnerArgs}, which stands for the parameters.")
        if splits_last:
            doubts = doubts_about(template, splits_last=True)
            settings.notes += map(settings.origin(option).say, doubts)
            return {"command": f"{shlex.join(start)} {_FIELD.sub(fill, template)}", "split": "last"}
        words = start + [_FIELD.sub(fill, word) for word in words if bound or word != "{bound}"]
    is_plain = all(re.fullmatch(r"[\w{}./=:+-]+", word) for word in words)
    return {"command": " ".join(words) if is_plain else words}


def splits_its_line_last(settings: Settings) -> bool:
    """Whether quotes, variables or a placeholder inside a word need irace's order of steps."""
    template = " ".join(map(settings.text, _TEMPLATES))
    lists = (word for word in template.split() if re.search(_LISTS, word))
    is_glued = not all(re.fullmatch(_LISTS, word) for word in lists)
    return is_glued or bool(re.search(r"""["'\\$~]""", template))


def _program(settings: Settings, option: str, path: Path, cwd: Path) -> str:
    """The absolute path, as in irace. A bare name that is no file here is left to the PATH."""
    name = settings.text(option)
    is_bare = name and not re.search(r"[/\\]", name) and not os.path.isfile(path)  # noqa: PTH113
    if is_bare and (option == "targetRunnerLauncher" or shutil.which(name)):
        return escape(name)
    text = written(settings, option, path, cwd)
    if text.startswith("/"):
        return escape(text)
    if settings.as_in_1_0:
        return escape(text if text.startswith("../") else f"./{text}")
    return f"{{cwd}}/{escape(text)}"


def _is_bare_script(path: Path) -> bool:
    """irace starts its runner from a shell, which runs a script that has no #! line itself."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK | os.X_OK)):  # noqa: PTH113
        return False
    with path.open("rb") as file:
        start = file.read(256)
    return not start.startswith(b"#!") and b"\0" not in start and path.suffix in ("", ".sh")


def _par(document: Document, settings: Settings) -> dict[str, float] | None:
    bound, factor = settings.number("boundMax"), settings.number("boundPar") or 1
    if not is_capping(settings):
        idle = {
            "boundPar": factor != 1,
            "boundDigits": settings.text("boundDigits") not in ("", "0", "NA"),
        }
        for name in filter(idle.get, idle):
            document.notes.append(settings.origin(name).say("no effect without capping."))
        return None
    if not bound:
        raise settings.origin("capping").error("this needs a boundMax above 0.")
    return {"bound": bound, "factor": factor} if factor != 1 else None
