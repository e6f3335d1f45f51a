"""The real controller on a virtual cluster, whose evaluations end in a seeded, random order."""

import math
import random
from itertools import count

from benchmarks.cluster.virtual import VirtualCluster
from racing._api.setups import setup_from_arguments
from racing._controller import Controller, Listener, loop
from racing._evaluation import Attempt
from tests.scenes import noisy


class Killed(BaseException):
    pass


class Notes(Listener):
    def __init__(self):
        self.notices = []

    def notice(self, text):
        self.notices.append(text)


def log_normal(task, cost):
    return random.Random(f"{task[:2]} {task.seed}").lognormvariate(-0.5, 1)


def as_long_as_it_costs(task, cost):
    return cost


class Cluster(VirtualCluster):
    """`at_each_look` may change it, or kill the controller. Each of its calls takes 0.1 ms."""

    def __init__(self, target, slots, seconds=log_normal, at_each_look=lambda cluster: None):
        def evaluate(task):
            cost = target(task.config, task.instance, task.seed)
            if cost is None:
                return Attempt.failure("failed", seconds(task, 1.0), "No cost.")
            cost = min(cost, task.cap or math.inf)
            return Attempt("ok", cost, seconds(task, cost))

        super().__init__(evaluate, slots, count(0, 0.0001).__next__)
        self._at_each_look, self.returned = at_each_look, []

    def collect(self, timeout):
        self._at_each_look(self)
        assert self.now() < 1e9, "the run does not end"
        self.returned += (finished := super().collect(timeout))
        return finished


def drive(cluster, folder=None, listener=None, callback=None, **options):
    """The run, finished or killed."""
    setup = setup_from_arguments(noisy, {"instances": range(10), "schedule": "eager"} | options)
    controller = Controller(setup, folder, listener or Notes(), callback, now=cluster.now)
    try:
        with controller:
            loop.drive(controller, cluster)
    except Killed:
        pass
    return controller.run


def killed_after(returns):
    def look(cluster):
        if len(cluster.returned) >= returns:
            raise Killed

    return look
