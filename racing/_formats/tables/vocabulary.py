"""The column names that say what a column holds, in any case and with any punctuation."""

import re
from typing import Literal

Role = Literal["problem", "algorithm", "run", "fold", "score", "measure", "status"]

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
    "status": "status runstatus",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_ROLES |= dict.fromkeys(["id", "name", "index"], "problem")


def role_of(name: str) -> Role | None:
    """What `Data set`, `instance_id`, `Folds` and their like hold."""
    word = _word(name)
    return _ROLES.get(word) or _ROLES.get(re.sub(r"(?:id|name|number|no|index|s)$", "", word))


def direction_of(name: str) -> Literal["minimize", "maximize"] | None:
    """The direction that a measure's name leaves no doubt about.

    `cost` is not among them: a run that maximizes exports its values under that name too.
    """
    if _word(name) in _LOWER_IS_BETTER.split():
        return "minimize"
    return "maximize" if _word(name) in _HIGHER_IS_BETTER.split() else None


def _word(name: str) -> str:
    without_unit = re.sub(r"\s[(\[][^()\[\]]*[)\]]$", "", name)
    return re.sub(r"[\W_]", "", without_unit.casefold())
