import pytest

import racing
from racing._spec.resources import Resources
from tests.scenes import field, noisy


def race(**options):
    return racing.race(noisy, field(2), [0], **{"budget": 10} | options)


def test_needs_get_rays_names():
    resources = Resources(cpus=2, gpus=0.5, memory="512MiB", custom={"licence": 1})
    assert resources.beside_cpus == {"GPU": 0.5, "memory": 512 << 20, "licence": 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resources": {"memory": 4}}, "memory: must be a size from 1MB up, such as 4GB"),
        ({"resources": {"memory": "plenty"}}, "memory: must be a size"),
        ({"resources": {"memory": float("inf")}}, "memory: must be a size"),
        ({"resources": {"gpus": 1.5}}, "gpus: must be a whole number or a share of one GPU"),
        ({"resources": {"GPU": 1}}, "Did you mean 'gpus'"),
        ({"resources": {"licence": 1}}, "custom: {licence: 1}"),
        ({"resources": {"custom": {"GPU": 1}}}, "Set `gpus` under `resources`"),
        ({"resources": {"custom": {"licence": 0}}}, "custom.licence: must be greater"),
        ({"ship": "everything"}, "ship: must be true, false or a list"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(racing.InputError) as error:
        race(workers=0, **options)
    assert message in str(error.value)


def test_resources_and_shipping_may_change_on_resume(tmp_path, caplog):
    race(workers=0, out=tmp_path)
    result = race(workers=0, out=tmp_path, budget=14, resources={"gpus": 1}, ship=False)
    assert result.evaluation_count == 14
    assert "only `cpus` is reserved, and not GPU" in caplog.text
