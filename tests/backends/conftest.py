import gc
import os
import secrets

import pytest

# A process reads the token once, so every Ray of the tests has the same.
os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))
os.environ.setdefault("RAY_AUTH_MODE", "token")  # the default only from Ray 2.61 on


@pytest.fixture(scope="module")
def local_ray():
    """One real Ray for a module's tests, since it takes seconds to start."""
    import ray

    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    ray.init("local", num_cpus=3, include_dashboard=False, log_to_driver=False)
    yield
    ray.shutdown()


@pytest.fixture
def no_long_collections():
    """Without workers, this whole process is timed, and earlier tests have filled its heap."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture(autouse=True)
def _ray_where_the_contract_needs_it(request):
    if getattr(request.node, "callspec", None) and request.node.callspec.params.get(
        "place", {}
    ).get("ray"):
        request.getfixturevalue("local_ray")
