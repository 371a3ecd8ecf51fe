"""What the Bayesian models share: their dynamics, and how they meet their Stan programs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from rbgarch.models import dynamics
from rbgarch.models.observations import SIDES, Array, Draws, Observations, Path
from rbgarch.models.priors import Priors, draw_block


@dataclass(frozen=True)
class State:
    """All that the past says about one day, by draw."""

    market_variance: Array
    hub_variance: Array
    hub_location: Array
    gap: Array | float = 0.0  # see rbgarch_t


class BayesianModel(ABC):
    """A model of a hub and the market, whose posterior `stan/<name>.stan` defines."""

    name: ClassVar[str]
    # The fits that make up one posterior: the pair together, or each series alone.
    parts: ClassVar[tuple[str, ...]] = ("pair",)

    @abstractmethod
    def layout(self, part: str, priors: Priors, measures: int) -> dict[str, list[str]]:
        """The program's output variables, each with the names of the parameters that it holds."""

    @abstractmethod
    def stan_data(self, part: str, days: Observations, priors: Priors) -> dict[str, Any]:
        """The program's data block."""

    @abstractmethod
    def shock_log_density(self, draws: Draws, z_market: Array, z_hub: Array) -> Array:
        """The joint log density of standardised residuals, with draws along the last axis."""

    @abstractmethod
    def shocks(self, rng: np.random.Generator, draws: Draws) -> tuple[Array, Array]:
        """One day's standardised residuals of market and hub, one pair per draw."""

    def hub_terms(self, draws: Draws, days: Observations) -> tuple[Array, Array | float]:
        """The hub's location, and any further term that a day adds to the next one's variance."""
        return draws["mu_hub"], 0.0

    def market_path(self, draws: Draws, days: Observations) -> Path:
        returns, location = days.market[:, None], draws["mu_market"]
        drive = dynamics.news(draws, "market", returns, returns - location)
        drive += dynamics.realized_news(draws, days.realized[:, None, :])
        variance = dynamics.variance_path(draws, "market", drive)
        return Path(np.broadcast_to(location, variance.shape), np.sqrt(variance))

    def hub_path(self, draws: Draws, days: Observations, market: Path | None = None) -> Path:
        returns, (location, further) = days.hub[:, None], self.hub_terms(draws, days)
        drive = dynamics.news(draws, "hub", returns, returns - location) + further
        if market and "beta" in draws:
            drive += draws["beta"] * market.scale**2
        variance = dynamics.variance_path(draws, "hub", drive)
        return Path(np.broadcast_to(location, variance.shape), np.sqrt(variance))

    def paths(self, draws: Draws, days: Observations) -> tuple[Path, Path]:
        """Filter every draw through `days`, which start with the fitted window's first day."""
        market = self.market_path(draws, days)
        return market, self.hub_path(draws, days, market)

    def log_likelihood(self, draws: Draws, days: Observations) -> Array:
        """The log density of each day's two returns, (days, draws). Realized measures are given."""
        market, hub = self.paths(draws, days)
        z_market, z_hub = market.standardise(days.market), hub.standardise(days.hub)
        return self.shock_log_density(draws, z_market, z_hub) - np.log(market.scale * hub.scale)

    def draw_prior(
        self, rng: np.random.Generator, priors: Priors, measures: int, size: int
    ) -> dict[str, Array]:
        """Exact draws from the prior. `priors` must hold the first-day volatilities' too."""
        draws: dict[str, Array] = {}
        for part in self.parts:
            for names in self.layout(part, priors, measures).values():
                draws |= self.draw_variable(rng, priors, names, size)
        return draws

    def draw_variable(
        self, rng: np.random.Generator, priors: Priors, names: list[str], size: int
    ) -> dict[str, Array]:
        if names == ["rho"]:
            return {"rho": rng.uniform(-1, 1, size)}
        return draw_block(rng, priors, names, size)

    def first_state(self, draws: Draws) -> State:
        return State(draws["sigma1_market"] ** 2, draws["sigma1_hub"] ** 2, draws["mu_hub"])

    def advance(
        self, draws: Draws, state: State, market: Array, hub: Array, realized: Array
    ) -> State:
        """The next day's state, once a day's returns and realized measures are known."""
        return State(
            dynamics.news(draws, "market", market, market - draws["mu_market"])
            + dynamics.realized_news(draws, realized)
            + draws["gamma_market"] * state.market_variance,
            dynamics.news(draws, "hub", hub, hub - state.hub_location)
            + draws.get("beta", 0.0) * state.market_variance
            + draws["gamma_hub"] * state.hub_variance,
            state.hub_location,
        )

    def simulate(self, rng: np.random.Generator, draws: Draws, length: int) -> list[Observations]:
        """One path per draw. An explosive path overflows to infinity or NaN without a warning."""
        state, rows = self.first_state(draws), []
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in range(length):
                z_market, z_hub = self.shocks(rng, draws)
                market = draws["mu_market"] + np.sqrt(state.market_variance) * z_market
                hub = state.hub_location + np.sqrt(state.hub_variance) * z_hub
                realized = dynamics.simulate_realized(rng, draws, state.market_variance, market)
                rows.append((market, hub, realized))
                state = self.advance(draws, state, market, hub, realized)
        dates = np.arange(length).astype("datetime64[D]")
        by_draw = (np.stack(series, axis=1) for series in zip(*rows, strict=True))
        return [Observations(dates, *path) for path in zip(*by_draw, strict=True)]


def both(name: str) -> list[str]:
    """A parameter's names for the market and the hub."""
    return [f"{name}_{side}" for side in SIDES]
