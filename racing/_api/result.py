"""The result that users get."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from racing._result import Summary
from racing._result.standings import names_on

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Result(Summary):
    """What a finished or unfinished run has found, and the ways to show it."""

    @cached_property
    def standings(self) -> "pd.DataFrame":
        """A row for each candidate, the best first. Parameters are in columns `config.NAME`.

        `cost` and `gap` are for the first objective. Each metric of `objectives` and `constraints`
        also has `metrics.NAME` and `gap.NAME`, and several objectives add `on_front`.
        """
        from racing._report.leaders import standings_frame

        return standings_frame(self._run.history, names_on(self._front))

    def plot(self, kind: str) -> "Figure":
        """One of the report's pictures: `front`, `importance`, `values`, `ablation`, `versus`,
        `solved`, `quality`, `parallel` or `race`."""
        from racing._report.figures.plot import plot
        from racing._report.run.pictures import picture_of

        return plot(picture_of(self._run, kind))

    def _repr_html_(self) -> str:
        from racing._report.notebook import result_page

        return result_page(self, self._run)

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        """What IPython shows where it cannot show HTML."""
        printer.text(str(self))
