"""The tables of `--method all`, in the order of the SCI2S programs."""

from collections.abc import Iterator

import pandas as pd

from racing._report.comparison.cells import cells_of_test, number, one_line, p_value
from racing._report.comparison.table import Table
from stats import Comparison
from stats._compare.procedures import FAMILIES
from stats._compare.result import Procedures

_RANKINGS = {"friedman": "Friedman", "aligned": "Aligned", "quade": "Quade"}
_FAMILIES = {"control": "against a control", "all-pairs": "all pairs"}
_NAMES = {
    ("control", "bonferroni"): "Bonf.-Dunn",
    ("all-pairs", "bonferroni"): "Nemenyi",
    ("all-pairs", "bergmann-hommel"): "Bergmann",
}
_NOTES = {
    "control": "Finner's and Li's procedures do not hold the chance of any false difference.",
    "all-pairs": "Nemenyi is Bonferroni's adjustment here, as in the SCI2S programs, and Bergmann "
    "is Bergmann and Hommel's procedure.",
}
_PUBLISHED = (
    " Publ. p comes from the standard error of the SCI2S programs, which does not hold its level. "
    "The other columns use a corrected one."
)


def tables(comparison: Comparison) -> list[Table]:
    found = comparison.procedures
    if found is None:
        return []
    ranks = {name: found.rankings[key].map("{:.4f}".format) for key, name in _RANKINGS.items()}
    return [
        Table.of({"Algorithm": found.rankings.index.map(one_line), **ranks}, title="Mean ranks"),
        Table(
            title="Tests of each ranking",
            header=["Test", "Statistic", "df", "p"],
            rows=[[name, *cells_of_test(test, 6)] for name, test in found.omnibus.items()],
            note="As in the SCI2S programs, these have no correction for ties.",
        ),
        *([] if found.contrasts is None else [_contrasts(found.contrasts)]),
        *(each for name in found.levels["family"].unique() for each in _family(found, name)),
    ]


def _contrasts(contrasts: pd.DataFrame) -> Table:
    return Table(
        title="Contrast estimation",
        header=["Algorithm", *contrasts.columns.map(one_line)],
        rows=[
            [one_line(name), *(number(value, 4) for value in values)]
            for name, *values in contrasts.itertuples()
        ],
        splits=True,
        note="The row's score less the column's, estimated from median differences.",
    )


def _family(found: Procedures, family: str) -> Iterator[Table]:
    hypotheses, rejections, levels = (
        frame[frame["family"] == family].dropna(axis="columns")
        for frame in (found.hypotheses, found.rejections, found.levels)
    )
    names: dict[str, str] = {
        key: _NAMES.get((family, key), key.title()) for key in FAMILIES[family] if key in hypotheses
    }
    for ranking, rows in hypotheses.groupby("ranking", sort=False):
        yield _adjusted(rows, family, ranking, names)

    cases = rejections.drop_duplicates(["ranking", "alpha"])
    yield Table.of(
        {
            "Ranking": cases["ranking"].map(_RANKINGS),
            "alpha": cases["alpha"].map("{:g}".format),
            **{
                name: rejections["rejected"][rejections["procedure"] == key].map(_ranges)
                for key, name in names.items()
            },
        },
        title=f"Rejected hypotheses, {_FAMILIES[family]}",
        names=2,
        note="Each cell gives the numbers i of the hypotheses that the procedure rejects.",
    )
    yield Table.of(
        {
            "alpha": levels["alpha"].map("{:g}".format),
            "i": levels["number"].map(str),
            **{
                name: levels[key].map("{:.6f}".format)
                for key, name in names.items()
                if key in levels
            },
        },
        title=f"Adjusted levels, {_FAMILIES[family]}",
        names=2,
        note="The level that each procedure holds the i-th smallest p-value to. Hochberg's are "
        "Holm's, and those of the other procedures depend on the data.",
    )


def _adjusted(rows: pd.DataFrame, family: str, ranking: str, names: dict[str, str]) -> Table:
    if family == "control":
        scope = f"against {one_line(rows['a'].iloc[0])}"
        columns = {"Algorithm": rows["b"].map(one_line)}
    else:
        scope = _FAMILIES[family]
        columns = {"First": rows["a"].map(one_line), "Second": rows["b"].map(one_line)}
    count, is_corrected = len(columns), ranking != "friedman"
    columns |= {"i": rows["number"].map(str), "z": rows["z"].map("{:.3f}".format)}
    columns |= {"Publ. p": rows["published_p_value"].map(p_value)} if is_corrected else {}
    columns |= {name: rows[key].map(p_value) for key, name in ({"p_value": "p"} | names).items()}
    leader = "control" if family == "control" else "first"
    return Table.of(
        columns,
        title=f"Adjusted p-values, {_RANKINGS[ranking]} ranks, {scope}",
        names=count,
        splits=family == "control",
        note=f"z is positive where the {leader} is better. {_NOTES[family]}"
        + _PUBLISHED * is_corrected,
    )


def _ranges(numbers: list[int]) -> str:
    """
    >>> _ranges([1, 2, 3, 5]), _ranges([])
    ('1–3, 5', 'none')
    """
    members = set(numbers)
    starts, ends = ([n for n in numbers if n + step not in members] for step in (-1, 1))
    spans = (f"{a}" if a == b else f"{a}–{b}" for a, b in zip(starts, ends, strict=True))
    return ", ".join(spans) or "none"
