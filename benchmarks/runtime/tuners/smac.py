"""SMAC3's AlgorithmConfigurationFacade with adaptive capping, by ask and tell.

The order of its local searches follows string hashes, so set PYTHONHASHSEED=0 to repeat a run.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from ConfigSpace import Configuration
from smac import AlgorithmConfigurationFacade, Scenario
from smac.runhistory import TrialValue

from ...tuning.space import Config, build_config
from ...tuning.tuners.smac import configuration_space, quick_forest
from ..problem import Meter, Problem

SLACK = 1.2  # SMAC3's default up to version 1. Without it, a capped run ties with the incumbent.
LEAVES = 2**13  # more than a tree ever has here. Making room for its usual million takes long.


@contextmanager
def quick_comparisons() -> Iterator[None]:
    """Write out each config once. SMAC3 would do it for each of its many look-ups."""
    written = Configuration.__repr__

    def text(config: Configuration) -> str:
        if not hasattr(config, "text"):
            config.text = written(config)
        return config.text

    def equal(config: Configuration, other: object) -> bool:
        return isinstance(other, Configuration) and text(config) == text(other)

    with patch.multiple(Configuration, __repr__=text, __eq__=equal):
        yield


def scenario_of(problem: Problem, seed: int, folder: Path) -> Scenario:
    features = {str(instance): [index] for index, instance in enumerate(problem.instances)}
    return Scenario(
        configuration_space(problem.space, problem.default, seed),
        output_directory=folder,
        n_trials=sys.maxsize,
        instances=list(features),
        instance_features=features,
        adaptive_capping=True,
        adaptive_capping_slackfactor=SLACK,
        runtime_cutoff=sys.maxsize,  # bounds a config's sum over all instances, not one run
        seed=seed,
    )


def tune(problem: Problem, meter: Meter, budget: float, seed: int) -> Iterator[Config | None]:
    def plain(configuration: Configuration) -> Config:
        return build_config(problem.space, lambda parameter: configuration[parameter.name])

    def evaluate(configuration: Configuration, instance: str, seed: int, cutoff: float) -> float:
        return problem.penalised(meter(plain(configuration), int(instance), seed, cutoff))

    warnings.filterwarnings("ignore", category=RuntimeWarning)  # from its own timing statistics
    with TemporaryDirectory() as folder, quick_forest(), quick_comparisons():
        scenario = scenario_of(problem, seed, Path(folder))
        # Its caps are wrong, as it warns, once the incumbent has met an instance on a second seed.
        intensifier = AlgorithmConfigurationFacade.get_intensifier(
            scenario, max_config_calls=len(problem.instances)
        )
        model = AlgorithmConfigurationFacade.get_model(scenario)
        model._rf_opts["max_leaf_nodes"] = LEAVES
        facade = AlgorithmConfigurationFacade(
            scenario, evaluate, model=model, intensifier=intensifier, logging_level=False
        )
        while True:
            trial = facade.ask()
            cost = evaluate(trial.config, trial.instance, trial.seed, **trial.additional_info)
            facade.tell(trial, TrialValue(cost), save=False)
            yield plain(intensifier.get_incumbent())
