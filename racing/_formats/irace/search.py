"""A scenario's budget, its tests and its use of the instances, as keys of a spec."""

import math
from typing import Any

from racing._errors import InputError, suggest
from racing._formats.document import Document, Origin
from racing._formats.instances import find_instances
from racing._formats.irace.runner import is_capping
from racing._formats.irace.settings import Settings

_RULES = dict.fromkeys(("f-test", "friedman"), "f-race")
_RULES |= dict.fromkeys(("t-test", "t.none"), "t-race")
_CORRECTED = ("t-test-holm", "t-test-bonferroni", "t.holm", "t.bonferroni")
_RULES |= dict.fromkeys(_CORRECTED, "t-race")
_FIRST_TEST = 5
_LEAST_ALPHA = 1e-12


def add_search(document: Document, settings: Settings) -> None:
    """The parameters and the instances must have been added."""
    group_size = 1 if settings.as_in_1_0 else _group_size(document, settings)
    keys = {
        "rule": _rule(document, settings, group_size),
        "budget": _budget(document, settings, group_size),
        "seed": settings.whole("seed"),
        "group_size": group_size if group_size > 1 else None,
    }
    document.data |= {key: value for key, value in keys.items() if value}
    document.origins["group_size",] = settings.origin("blockSize")
    if "test_instances" not in document.data and not settings.as_in_1_0:
        document.data["hold_back"] = False  # irace tunes on every training instance
    if settings.whole("firstTest"):
        document.notes.append(
            settings.origin("firstTest").say(
                "the default search gives most configs one run, and uses this only in its final "
                "race. With --search iterated, it applies to every config, as in irace."
            )
        )


def _group_size(document: Document, settings: Settings) -> int:
    """irace refuses a size that does not fit, but release 1.0 ran such a scenario."""
    size = settings.number("blockSize")
    if size in (0, 1):
        return 1
    try:
        count = len(find_instances(document.data["instances"], settings.folder, "instances"))
    except InputError:  # a scenario converts without its instances, and a run reports them
        count = 0
    if size > 0 and size.is_integer() and count % size == 0:
        return int(size)
    problem = (
        f"this has no effect, since {count:,} instances do not divide into groups of {size:g}."
    )
    document.notes.append(settings.origin("blockSize").say(problem))
    return 1


def _budget(document: Document, settings: Settings, group_size: int) -> Any:
    option, evaluations = "maxExperiments", settings.whole("maxExperiments")
    least = settings.whole("minExperiments")
    if settings.as_in_1_0:
        evaluations = evaluations or least
    elif least > evaluations:
        option = "minExperiments"
        evaluations = max(least, _least_budget_of_irace(document, settings, group_size))
    limits = {"evaluations": evaluations, "target_seconds": settings.number("maxTime")}
    budget = {key: limit for key, limit in limits.items() if limit}
    document.origins["budget",] = settings.origin(option if evaluations else "maxTime")
    if not budget:
        document.origins["budget",] = Origin(str(settings.source), 0, "maxExperiments or maxTime")
    return evaluations if list(budget) == ["evaluations"] else budget


def _least_budget_of_irace(document: Document, settings: Settings, group_size: int) -> int:
    """What irace 4.4 raises `minExperiments` to, when its own search has the default settings."""
    parameters = document.data["parameters"].values()
    free = sum(len(each.get("choices", ())) != 1 for each in parameters)
    races = int(2 + math.log2(max(free, 1)))
    first = max(_FIRST_TEST, (settings.whole("firstTest") or _FIRST_TEST) * group_size)
    return (races + 1) * races * (first + group_size * (races + (races > 5)))


def _rule(document: Document, settings: Settings, group_size: int) -> Any:
    rule: dict[str, Any] = {}
    if test := settings.text("testType").lower() or ("t-test" if is_capping(settings) else ""):
        origin = settings.origin("testType")
        if test not in _RULES:
            raise origin.error(f"{test!r:.40} is not known. {suggest(test, _RULES)}")
        if test in _CORRECTED:
            document.notes.append(origin.say("t-tests are not corrected here for their number."))
        rule["name"] = _RULES[test]
    if (first_test := settings.whole("firstTest")) or group_size > 1:
        rule["first_test"] = max((first_test or _FIRST_TEST) * group_size, 2)
    if alpha := _alpha(settings):
        rule["alpha"] = alpha
        if alpha >= 0.5:  # the Bayesian rule has no such level, and irace's own test does
            rule = {"name": "f-race"} | rule
    return rule["name"] if list(rule) == ["name"] else rule


def _alpha(settings: Settings) -> float | None:
    confidence = settings.number("confidence")
    if not confidence and (settings.as_in_1_0 or settings.text("confidence") in ("", "NA")):
        return None
    if confidence > 1:
        raise settings.origin("confidence").error(
            f"this must be from 0 to 1, as in 0.95, got {confidence:g}."
        )
    return min(max(round(1 - confidence, 12), _LEAST_ALPHA), 1 - _LEAST_ALPHA)
