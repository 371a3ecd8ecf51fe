"""The interface of models that are fitted straight to each portfolio's returns, without Stan."""

from abc import ABC, abstractmethod
from typing import ClassVar

from rbgarch.forecasting.portfolios import Portfolios, Risk
from rbgarch.forecasting.windows import Window
from rbgarch.models.observations import Observations


class ClassicalModel(ABC):
    name: ClassVar[str]

    @abstractmethod
    def risk(self, history: Observations, window: Window, portfolios: Portfolios) -> Risk:
        """One-day risk for the days `window.first:window.horizon` of a hub's whole history.

        The fit may see any day before `window.end`. Later forecasts may see earlier days only.
        """
