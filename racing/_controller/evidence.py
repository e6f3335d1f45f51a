"""Which evaluations of an earlier run become evidence, and the account of that for the plan."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence

from racing._controller.metric_names import MetricMatch
from racing._controller.translation import Translator
from racing._history.earlier import Earlier
from racing._history.records import Evidence
from racing._result.wording import counted
from racing._space import Space
from racing._spec import Spec

_MOST_KEPT, _MOST_CONFIGS, _MOST_INSTANCES = 5_000, 1_000, 400
"""The model of a run sees no more than about these, so more would only fill the store."""
_MOST_A_CONFIG = 20
"""Applies only to a source that is beyond those limits."""
_MOST_NAMED = 8
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def choose_evidence(
    earlier: Earlier, spec: Spec, held_out: Container[str]
) -> tuple[list[Evidence], str]:
    """Its costs are the spec's first objective, and its configs are plain data."""
    assert spec.space is not None
    skipped, translate = Counter(earlier.skipped), Translator(spec.space)
    total = len(earlier.rows) + skipped.total()

    def keep(kept: list[Evidence], reason: str) -> list[Evidence]:
        skipped[reason] += total - skipped.total() - len(kept)
        return kept

    match = MetricMatch(earlier, spec.goals)
    if match.metric is None:
        return [], " ".join(["not used.", *match.describe()])
    rows = [row for each in earlier.rows if (row := match.with_cost(each))]
    rows = keep(rows, f"without a value of `{match.metric}`")
    unseen = {name for name in {each.instance for each in rows} if name in held_out}
    rows = [each for each in rows if each.instance not in unseen]
    rows = keep(rows, "on instances that are kept for the verdict")
    rows = keep(_thinned(rows, spec.direction == "maximize"), "beyond what the model can take")
    configs = {key: translate(each) for key, each in {id(x.config): x.config for x in rows}.items()}
    rows = [
        _storable(each._replace(source=earlier.name, config=config))
        for each in rows
        if (config := configs[id(each.config)]) is not None
    ]
    rows = keep(rows, "with a value that its parameter cannot have")
    rows = [each for each in rows if not each.config.keys().isdisjoint(spec.space.names)]
    rows = keep(rows, "with no parameter of this run")
    if not any(each.cost is not None for each in rows):
        rows = keep([], "without a cost")

    sentences = [f"{len(rows):,} of {counted(total, 'evaluation')} used."]
    if reasons := [f"{count:,} {reason}" for reason, count in skipped.items() if count]:
        sentences.append(f"Skipped: {', '.join(reasons)}.")
    if rows:
        sentences += _differences(rows, spec.space, translate)
        sentences += match.describe()
    return rows, " ".join([*sentences, *earlier.notes])


def _storable(row: Evidence) -> Evidence:
    """As the store would give it back, so that a resumed run has the same evidence."""
    return row._replace(
        instance=row.instance.encode(errors="replace").decode(),
        cap=row.cap if row.cap and row.cap > 0 else None,
    )


def _thinned(rows: list[Evidence], maximizes: bool) -> list[Evidence]:
    """The best configs and an even spread of all take turns, on the most used instances."""
    configs, instances = [id(each.config) for each in rows], Counter(x.instance for x in rows)
    is_few = len(rows) <= _MOST_KEPT and len(set(configs)) <= _MOST_CONFIGS
    if is_few and len(instances) <= _MOST_INSTANCES:
        return rows
    import pandas as pd

    table = pd.DataFrame({"config": configs, "instance": [each.instance for each in rows]})
    table["cost"] = pd.Series([each.cost for each in rows], dtype=float)
    table = table[table["instance"].isin(dict(instances.most_common(_MOST_INSTANCES)))]
    costs = table.groupby("instance")["cost"]
    table = table.assign(rank=costs.rank(ascending=not maximizes, na_option="bottom"))
    table["lead"] = 0.5 - (table["rank"] - 0.5) / costs.transform("size")
    leads = table.groupby("config", sort=False)["lead"]
    mean_leads = leads.sum() / (leads.size() + 1)  # one lucky run is no proof
    spread = pd.Series(range(len(mean_leads)), mean_leads.index) * _GOLDEN_RATIO % 1
    turns = pd.concat([mean_leads.rank(ascending=False, method="first"), spread.rank()], axis=1)
    order = turns.min(axis=1).sort_values(kind="stable").index[:_MOST_CONFIGS]
    table = table.groupby("config").head(_MOST_A_CONFIG)
    sizes = table["config"].value_counts()[order]
    chosen = table["config"].isin(order[sizes.cumsum() <= _MOST_KEPT])
    return [rows[at] for at in table.index[chosen]]


def _differences(rows: Sequence[Evidence], space: Space, translate: Translator) -> Iterator[str]:
    configs = {id(each.config): each.config for each in rows}
    names = dict.fromkeys(name for config in configs.values() for name in config)
    if lost := [name for name in names if name not in space.names]:
        yield f"Parameters that are gone: {_listed(lost)}."
    if gained := [name for name in space.names if name not in names]:
        yield f"Parameters that it never set: {_listed(gained)}."
    outside = {key: translate.outside(config) for key, config in configs.items()}
    if count := sum(bool(outside[id(each.config)]) for each in rows):
        narrowed = dict.fromkeys(name for each in outside.values() for name in each)
        yield f"{count:,} of those used have a value of {_listed(narrowed)} outside the new space."


def _listed(names: Iterable[str]) -> str:
    names = list(names)
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return ", ".join(names[:_MOST_NAMED]) + more
