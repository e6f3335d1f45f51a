"""Drawing a scenario: a solver, a spec, and what happens to the run."""

from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import Any

from benchmarks.audit.solver import Config, Solver

FIRST_TEST_INSTANCE = 1000
_DEFAULT = {"x": 0.6, "mode": "plain", "guard": 0}
_GOALS = {
    "cost": ({}, None),
    "cost under a limit": ({}, "memory"),
    "quality": ({"quality": "maximize"}, None),
    "seconds under a limit": ({"seconds": "minimize"}, "quality"),
    "cost and memory": ({"cost": "minimize", "memory": "minimize"}, None),
    "quality and cost under a limit": ({"quality": "maximize", "cost": "minimize"}, "memory"),
    "quality and seconds": ({"quality": "maximize", "seconds": "minimize"}, None),
    "quality in limited seconds": ({"quality": "maximize"}, "seconds"),
    "memory at a limited cost": ({"memory": "minimize"}, "cost"),
}
"""The objectives, and the metric that a constraint limits."""
_RULES = ("bayesian", "t-race", "anytime", "f-race", "f-race-sign", "f-race-mean-rank")


class Dice:
    """Each named draw has its own stream, so a new draw leaves the others of a seed as they were.

    `pins` fix draws by name. A pin such as "3,4,5" draws among those values.
    """

    def __init__(self, seed: int, pins: Mapping[str, str]) -> None:
        self.seed, self._pins = seed, pins
        self.drawn: dict[str, Any] = {}

    def pick(self, name: str, *values: Any, weights: tuple[float, ...] | None = None) -> Any:
        if name in self._pins:
            known = {str(value): value for value in values}
            wanted = (
                [self._pins[name]] if self._pins[name] in known else self._pins[name].split(",")
            )
            if not known.keys() >= set(wanted):
                raise ValueError(f"the draw `{name}` takes one of: {'; '.join(known)}")
            values, weights = tuple(known[each] for each in wanted), None
        self.drawn[name] = self.stream(name).choices(values, weights)[0]
        return self.drawn[name]

    def chance(self, name: str, share: float) -> bool:
        return self.pick(name, True, False, weights=(share, 1 - share))

    def stream(self, name: str) -> Random:
        return Random(f"{self.seed} {name}")


@dataclass(frozen=True)
class Scenario:
    """`options` are the keyword arguments of `racing.race`, or with `parameters` of `racing.tune`.

    With `workers`, so many simulated workers ask and tell. With 0, racing calls the solver itself.
    A `mishap` strikes after `mishap_after` calls, of the extension if there is one. An outage lasts
    until the run is resumed. A glitch fails a few calls, and is mended with `retry_failed`.
    """

    seed: int
    drawn: dict[str, Any]
    solver: Solver
    options: dict[str, Any]
    workers: int
    starts_warm: bool
    extended_budget: dict[str, float] | None
    mishap: str
    mishap_after: int

    @property
    def budget(self) -> dict[str, float]:
        return self.extended_budget or self.options["budget"]

    @property
    def objectives(self) -> dict[str, int]:
        """Each with the sign that makes less better."""
        named = self.options.get("objectives") or {"cost": self.options.get("direction")}
        return {metric: -1 if way == "maximize" else 1 for metric, way in named.items()}

    @property
    def objective(self) -> str:
        return next(iter(self.objectives))

    @property
    def sign(self) -> int:
        return self.objectives[self.objective]

    @property
    def resource(self) -> str:
        """The metric that caps, `par` and `total_cost` count."""
        if len(self.objectives) == 1 and not self.options.get("capping"):
            return self.objective
        return "cost" if "cost" in self.metrics else "seconds"

    @property
    def metrics(self) -> set[str]:
        """Those that an objective or a constraint names."""
        limited = (each.split()[0] for each in self.options.get("constraints", ()))
        return {*self.objectives, *limited}

    @property
    def is_one_number(self) -> bool:
        return len(self.objectives) == 1 and "constraints" not in self.options

    @property
    def pays_for_the_mean(self) -> bool:
        priced = {"par", "on_failure", "capping"} & self.options.keys()
        return bool(priced) or self.options["rule"]["name"] == "t-race"

    @property
    def must_repeat(self) -> bool:
        """Whether the answer may depend neither on the workers nor on a mishap."""
        reads_the_clock = self.budget.keys() & {"wall_seconds", "target_seconds"}
        return not (self.options["schedule"] == "eager" or self.extended_budget or reads_the_clock)


