"""The column names that say what a column holds, in any case and with any punctuation."""

import re
from typing import Literal

Role = Literal["problem", "algorithm", "run", "fold", "score", "measure", "status"]
Counted = Literal["run", "checkpoint", "iteration", "problem"]

_LOWER_IS_BETTER = (
    "error errors errorrate loss logloss time runtime cputime walltime seconds duration latency "
    "rmse mse mae mape regret gap par2 par10 makespan"
)
_HIGHER_IS_BETTER = "accuracy acc balancedaccuracy auc rocauc f1 f1score precision recall r2 reward"
_NAMES: dict[Role, str] = {
    "problem": "problem instance dataset data task benchmark function file case testcase domain",
    "algorithm": "algorithm algo alg candidate method solver model classifier learner optimizer "
    "optimiser config configuration heuristic approach system variant",
    "run": "run seed randomseed repetition rep repeat replicate replication trial",
    "fold": "fold cvfold",
    "score": "score cost value result performance objective fitness",
    "measure": f"{_LOWER_IS_BETTER} {_HIGHER_IS_BETTER}",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_ROLES |= dict.fromkeys(["id", "name", "index"], "problem")
# What a column of numbers counts, where it tells the rows of one problem apart. Elsewhere these
# are scores. An `iteration` is a run, or a point of a run if another column names the runs.
_COUNTERS: dict[Counted, str] = {
    "run": "resample split sample attempt experiment execution",
    "checkpoint": "checkpoint cutpoint evaluation eval fe nfe nfev functionevaluation generation "
    "gen epoch step budget",
    "iteration": "iteration iter round",
    "problem": "dim dimension d k m n size thread core level depth objective noise",
}
_COUNTED = {name: kind for kind, names in _COUNTERS.items() for name in names.split()}
_QUANTITIES = (
    "train test val validation mean median best final total cpu wall mem memory nodes conflicts "
    "s sec secs ms kb mb gb"
)
_SUFFIX = re.compile(r"(?:id|name|number|no|index|s)$")


def role_of(name: str) -> Role | None:
    """What `Data set`, `instance_id`, `Folds` and their like hold."""
    word = _word(name)
    if word.endswith("status"):
        return "status"
    return _ROLES.get(word) or _ROLES.get(_SUFFIX.sub("", word))


def is_measure(name: str) -> bool:
    return role_of(name) in ("score", "measure")


def is_only_a_quantity(name: str) -> bool:
    """Whether a name such as `cpu` or `train_acc` leaves no word for an algorithm."""
    return all(is_measure(word) or word in _QUANTITIES.split() for word in words_of(name))


def counted_by(name: str) -> Counted | None:
    word = _word(name)
    return _COUNTED.get(word) or _COUNTED.get(_SUFFIX.sub("", word))


def direction_of(name: str) -> Literal["minimize", "maximize"] | None:
    """The direction that a measure's name leaves no doubt about.

    `cost` is not among them: a run that maximizes exports its values under that name too.
    """
    if _word(name) in _LOWER_IS_BETTER.split():
        return "minimize"
    return "maximize" if _word(name) in _HIGHER_IS_BETTER.split() else None


def plain(name: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", name.casefold())


def words_of(name: str) -> list[str]:
    """
    >>> words_of("AvgRank"), words_of("std. dev_all")
    (['avg', 'rank'], ['std', 'dev', 'all'])
    """
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _word(name: str) -> str:
    """A name without its unit."""
    return plain(re.sub(r"\s[(\[][^()\[\]]*[)\]]$", "", name))
