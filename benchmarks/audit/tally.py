"""Auditing many drawn runs, and what was found in them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from benchmarks.audit.checks import findings_in
from benchmarks.audit.play import Case, play
from benchmarks.audit.rates import Claim, claims_in, is_too_often
from benchmarks.audit.scenario import draw


@dataclass
class Tally:
    """`findings` has the faults by check and seed, and `claims` whether each seed's was wrong.

    `refusals` are those of features that should combine.
    """

    outcomes: Counter[str] = field(default_factory=Counter)
    findings: dict[str, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    refusals: dict[int, str] = field(default_factory=dict)
    claims: dict[Claim, dict[int, bool]] = field(default_factory=lambda: defaultdict(dict))

    def add(self, case: Case) -> None:
        seed, error = case.scenario.seed, case.sittings[-1].error
        self.outcomes[type(error).__name__ if error else case.export.verdict["finding"]] += 1
        for check, fault in findings_in(case).items():
            (self.refusals if check == "refused" else self.findings[check])[seed] = fault
        for claim, is_wrong in claims_in(case):
            self.claims[claim][seed] = is_wrong

    @property
    def bad_rates(self) -> list[Claim]:
        counts = ((claim, sum(runs.values()), len(runs)) for claim, runs in self.claims.items())
        return [claim for claim, errors, runs in counts if is_too_often(claim, errors, runs)]

    def lines(self, examples: int) -> Iterator[str]:
        outcomes = ", ".join(f"{count} {name}" for name, count in self.outcomes.most_common())
        yield f"{self.outcomes.total()} runs: {outcomes}"
        faulty = {seed for faults in self.findings.values() for seed in faults}
        yield f"\nRuns with faults: {len(faulty)}"
        for check, faults in sorted(self.findings.items()):
            yield f"  {check}: {len(faults)}, seeds {_some(faults)}"
            yield from _examples(faults, examples)
        yield f"\nRefused, though the features should combine: {len(self.refusals)}"
        yield from _examples(self.refusals, examples)
        yield "\nRates:"
        for claim, runs in sorted(self.claims.items()):
            wrong = [seed for seed, is_wrong in runs.items() if is_wrong]
            share = f"{len(wrong) / len(runs):.1%}, limit {claim.limit:.0%}"
            alarm = f": TOO OFTEN, seeds {_some(wrong)}" if claim in self.bad_rates else ""
            yield f"  {claim.name}: {len(wrong)} of {len(runs)} ({share}){alarm}"


def audit(seeds: Iterable[int], pins: Mapping[str, str] | None = None) -> Tally:
    tally = Tally()
    for seed in seeds:
        try:
            tally.add(play(draw(seed, pins)))
        except Exception as error:
            error.add_note(f"The auditor itself failed, on the seed {seed}.")
            raise
    return tally


def _some(seeds: Iterable[int]) -> str:
    return " ".join(map(str, list(seeds)[:20]))


def _examples(faults: Mapping[int, str], count: int) -> Iterator[str]:
    for seed, fault in list(faults.items())[:count]:
        yield f"    {seed}: {' '.join(fault.split())[:200]}"
