"""SMAC3's AlgorithmConfigurationFacade with its defaults.

Instances have no features, so each gets its index as one, which is what SMAC3 advises.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from ConfigSpace import Categorical, Configuration, ConfigurationSpace, Float, InCondition, Integer
from joblib import parallel_config
from smac import AlgorithmConfigurationFacade, Scenario
from smac.main.exceptions import ConfigurationSpaceExhaustedException
from smac.model.random_forest.random_forest import EPMRandomForest
from smac.multi_objective.parego import ParEGO
from smac.runhistory import TrialValue

from ..problem import Problem, Target
from ..space import Config, Space, build_config


def configuration_space(space: Space, default: Config, seed: int) -> ConfigurationSpace:
    result = ConfigurationSpace(seed=seed)
    for parameter in space:
        name = parameter.name
        if parameter.choices:
            choices = parameter.choices
            result.add(Categorical(name, choices, default=default.get(name, choices[0])))
        else:
            kind = Integer if parameter.integer else Float
            bounds = parameter.low, parameter.high
            result.add(kind(name, bounds, log=parameter.log, default=default.get(name)))
        if parameter.parent:
            values = list(parameter.parent_values)
            result.add(InCondition(result[name], result[parameter.parent], values))
    return result


def means_over_instances(
    forest: EPMRandomForest, configs: np.ndarray, features: np.ndarray, log_y: bool
) -> np.ndarray:
    """Each tree's mean prediction, from one call a tree.

    SMAC3 spends nine tenths of its time on a call for each tree and instance. This adds the same
    numbers in the same order, so its search is unchanged.
    """
    rows = np.empty((len(features), len(configs), configs.shape[1] + features.shape[1]), np.float32)
    rows[:, :, : configs.shape[1]], rows[:, :, configs.shape[1] :] = configs, features[:, None]
    rows = rows.reshape(-1, rows.shape[2])
    predictions = np.array([tree.tree_.predict(rows) for tree in forest.estimators_])
    shares = predictions.reshape(len(predictions), len(features), len(configs)) / len(features)
    return np.ascontiguousarray(shares.cumsum(axis=1)[:, -1].T)


@contextmanager
def quick_forest() -> Iterator[None]:
    """SMAC3's forest would start a pool of threads for each prediction, which only costs time."""
    slow = "predict_marginalized_over_instances_batch"
    with patch.object(EPMRandomForest, slow, means_over_instances), parallel_config("sequential"):
        yield


def search(facade: AlgorithmConfigurationFacade, evaluate: Callable, budget: int) -> None:
    """By ask and tell, since `optimize` writes its whole history to disk after every trial."""
    for _ in range(budget):
        try:
            trial = facade.ask()
        except ConfigurationSpaceExhaustedException:  # its search ends there
            return
        cost = evaluate(trial.config, trial.instance, trial.seed)
        facade.tell(trial, TrialValue(cost), save=False)


def incumbents(
    problem: Problem,
    target: Callable,
    budget: int,
    seed: int,
    default: Config | None = None,
    objectives: Sequence[str] = ("cost",),
) -> list[Config]:
    """With several objectives, the target returns a list of them.

    SMAC3's default is then their mean, which aims at one point of the front, so we give it ParEGO.
    """
    space = problem.space

    def plain(configuration: Configuration) -> Config:
        return build_config(space, lambda parameter: configuration[parameter.name])

    def evaluate(configuration: Configuration, instance: str, seed: int) -> float | list[float]:
        return target(plain(configuration), int(instance), seed)

    features = {str(instance): [index] for index, instance in enumerate(problem.instances)}
    warnings.filterwarnings("ignore", category=RuntimeWarning)  # from its own timing statistics
    with TemporaryDirectory() as folder, quick_forest():
        scenario = Scenario(
            configuration_space(space, default or {}, seed),
            output_directory=Path(folder),
            deterministic=problem.deterministic,
            objectives=list(objectives),
            n_trials=budget,
            instances=list(features),
            instance_features=features,
            seed=seed,
        )
        weighting = ParEGO(scenario) if len(objectives) > 1 else None
        facade = AlgorithmConfigurationFacade(
            scenario, evaluate, multi_objective_algorithm=weighting, logging_level=False
        )
        search(facade, evaluate, budget)
        return [plain(incumbent) for incumbent in facade.intensifier.get_incumbents()]


def tune(problem: Problem, target: Target, budget: int, seed: int) -> Iterator[Config]:
    yield from incumbents(problem, target, budget, seed, problem.default)
