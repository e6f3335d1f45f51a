import random
from html.parser import HTMLParser

import pytest

import racing
from racing._report.run import render_sections
from racing._store import read_run


class Page(HTMLParser):
    """What a reader sees of some HTML: its text, its tags, its tables' rows and what to paste."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.pastes, self._pieces, self._into = [], [], [], [], None
        self.feed(str(html))
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") or ("class", "paste") in attributes:
            self._into = self.pastes if tag == "pre" else self.rows[-1]
            self._into.append("")

    def handle_endtag(self, tag):
        self._into = None

    def handle_data(self, data):
        self._pieces.append(data)
        if self._into is not None:
            self._into[-1] += data


@pytest.fixture(scope="session")
def page():
    return Page


@pytest.fixture(scope="session")
def section():
    """One section of the report of a folder, rendered alone from its store."""
    return lambda folder, name: Page(render_sections(read_run(folder), [name])[name])


def level(config, instance, seed):
    return config["level"] + instance + random.Random(f"{config}{seed}").random()


@pytest.fixture(scope="session")
def raced(tmp_path_factory):
    """The folder and the result of a race in which `fast` beats the default."""
    folder = tmp_path_factory.mktemp("raced")
    candidates = {"default": {"level": 5}, "fast": {"level": 0}, "slow": {"level": 9}}
    return folder, racing.race(level, candidates, range(8), budget=200, workers=0, out=folder)
