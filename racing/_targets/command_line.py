"""The words of a command. It is split first and filled in after, so a value stays one word."""

import json
import os
import re
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from racing._errors import InputError, blame, suggest
from racing._evaluation import Config, Instance
from racing._plain import plain
from racing._targets.words import decimal_text, split_words

# Other braces, such as those of JSON or awk, stay as they are. Doubling keeps any from being read.
PLACEHOLDER = re.compile(r"\{\{([A-Za-z_][\w.-]*)\}\}|\{([A-Za-z_][\w-]*|config\.[^{}]+)\}")
CWD = re.compile(r"(?<!\{)\{cwd\}((?:/\.\.(?=/))*)")
_LISTS = ("parameters", "instance_args")
_WORDS = ("instance", "instance_id", "instance_number", "seed", "candidate", "candidate_number")
PLACEHOLDERS = (*_WORDS, *_LISTS, "cap", "python", "cwd")
_USUAL_SWITCH = ("--{name}", "{value}")

Spellings = Mapping[tuple[str, str], str]
"""How the user typed a value, by parameter name and the value's `repr`."""


def escape(word: str) -> str:
    """A word of a command in which nothing is taken for a placeholder."""
    return PLACEHOLDER.sub(lambda match: f"{{{match[0]}}}", word)


def folder_named(match: re.Match[str], cwd: str) -> str:
    """What a match of `CWD` stands for, without a `..` that would confuse `dirname $0`."""
    return os.path.normpath(cwd + match[1])


@dataclass(frozen=True)
class CommandLine:
    """`switches` holds the words of each parameter's switch, or of each choice by `repr`.

    Any other parameter takes `usual_switch`.
    The parameters in `decimals` are written without an exponent and without trailing zeros.
    """

    words: Sequence[str]
    switches: Mapping[str, Sequence[str] | Mapping[str, Sequence[str]]] = field(
        default_factory=dict
    )
    spellings: Spellings = field(default_factory=dict)
    decimals: Collection[str] = ()
    usual_switch: Sequence[str] = _USUAL_SWITCH
    lists_stand_alone: ClassVar[bool] = True

    @classmethod
    def of(
        cls,
        command: str | Sequence[str],
        parameters: Mapping[str, Any],
        spellings: Spellings,
        cwd: str = ".",
        switch: str | None = None,
        split_switch: Callable[[str], list[str]] = split_words,
    ) -> "CommandLine":
        """From a spec's keys as plain data, which is all that a stored run has."""
        with blame("target", "command"):
            words = split_words(command) if isinstance(command, str) else command
        words = [CWD.sub(lambda match: escape(folder_named(match, cwd)), word) for word in words]
        switches = {}
        for name, each in parameters.items():
            if each["switch"] is not None:
                with blame("parameters", name, "switch"):
                    choices = each["choices"] or ()
                    switches[name] = _split_switch(
                        name, each["switch"], choices, spellings, split_switch
                    )
        decimals = {name for name, each in parameters.items() if each["digits"] is not None}
        with blame("target", "switch"):
            usual = _USUAL_SWITCH if switch is None else split_switch(switch)
        return cls(words, switches, spellings, decimals, usual)

    def check(self, parameters: Collection[str]) -> None:
        """Refuse a template that cannot mean what its author wanted."""
        if not self.words:
            raise InputError("the command is empty.")
        known = [*PLACEHOLDERS, *(f"config.{name}" for name in parameters)]
        for word in self.words:
            for name in _names_in(word):
                if name not in known:
                    hint = f"config.{name}" if name in parameters else name
                    raise InputError(
                        f"{{{name}}} is not a placeholder. {suggest(hint, known)} For the braces "
                        f"themselves, write {{{{{name}}}}}."
                    )
                if name in _LISTS and word != f"{{{name}}}" and self.lists_stand_alone:
                    raise InputError(
                        f"{{{name}}} stands for several words, so it must stand alone."
                    )
        used = self.placeholders
        if parameters and not any(
            name.startswith("config.") or name in ("parameters", "candidate") for name in used
        ):
            raise InputError("every candidate would run the same command. Add {parameters} to it.")

    @property
    def placeholders(self) -> set[str]:
        return {name for word in self.words for name in _names_in(word)}

    def build(
        self,
        candidate: str,
        config: Config,
        instance: Instance,
        seed: int,
        positions: tuple[int, int] = (0, 0),
        cap: float | None = None,
    ) -> list[str]:
        """The command's words. One that names an inactive parameter is left out.

        `positions` are those of the candidate and the instance in the run's lists.
        """
        values = {f"config.{name}": self._spell(name, value) for name, value in config.items()}
        values |= {
            "instance": _text(instance.value),
            "instance_id": instance.id,
            "seed": str(seed),
            "candidate": candidate,
            "candidate_number": str(positions[0] + 1),
            "instance_number": str(positions[1] + 1),
            "python": sys.executable,
        }
        if cap is not None:
            values["cap"] = decimal_text(int(cap) if cap % 1 == 0 else cap)
        return self._fill(values, config, instance)

    def _fill(self, values: Mapping[str, str], config: Config, instance: Instance) -> list[str]:
        words = []
        for word in self.words:
            if word == "{parameters}":
                words += self.parameter_words(config)
            elif word == "{instance_args}":
                words += instance.args
            elif all(name in values for name in _names_in(word)):
                words.append(PLACEHOLDER.sub(lambda m: values[m[2]] if m[2] else m[0][1:-1], word))
                if "instance" in _names_in(word) and "{instance_args}" not in self.words:
                    words += instance.args
        return words

    def parameter_words(self, config: Config) -> list[str]:
        """What `{parameters}` stands for: each parameter that the command does not place itself."""
        placed = self.placeholders
        words: list[str] = []
        for name, value in config.items():
            usual = [word.replace("{name}", name) for word in self.usual_switch]
            switch = self.switches.get(name, usual)
            if f"config.{name}" not in placed:
                template = switch[repr(value)] if isinstance(switch, Mapping) else switch
                words += [word.replace("{value}", self._spell(name, value)) for word in template]
        return words

    def _spell(self, name: str, value: Any) -> str:
        write = decimal_text if name in self.decimals else _text
        return self.spellings.get((name, repr(value))) or write(value)


def _names_in(word: str) -> list[str]:
    return [name for _, name in PLACEHOLDER.findall(word) if name]


def _text(value: Any) -> str:
    data = plain(value)
    if isinstance(data, str):
        return data
    return repr(data) if isinstance(data, float) else json.dumps(data)


def _split_switch(
    name: str,
    switch: str | dict[Any, str],
    choices: Sequence[Any],
    spellings: Spellings,
    split: Callable[[str], list[str]],
) -> Sequence[str] | Mapping[str, Sequence[str]]:
    """A parameter's entry in `CommandLine.switches`."""
    if not isinstance(switch, dict):
        if switch and "{value}" not in switch and len(choices) != 1:
            raise InputError(
                f'this leaves no place for the value. Try "{switch.strip()} {{value}}".'
            )
        return split(switch or "")
    texts = {str(key): text for key, text in switch.items()}
    by_choice = {}
    for choice in choices:
        forms = (spellings.get((name, repr(choice))), str(choice), str(choice).lower())
        key = next((form for form in forms if form in texts), None)
        if key is None:
            raise InputError(f'the choice {forms[0] or choice} has no text. For none, give it "".')
        by_choice[repr(choice)] = split(texts.pop(key))
    if texts:
        raise InputError(f"{next(iter(texts))} is not one of the choices.")
    return by_choice
