"""The interface of models that are fitted straight to each portfolio's returns, without Stan."""

from abc import ABC, abstractmethod
from typing import ClassVar

from rbgarch.forecasting.portfolios import Risk
from rbgarch.models.observations import Array


class ClassicalModel(ABC):
    name: ClassVar[str]

    @abstractmethod
    def risk(self, returns: Array, length: int, first: int, levels: Array) -> Risk:
        """One-day risk for `returns[first:]`, (days, portfolios), fitted to `returns[:length]`.

        Beyond `length`, a day's forecast may use earlier returns only.
        """