def draw(seed: int, pins: Mapping[str, str] | None = None) -> Scenario:
    dice = Dice(seed, pins or {})
    goals = dice.pick("goals", *_GOALS, weights=(24, 4, 1, 2, 3, 2, 2, 1, 1))
    solver = _solver(dice, goals)
    options = {"seed": seed, "instances": list(range(solver.instance_count))}
    options |= _configs(dice) | _goals(dice, goals, solver) | _prices(dice, solver)
    # A tuning's evaluations take racing several times as long as a race's.
    shares = (1, 2, 9, 1, 0.1) if "parameters" in options else (1, 1, 5, 4, 2)
    size = dice.pick("size", 25, 60, 120, 240, 400, weights=shares)
    options |= _method(dice, options) | _fresh_data(dice, solver, size)
    options["budget"] = _budget(dice, solver, size)
    growth = dice.pick("extension", 0, 1.2, 2, weights=(16, 1, 3))
    extended = {unit: round(limit * growth, 2) for unit, limit in options["budget"].items()}
    extended |= {"evaluations": int(size * growth)} if "evaluations" in extended else {}
    mishap = dice.pick("mishap", "none", "interrupt", "kill", "outage", weights=(14, 2, 1, 3))
    if mishap == "none" and dice.chance("glitch", 0.06):
        mishap = "glitch"
    moment = dice.pick("moment", 0.0, 0.2, 0.5, 0.8, 0.95)
    workers = dice.pick("workers", 0, 1, 4, 16, weights=(5, 1, 3, 1))
    return Scenario(
        seed=seed,
        solver=solver,
        options=options,
        workers=0 if "timeout" in options else workers,  # nobody enforces it under ask and tell
        starts_warm=dice.chance("warm_start", 0.15 if "parameters" in options else 0.005),
        extended_budget=extended if growth else None,
        mishap=mishap,
        mishap_after=int(moment * size * (growth - 1 if growth else 1)),
        drawn=dice.drawn,
    )


def refusal_due(scenario: Scenario) -> str | None:
    """Why racing must refuse this, if it must. No budget's size has a say."""
    options, rule = scenario.options, scenario.options["rule"]
    capping, resource = options.get("capping"), scenario.resource
    counts_the_resource = capping or "total_cost" in options["budget"]
    is_single_cost_rule = rule["name"] not in ("bayesian", "t-race") or "margin" in rule
    reasons = {
        "`anytime` in a capped race": (
            rule["name"] == "anytime" and capping and "candidates" in options
        ),
        "caps on a metric that nothing names": capping and resource not in scenario.metrics,
        "a single-cost rule with a front": len(scenario.objectives) > 1 and is_single_cost_rule,
        "a maximised resource": counts_the_resource and scenario.objectives.get(resource) == -1,
        "ablation without a default": "ablation" in options and not scenario.drawn["default"],
        "a warm start without a space": scenario.starts_warm and "parameters" not in options,
    }
    return next((reason for reason, applies in reasons.items() if applies), None)


def _solver(dice: Dice, goals: str) -> Solver:
    costs = (6, 2, 1) if goals == "cost" else (1, 0, 0)
    hazards = ("none", "time-out", "crash", "flaky", "slowdown", "spike")
    limits_memory = _GOALS[goals][1] == "memory"
    noise = dice.pick("noise", 0.0, 0.05, 0.1, 0.3, weights=(1, 3, 3, 3))
    return Solver(
        seed=dice.seed,
        instance_count=dice.pick("instances", 1, 2, 3, 4, 5, 6, 10, 10, 24, 30, 60, 60, 200, 200),
        sizes=dice.pick("sizes", "alike", "lognormal", "1 to 1,000", weights=(3, 1, 1)),
        spread=dice.pick("spread", 0.0, 0.2, 1.0, weights=(1, 1, 3)),
        noise=noise,
        is_skewed=dice.chance("skewed", 0.2),
        interaction=dice.pick("interaction", "none", "random", "two kinds", weights=(4, 3, 1)),
        cost=dice.pick("cost", "work", "signed", "score", weights=costs),
        has_ties=dice.chance("ties", 0.1),
        hazard=dice.pick("hazard", *hazards, weights=(8, 6, 2, 1, 1, 8 * limits_memory)),
        rate=dice.pick("rate", 0.01, 0.05, 0.1, weights=(1, 3, 3)),
        strikes=dice.pick("strikes", "instances", "seeds") if noise else "instances",
        guard_cost=dice.pick("guard_cost", -0.05, 0.7),
    )


def _configs(dice: Dice) -> dict[str, Any]:
    job = dice.pick("job", "race", "tuning", "small space", weights=(7, 4, 0.6))
    has_default = dice.chance("default", 0.75)
    modes = ["plain", "bold", "slow"] + ["broken"] * dice.chance("broken", 0.15)
    if job == "race":
        return {"candidates": _candidates(dice, modes, has_default)}
    space = {
        "x": {"choices": [0.0, 0.3, 0.6]} if job == "small space" else {"range": [0.0, 1.0]},
        "mode": {"choices": modes},
        "guard": {"choices": [0, 1]},
    }
    if has_default:
        space = {name: each | {"default": _DEFAULT[name]} for name, each in space.items()}
    if job == "tuning":
        space["depth"] = {"range": [1, 9], "type": "int", "when": 'mode == "slow"'}
    return {"parameters": space}


def _candidates(dice: Dice, modes: list[str], has_default: bool) -> dict[str, Config]:
    """The first two are the default and its bold twin. They are listed in any order."""
    count = dice.pick("candidates", 1, 2, 3, 6, 12, weights=(1, 6, 5, 5, 5))
    random = dice.stream("configs")
    configs = [_DEFAULT, _DEFAULT | {"mode": "bold"}] + [
        {"x": step / 997, "mode": random.choice(modes), "guard": random.randrange(2)}
        for step in random.sample(range(997), count)
    ]
    names = ["default" if has_default else "k0", *(f"k{at}" for at in range(1, count))]
    return dict(random.sample(list(zip(names, configs, strict=False)), count))


