"""Models judge the configs that have been tried, and predict those that have not."""

import numpy as np

from racing._space import Space
from racing._tuning.model.protocol import Advice, Beliefs, Model, Observations, Timing, one_thread

__all__ = ["Beliefs", "Model", "Observations", "Timing", "build_model", "one_thread"]


def build_model(
    search: str,
    space: Space,
    anchors: np.ndarray,
    capping: bool = False,
    advice: Advice | None = None,
) -> Model:
    if search == "sampling":
        from racing._tuning.model.averages import AveragesModel

        return AveragesModel()
    from racing._tuning.model.process import ProcessModel
    from racing._tuning.model.run_time_process import RunTimeModel

    return (RunTimeModel if capping else ProcessModel)(space, anchors, advice)
