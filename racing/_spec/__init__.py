"""What a user asks for, validated once."""

from racing._spec.goals import Goals
from racing._spec.parameter import ParameterSpec
from racing._spec.rule import RuleSpec
from racing._spec.spec import DEFAULT, Budget, Spec, parse_spec
from racing._spec.target import TargetSpec

__all__ = [
    "DEFAULT",
    "Budget",
    "Goals",
    "ParameterSpec",
    "RuleSpec",
    "Spec",
    "TargetSpec",
    "parse_spec",
]
