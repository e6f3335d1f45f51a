"""The example notebook, and interrupting a cell, on a real kernel."""

import json
import re
from html import unescape
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel

NOTEBOOK = Path(__file__).parents[2] / "examples/annealing.ipynb"
ENDLESS = """
import time

def slow(config, cities, seed):
    time.sleep(0.05)
    return anneal(config, cities, seed, steps=10)

unfinished = racing.tune(slow, parameters, maps, budget=100_000, workers=1)
unfinished
"""


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernel")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder))
        manager, client = start_new_kernel(startup_timeout=120, cwd=folder)
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def execute(kernel, code, interrupt_at=None):
    """The cell's outputs. Each has its message's type, and its text or its data."""
    (manager, client), outputs = kernel, []

    def receive(message):
        nonlocal interrupt_at
        content = message["content"]
        if "data" in content or "text" in content:
            outputs.append({"type": message["msg_type"], **content, **content.get("data", {})})
            if interrupt_at and interrupt_at in outputs[-1].get("text/html", ""):
                interrupt_at = None
                manager.interrupt_kernel()

    reply = client.execute_interactive(code, output_hook=receive, timeout=200)["content"]
    assert reply["status"] == "ok", "\n".join(reply.get("traceback", ()))
    return outputs


@pytest.fixture(scope="module")
def cells(kernel):
    found = json.loads(NOTEBOOK.read_text())["cells"]
    return [execute(kernel, "".join(x["source"])) for x in found if x["cell_type"] == "code"]


def test_the_notebook_shows_progress_in_one_output_and_then_the_result(cells):
    first, *updates, result = cells[1]
    assert "<progress" in first["text/html"] and "0 of 200 evaluations" in first["text/html"]
    assert {(x["type"], x["transient"]["display_id"]) for x in updates} == {
        ("update_display_data", first["transient"]["display_id"])
    }
    assert re.match("Finished after (19.|200) evaluations", updates[-1]["text/plain"])
    assert "beats the default" in result["text/html"] and "temperature" in result["text/html"]
    assert result["text/plain"].startswith("Recommended: ")
    assert " ".join(result["text/plain"].split()[-6:]) in unescape(result["text/html"])
    assert [x["type"] for x in cells[3] if "image/png" in x] == ["execute_result"]
    assert "the callback ended the search" in "".join(x.get("text", "") for x in cells[-1])


def test_interrupting_a_cell_returns_the_result_so_far(kernel, cells):
    outputs = execute(kernel, ENDLESS, interrupt_at=">best<")
    assert any(" left" in x.get("text/html", "") for x in outputs[:-1])
    (result,) = (x for x in outputs if x["type"] == "execute_result")
    assert "Recommended so far: " in result["text/html"]
    check = "import psutil; unfinished.stop_reason, psutil.Process().children(recursive=True)"
    assert execute(kernel, check)[0]["text/plain"] == "('interrupted', [])"
