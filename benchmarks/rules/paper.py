"""Tables 2 and 3 of Benavoli, Mangili, Corani and Zaffalon (2015), through our engine."""

from collections.abc import Iterator

from .fields import normal
from .markdown import mean_and_error, table
from .methods import PAPER_ROUNDS, PAPER_STEP, paper_race
from .trials import Setting, Trials

_BLOCKS = PAPER_ROUNDS * PAPER_STEP
_RULES = {
    "paper": {"name": "bayesian", "cautious": False, "pacing": False, "pairs": "all"},
    "f-race-sign": "f-race-sign",
    "f-race-mean-rank": "f-race-mean-rank",
}
# For each count of candidates and noise: ITER and MAE of each rule, and Table 3's count.
_PRINTED = {
    (30, 1): ([(0.63, 0.70), (0.67, 0.80), (0.58, 0.77)], 0.9),
    (50, 1): ([(0.72, 0.92), (0.80, 1.22), (0.69, 1.15)], 1.7),
    (100, 1): ([(0.75, 1.84), (0.84, 2.31), (0.70, 2.05)], 4.5),
    (100, 0.5): ([(0.67, 1.15), (0.74, 1.19), (0.62, 1.26)], 3.1),
    (100, 0.1): ([(0.36, 0.28), (0.36, 0.30), (0.35, 0.30)], 2.4),
    (200, 0.1): ([(0.50, 0.46), (0.51, 0.63), (0.50, 0.58)], 2.7),
}
_ASSUMED = """\
Theirs are in brackets, and * marks a MAE more than two of our standard errors from theirs.
Assumed: the budget of 300 counts rounds of five blocks; the omnibus test is skipped where it
cannot apply; the F-races compare with the leader; indistinguishable takes a posterior of 0.95."""


def reproduce(trials: Trials, count: int = 200) -> Iterator[str]:
    rows = []
    for (candidates, noise), (printed, alike) in _PRINTED.items():
        setting = Setting(f"{candidates}, {noise}", normal(candidates, noise), 2 * _BLOCKS)
        runs = [
            trials.run("paper", setting, name, paper_race(rule), count)
            for name, rule in _RULES.items()
        ]
        row = [setting.name]
        for ours, (rounds, places) in zip(runs, printed, strict=True):
            mean, error = mean_and_error(ours.places)
            mark = "*" if abs(mean - places) > 2 * error else ""
            row += [
                f"{ours.blocks.mean() / _BLOCKS:.2f} ({rounds:.2f})",
                f"{mean:.2f} ± {error:.2f} ({places:.2f}){mark}",
            ]
        wrong = f"{runs[0].wrongly_alike.sum():.0f} of {runs[0].alike.sum():.0f}"
        rows.append([*row, f"{runs[0].alike.mean():.1f} ({alike})", wrong])
    columns = [f"{name} {measure}" for name in _RULES for measure in ("ITER", "MAE")]
    yield table(["Candidates, noise", *columns, "Indistinguishable", "Wrongly so"], rows)
    yield _ASSUMED
