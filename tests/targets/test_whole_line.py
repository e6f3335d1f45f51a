"""Commands that are split after they are filled in."""

import os
import subprocess
from dataclasses import replace
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import racing
from racing._api.spec_files import open_spec_file
from racing._backends.ray.manifest import manifest_of
from racing._backends.ray.parcels import pack_files, unpack_files
from racing._evaluation import Instance
from racing._targets.shell_words import shell_words

PARTS = ["a", " ", "'", '"', "\\", "$V/", "${V}", "${E}", "${E:-d}", "=", "~/", "$ "]
VARIABLES = {"V": " x 'y ", "E": "", "HOME": "/my home"}


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PARTS), max_size=8).map("".join))
def test_a_line_is_split_as_by_a_shell(line):
    script = f"printf '%s|' start {line} end"
    shell = subprocess.run(["/bin/sh", "-c", script], env=VARIABLES, capture_output=True, text=True)
    with mock.patch.dict(os.environ, VARIABLES):
        if shell.returncode:
            with pytest.raises(racing.InputError, match="leaves a quote"):
                shell_words(f"start {line} end")
        else:
            assert shell_words(f"start {line} end") == shell.stdout.split("|")[:-1]


@pytest.mark.parametrize("split", ["first", "last"])
def test_a_program_beside_the_folder_is_shipped_and_found_there(project, tmp_path, split):
    project("solver", "", executable=True)
    command = f"{{cwd}}/../solver {tmp_path}/work/a.yaml {{parameters}}"
    project("work/a.yaml", f"target: {{command: '{command}', split: {split}}}")
    rest = {"candidates": [{"x": 1}], "instances": [1], "budget": 9}
    node = str(tmp_path / "node")
    with open_spec_file(Path("work/a.yaml"), rest) as setup:
        manifest = manifest_of(setup.workload)
    for parcel in pack_files(manifest.entries):
        unpack_files(parcel, node)
    moved = replace(manifest.mirror, root=node).relocate(setup.workload)
    with_copies = moved.target.line.build("c1", {"x": 1}, Instance("1", 1), 1)
    assert with_copies == [f"{node}{tmp_path}/solver", f"{node}{tmp_path}/work/a.yaml", "--x", "1"]


def test_a_list_of_words_cannot_be_split_last():
    target = {"command": ["echo", "{parameters}"], "split": "last"}
    with pytest.raises(racing.InputError, match="one line of text"):
        racing.race(target, [{"x": 1}], [1], budget=9)
