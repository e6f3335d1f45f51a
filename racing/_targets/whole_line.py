"""A command under `split: last`: it is filled in as one line, and that line is split.

This is how irace calls a runner. Quotes may therefore enclose all the parameters, or open in one
switch and close in another. Unlike in irace, a path with spaces stays one word.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from racing._errors import InputError, blame
from racing._evaluation import Config, Instance
from racing._targets.command_line import (
    CWD,
    PLACEHOLDER,
    CommandLine,
    Spellings,
    folder_named,
)
from racing._targets.shell_words import shell_words

_STAND_IN = re.compile(r"\0[0-9]+\0")


def line_of(
    command: str | Sequence[str],
    split: str,
    parameters: Mapping[str, Any],
    spellings: Spellings,
    cwd: str = ".",
    switch: str | None = None,
) -> CommandLine:
    """From a spec's keys as plain data."""
    if split != "last":
        return CommandLine.of(command, parameters, spellings, cwd, switch)
    with blame("target", "command"):
        if not isinstance(command, str):
            raise InputError("with `split: last` this must be one line of text, not a list.")
    line = CommandLine.of(command, parameters, spellings, cwd, switch, lambda text: [text])
    return WholeLine(**vars(line), pieces=command.split(" "), cwd=cwd)


@dataclass(frozen=True)
class WholeLine(CommandLine):
    """`pieces` is the line cut at its spaces, so that a path in it can be moved to another machine.

    `words` only tell which program and placeholders it has. Each switch is still one text.
    """

    pieces: Sequence[str] = ()
    cwd: str = "."
    lists_stand_alone = False

    def parameter_words(self, config: Config) -> list[str]:
        text = self._parameter_text(config)
        try:
            return shell_words(text)
        except InputError:  # it has a lone quote, which the command itself encloses
            return [text]

    def _parameter_text(self, config: Config) -> str:
        return " ".join(super().parameter_words(config))

    def _fill(self, values: Mapping[str, str], config: Config, instance: Instance) -> list[str]:
        kept: dict[str, str] = {}

        def keep_whole(*words: str) -> str:
            """Stand-ins that pass through the splitting unchanged."""
            new = {f"\0{number}\0": word for number, word in enumerate(words, len(kept))}
            kept.update(new)
            return " ".join(new)

        def fill(match: re.Match[str]) -> str:
            match match[2]:
                case None:
                    return match[0][1:-1]
                case "parameters":
                    return self._parameter_text(config)
                case "instance_args":
                    return keep_whole(*instance.args)
                case "instance" if "instance_args" not in self.placeholders:
                    return keep_whole(values["instance"], *instance.args)
                case name:
                    return keep_whole(values[name]) if name in values else ""

        line = CWD.sub(lambda each: keep_whole(folder_named(each, self.cwd)), " ".join(self.pieces))

        def restored(text: str) -> str:
            return _STAND_IN.sub(lambda match: kept.get(match[0], match[0]), text)

        try:
            return list(map(restored, shell_words(PLACEHOLDER.sub(fill, line))))
        except InputError as error:
            raise InputError(
                f"{restored(str(error))} Close it in a switch that is active whenever this one is."
            ) from None
