"""The standings, and the eliminations with their evidence."""

from collections import Counter

from racing._plain import plain
from racing._report.leaders import figures_of, page_headings, state_text
from racing._report.run.subject import Subject, Values
from racing._result.description import describe_elimination, describe_evidence
from racing._result.wording import clip

_MOST_ELIMINATIONS = 100


def standings(subject: Subject) -> Values | None:
    if not subject.history.losses.columns:
        return None
    has_ranks, front = subject.goals.is_one_number, subject.on_front
    header = ["Candidate", "State", "Blocks", "Failures"]
    header += page_headings(subject.goals, is_short=False) + ["Mean rank"] * has_ranks
    rows = [
        [
            clip(row.name),
            state_text(subject.history, row, front),
            f"{row.blocks:,}",
            f"{row.mean.failures:,}",
            *figures_of(subject.history, row, is_short=False),
            *["–" if row.mean_rank is None else f"{row.mean_rank:.2f}"] * has_ranks,
        ]
        for row in subject.standings
    ]
    configs = [
        [clip(row.name), clip(", ".join(f"{key}: {value}" for key, value in config.items()), 600)]
        for row in subject.standings
        if (config := plain(subject.history.candidates[row.candidate].config))
    ]
    return {
        "header": header,
        "rows": rows,
        "configs": configs,
        "total": len(subject.names),
        "goals": subject.goals,
    }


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
