"""What a user asks for, validated once."""

from racing.spec.parameter import ParameterSpec
from racing.spec.rule import RuleSpec
from racing.spec.spec import DEFAULT, Budget, Spec, parse_spec
from racing.spec.target import TargetSpec

__all__ = ["DEFAULT", "Budget", "ParameterSpec", "RuleSpec", "Spec", "TargetSpec", "parse_spec"]