def _goals(dice: Dice, goals: str, solver: Solver) -> dict[str, Any]:
    objectives, limited = _GOALS[goals]
    options: dict[str, Any] = {"objectives": objectives} if objectives else {}
    if solver.cost == "score":
        options["direction"] = "maximize"
    if limited:
        slack = dice.pick("slack", 0.3, 0.9, 1.2, 2.0, weights=(1, 3, 3, 3))
        limits = {
            "memory": f"memory <= {slack * solver.usual_seconds:.3g}",
            "quality": f"quality >= {0.9 - 0.2 * slack:.3g}",
            "seconds": f"seconds <= {slack * solver.usual_seconds:.3g}",
            "cost": f"cost <= {slack * solver.usual_seconds:.3g}",
        }
        options["constraints"] = [limits[limited]]
    return options


def _prices(dice: Dice, solver: Solver) -> dict[str, Any]:
    """The cut-off, capping, and what a failure costs."""
    capping = dice.chance("capping", {"work": 0.35, "signed": 0, "score": 0.02}[solver.cost])
    is_work, cutoff = solver.cost == "work" and _counts_time(dice), solver.cutoff
    needs_a_cutoff = capping or solver.hazard == "time-out"
    cutoffs = {
        "none": ({}, 0 if needs_a_cutoff else 8),
        "par": ({"par": {"bound": cutoff, "factor": 10}}, 4 * is_work),
        "timeout": ({"timeout": cutoff}, 1),
        "timeout and par": ({"timeout": cutoff, "par": 10}, is_work),
        "max_cap": ({"max_cap": cutoff}, capping),
    }
    kind = dice.pick("cutoff", *cutoffs, weights=tuple(weight for _, weight in cutoffs.values()))
    options = cutoffs[kind][0] | ({"capping": True} if capping else {})
    dice.chance("terse", 0.5)  # a run that stops at its cap reports the resource alone
    if dice.chance("penalty", 0.12):
        is_maximised = solver.cost == "score" or dice.drawn["goals"].startswith("quality")
        options["on_failure"] = {"penalty": 0.001 if is_maximised else 5 * cutoff}
    return options


def _counts_time(dice: Dice) -> bool:
    """Without capping, `par` and `total_cost` count a single objective, whatever that is."""
    objectives, _ = _GOALS[dice.drawn["goals"]]
    return dice.drawn["capping"] or [*objectives] not in (["quality"], ["memory"])


def _method(dice: Dice, chosen: Mapping[str, Any]) -> dict[str, Any]:
    rule = {"name": dice.pick("rule", *_RULES, weights=(12, 4, 1, 1, 1, 1))}
    if rule["name"] == "bayesian" and dice.chance("margin", 0.12):
        rule["margin"] = "5%"
    options = {"rule": rule, "schedule": dice.pick("schedule", "rounds", "eager", weights=(7, 3))}
    if dice.chance("lookahead", 0.12):
        options |= {"width": 12, "lookahead": 1}
    if dice.chance("retries", 0.05):
        options["retries"] = 1
    if "parameters" in chosen:
        options["search"] = dice.pick("search", "model", "sampling", "iterated", weights=(4, 1, 1))
        if dice.chance("ablation", 0.3 if dice.drawn["default"] else 0.02):
            options["ablation"] = 60
    return options


def _fresh_data(dice: Dice, solver: Solver, size: int) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if count := dice.pick("test_instances", 0, 1, 5, 20, 50, weights=(32, 1, 3, 3, 1)):
        options["test_instances"] = list(range(FIRST_TEST_INSTANCE, FIRST_TEST_INSTANCE + count))
    if (blocks := dice.pick("validation", None, 0, 8, 24, weights=(30, 1, 3, 8))) is not None:
        options["validation"] = min(blocks, size // 8)
    if not dice.chance("hold_back", 0.92):
        options["hold_back"] = False
    if not solver.noise and dice.chance("deterministic", 0.6):
        options["deterministic"] = True
    return options


def _budget(dice: Dice, solver: Solver, size: int) -> dict[str, float]:
    """Each kind pays for about `size` evaluations. Only `wall_seconds` reads a real clock."""
    work = round(size * solver.usual_seconds)
    costs = {"work": 5, "signed": 0, "score": 0.1}[solver.cost]
    if not _counts_time(dice):
        costs = 0.1 * dice.drawn["goals"].startswith("quality")  # to be refused
    budgets = {
        "evaluations": ({"evaluations": size}, 10),
        "total_cost": ({"total_cost": work}, costs),
        "target_seconds": ({"target_seconds": work}, 3),
        "two limits": ({"evaluations": size, "target_seconds": work}, 1),
        "wall_seconds": ({"wall_seconds": size / 2000}, 0.7),
    }
    kind = dice.pick("budget", *budgets, weights=tuple(weight for _, weight in budgets.values()))
    return budgets[kind][0]
