"""Rules decide after each round who is dropped, and why."""

from racing._goals.rules.anytime import AnytimeRace
from racing._goals.rules.bayesian import BayesianRace
from racing._goals.rules.f_race import ConoverRace, MeanRankRace, SignRace
from racing._goals.rules.protocol import Criterion, Drop, RaceView, Rule, criterion_of
from racing._goals.rules.t_race import TRace
from racing._spec import RuleSpec
from racing._spec.margin import Margin

__all__ = ["Criterion", "Drop", "RaceView", "Rule", "build_rule", "criterion_of"]


def build_rule(spec: RuleSpec) -> Rule:
    match spec.name:
        case "bayesian":
            margin = Margin.of(spec.margin)
            return BayesianRace(spec.alpha, spec.epsilon, spec.cautious, spec.pairs, margin)
        case "f-race":
            return ConoverRace(spec.alpha, spec.omnibus, spec.adjust)
        case "f-race-sign":
            return SignRace(spec.alpha, spec.omnibus, spec.adjust)
        case "f-race-mean-rank":
            return MeanRankRace(spec.alpha, spec.omnibus, spec.adjust, spec.exact)
        case "t-race":
            return TRace(spec.alpha)
        case "anytime":
            return AnytimeRace(spec.alpha)
