from functools import cache
from pathlib import Path

from tests.surface import inputs, outputs, python_api, routes

PARTS = {"python": python_api, "inputs": inputs, "outputs": outputs, "routes": routes}


def path_of(part):
    return Path(__file__).with_name("promised") / f"{part}.txt"


def promised(part):
    return set(path_of(part).read_text().splitlines())


@cache
def current(part):
    return set(PARTS[part].facts())
