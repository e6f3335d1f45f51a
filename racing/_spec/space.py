"""From the `parameters` and `forbidden` sections to the space that they describe."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from racing._errors import KeyPath, SpecError, blame
from racing._space import Choice, Parameter, Range, Space
from racing._space.expression import Expression, Vocabulary
from racing._space.parameters import NO_DEFAULT
from racing._spec.parameter import ParameterSpec
from racing._spec.section import Section, mistakes_in


class _SpaceSpec(Section):
    parameters: dict[str, ParameterSpec]


def parse_space(parameters: Mapping[str, Any], forbidden: Sequence[str]) -> Space:
    """The space of these two sections, where there is no whole spec."""
    try:
        return build_space(
            _SpaceSpec.model_validate({"parameters": parameters}).parameters, forbidden
        )
    except ValidationError as error:
        raise SpecError(*mistakes_in(error)) from None


def build_space(parameters: Mapping[str, ParameterSpec], forbidden: Sequence[str]) -> Space:
    vocabulary = Vocabulary(
        {name: spec.choices for name, spec in parameters.items()},
        frozenset(name for name, spec in parameters.items() if spec.ordered),
    )

    def parse(source: Any, path: KeyPath) -> Any:
        with blame(*path):
            return Expression(source, vocabulary) if isinstance(source, str) else source

    def build(name: str, spec: ParameterSpec) -> Parameter:
        when = parse(spec.when, ("parameters", name, "when"))
        default = spec.default if spec.has_default else NO_DEFAULT
        if spec.range is None:
            choices = tuple(spec.choices or ())
            return Choice(
                name=name, choices=choices, ordered=spec.ordered, when=when, default=default
            )
        low, high = (parse(bound, ("parameters", name, "range")) for bound in spec.range)
        return Range(
            name=name,
            low=low,
            high=high,
            integer=spec.type == "int",
            log=spec.log,
            digits=spec.digits,
            when=when,
            default=default,
        )

    space = Space(
        [build(name, spec) for name, spec in parameters.items()],
        [parse(rule, ("forbidden", position)) for position, rule in enumerate(forbidden)],
    )
    for parameter in space.parameters:
        with blame("parameters", parameter.name, "default"):
            _check_default(parameter)
    return space


def _check_default(parameter: Parameter) -> None:
    """Check what can be checked alone, since the default config may leave this one inactive."""
    if parameter.default is NO_DEFAULT:
        return
    if isinstance(parameter, Range) and Expression in (type(parameter.low), type(parameter.high)):
        return
    Space([replace(parameter, when=None)], []).complete({})
