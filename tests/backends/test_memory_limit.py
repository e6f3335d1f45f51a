"""`memory_limit`. test_contract.py checks that it holds on Ray too."""

import sys

import pytest

import racing
from tests.scenes import field, noisy

HOG = """
    import os, sys, time

    def forks(megabytes, seconds):
        for _ in range(3):
            if not os.fork():
                own = b"x" * megabytes * 10**6
                time.sleep(seconds)
                os._exit(0)
        for _ in range(3):
            os.wait()

    def solve(config, instance, seed):
        if config["how"] == "spike":
            b"x" * 101 * 10**6
        if config["how"] == "family":
            forks(40, 600)
        if config["how"] == "sharing":
            shared = b"x" * 40 * 10**6
            forks(0, 0.2)
        return ["spike", "family", "sharing"].index(config["how"])

    if __name__ == "__main__":
        print(solve({"how": sys.argv[1]}, None, None))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells peaks and shared pages")
@pytest.mark.parametrize(
    "target", ["python: 'hog.py:solve'", "command: '{python} -S hog.py {config.how}'"]
)
def test_a_peak_and_a_whole_tree_fail_but_shared_pages_count_once(target, project):
    project("hog.py", HOG)
    spec = f"""
        target: {{{target}, memory_limit: 100MB}}
        candidates: {{spike: {{how: spike}}, family: {{how: family}}, sharing: {{how: sharing}}}}
        instances: [1]
        budget: 3
    """
    result = racing.run(project("race.yaml", spec), workers=1)
    table = result.evaluations.set_index("candidate")
    assert dict(table.status) == {"spike": "failed", "family": "failed", "sharing": "ok"}
    assert table.error.dropna().str.contains("more than its `memory_limit` of 100 MB").all()
    assert result.best.name == "sharing"


def test_a_run_does_not_resume_under_another_limit(tmp_path):
    def race(limit):
        racing.race(noisy, field(2), [0], budget=10, workers=0, out=tmp_path, memory_limit=limit)

    race("1GB")
    with pytest.raises(racing.InputError, match=r"target\.memory_limit: was 1000000000"):
        race("2GB")
