"""The standings, and the eliminations with their evidence."""

from collections import Counter

from racing._plain import plain
from racing._report.run.subject import Subject, Values
from racing._report.run_time import gap_text
from racing._result.description import describe_elimination, describe_evidence
from racing._result.wording import clip, mean_cost

_MOST_ELIMINATIONS = 100


def standings(subject: Subject) -> Values | None:
    if not subject.history.losses.columns:
        return None
    rows = [
        [
            clip(row.name),
            "survivor" if row.state == "live" and subject.history.ending else row.state,
            f"{row.blocks:,}",
            f"{row.mean.failures:,}",
            mean_cost(row.mean),
            gap_text(subject.history, row.candidate, row.gap),
            "–" if row.mean_rank is None else f"{row.mean_rank:.2f}",
        ]
        for row in subject.standings
    ]
    configs = [
        [clip(row.name), clip(", ".join(f"{key}: {value}" for key, value in config.items()), 600)]
        for row in subject.standings
        if (config := plain(subject.history.candidates[row.candidate].config))
    ]
    return {"rows": rows, "configs": configs, "total": len(subject.names)}


def eliminations(subject: Subject) -> Values | None:
    """Of too many, those who lasted longest, and the default."""
    dropped = subject.history.dropped.values()
    if not dropped:
        return None
    most = _MOST_ELIMINATIONS // 4 if subject.plan.searches else _MOST_ELIMINATIONS
    notable = sorted(
        dropped, key=lambda why: (why.candidate != subject.default, -why.blocks, -why.round)
    )
    rows = [
        [
            f"{why.round:,}",
            clip(subject.names[why.candidate]),
            clip(describe_elimination(subject.run, why)),
            clip(describe_evidence(why), 300),
        ]
        for why in sorted(notable[:most], key=lambda why: (why.round, why.candidate))
    ]
    reasons = Counter(why.reason for why in dropped).most_common(10)
    return {
        "rows": rows,
        "total": len(dropped),
        "reasons": reasons,
        "screens": "screened" in dict(reasons),
    }
