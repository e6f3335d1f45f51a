"""Models judge the configs that have been tried, and predict those that have not."""

import numpy as np

from racing._space import Space
from racing._tuning.model.protocol import Beliefs, Evidence, Model, one_thread

__all__ = ["Beliefs", "Evidence", "Model", "build_model", "one_thread"]


def build_model(search: str, space: Space, anchors: np.ndarray) -> Model:
    if search == "sampling":
        from racing._tuning.model.averages import AveragesModel

        return AveragesModel()
    from racing._tuning.model.process import ProcessModel

    return ProcessModel(space, anchors)
