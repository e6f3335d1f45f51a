"""A small solver of which it is known what each parameter gives."""

import random

import racing

SWITCH = {"choices": ["off", "on"], "default": "off"}
PARAMETERS = {
    "cache": SWITCH,
    "size": {"range": [0, 1], "default": 0, "when": 'cache == "on"'},
    "left": SWITCH,
    "right": SWITCH,
    **{f"idle{number}": {"range": [0, 1], "default": 0.5} for number in range(6)},
}
GOOD = {"cache": "on", "size": 1.0, "left": "on", "right": "on"}
START = GOOD | {f"idle{number}": 0.9 for number in range(6)}
DEFAULT = {name: each["default"] for name, each in PARAMETERS.items() if name != "size"}


def true_cost(config):
    """`size` needs `cache`, and `left` and `right` help only together."""
    together = config["left"] == config["right"] == "on"
    return 20 - 5 * (config["cache"] == "on") - 2.5 * config.get("size", 0) - 3 * together


def cost(config, instance, seed):
    luck = random.Random(f"{config} {instance} {seed}").lognormvariate(0, 0.02)
    return true_cost(config) * (1 + instance) * luck


class Counted:
    def __init__(self, function=cost):
        self.function, self.calls = function, []

    def __call__(self, config, instance, seed):
        self.calls.append((tuple(config.items()), instance, seed))
        return self.function(config, instance, seed)


OPTIONS = {"budget": 60, "validation": 6, "ablation": 120, "candidates": {"start": START}}


def tune(target=cost, parameters=PARAMETERS, instances=range(10), **options):
    return racing.tune(target, parameters, instances, **{"workers": 0} | OPTIONS | options)


def changes_of(config):
    return {name for name, value in config.items() if value != PARAMETERS[name]["default"]}


def steps_of(result):
    return [set(rows.parameter) for _, rows in result.ablation.groupby("step")]
