"""The manual's examples run, and its links and file names lead somewhere.

A page's blocks are taken in order, in one folder. A block whose first line is `# NAME.py` or
`# NAME.yaml` is saved under that name. Other `python` blocks run as one script, `sh` blocks run in
a shell, and each `yaml` block is checked against the schema and by `racing check`. `bash` is for
commands that need a cluster, a server or a long time: only their use of `racing` is checked.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from jsonschema import validate

from racing._cli import build_parser
from racing._formats.yaml_file import parse_yaml
from racing._yaml_text import write_yaml
from tests.service.servers import Server

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SCHEMA = json.loads((ROOT / "racing/racing.schema.json").read_text())
SPEC = """
target: {command: "./solver --seed {seed} {instance} {parameters}"}
instances: instances/*.tsp
parameters: {ants: {range: [1, 9], type: int}}
budget: 40
"""
LINK = r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)'
SOURCE_FILE = r"`((?:_\w+|racing|stats|tests|benchmarks|deploy)/[\w/.]*)`"
NEEDS = {"irace.md": "minisat", "run-time.md": "minisat"}


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.fixture
def readers_folder(project):
    """What the pages take a reader to have."""
    project("solver", '#!/bin/sh\necho "$*" | cksum | cut -c 1-3', executable=True)
    project("solver.pcs", "ants integer [1, 9] [5]")
    project("tune.yaml", SPEC)
    for name in ("instances/a.tsp", "instances/train/b.tsp", "instances/test/c.tsp"):
        project(name, name)
    scores = np.random.default_rng(0).random((12, 3))
    table = pd.DataFrame(scores, columns=["baseline", "new", "other"]).rename_axis("problem")
    table.to_csv("results.csv")
    table.to_excel("results.xlsx")
    shutil.copytree(ROOT / "examples", "examples")


def shell(script, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | variables | {"PATH": path, "no_proxy": "*"}
    done = subprocess.run(["sh", "-ec", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{script}\n{done.stderr}"
    return done.stdout


def check_spec(text, cli):
    """A block with only some keys stands for a spec that has the others."""
    data = parse_yaml(SPEC, "spec").data | parse_yaml(text, "block").data
    validate(data, SCHEMA)
    Path("block.yaml").write_text(write_yaml(data))
    done = cli("check", "block.yaml")
    assert done.status == 0, done.err


def check_commands(script):
    for line in script.replace("\\\n", " ").splitlines():
        if match := re.search(r"(?:^|-- +)racing (.*)", line):
            build_parser().parse_args(shlex.split(match[1], comments=True))


@pytest.mark.parametrize("page", [x for x in PAGES if blocks_of(x)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, readers_folder, cli):
    if page.name in NEEDS and not shutil.which(NEEDS[page.name]):
        pytest.skip(f"{NEEDS[page.name]} is not installed")
    script = ""
    for language, text in blocks_of(page):
        assert language in ("python", "yaml", "sh", "bash", "text")
        if name := re.match(r"# (\w+\.(?:py|yaml))\n", text):
            Path(name[1]).write_text(text)
        if language == "python" and not name:
            script += text
        elif language == "yaml":
            check_spec(text, cli)
        elif language == "sh":
            shell(text)
        elif language == "bash":
            check_commands(text)
    Path("script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert page.name != "README.md" or "Better: " in done.stdout


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_calls_of_the_api_work_on_a_real_service(readers_folder):
    (calls,) = (text for _, text in blocks_of(ROOT / "docs/reference/service.md") if "curl" in text)
    with Server(Path.cwd()) as server:
        printed = shell(
            calls.replace("http://127.0.0.1:8470", server.url), RACING_TOKEN=server.token
        )
        server.post("/api/runs/first/cancel")
    assert '"finished":true' in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    for name, anchor in re.findall(LINK, page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    for name in re.findall(SOURCE_FILE, page.read_text()):
        assert (ROOT / name).exists() or (ROOT / "racing" / name).exists()


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/([\w/-]+\.md)\)", PAGES[0].read_text().partition("## Manual")[2])
    assert sorted(listed) == sorted(str(page.relative_to(ROOT / "docs")) for page in PAGES[1:])
