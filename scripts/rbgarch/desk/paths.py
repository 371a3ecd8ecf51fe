"""Simulated price paths of the futures and every hub of a book."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbgarch.desk.copula import StudentCopula
from rbgarch.desk.fits import MODEL
from rbgarch.desk.inputs import Leg
from rbgarch.models import dynamics, skew_t
from rbgarch.models.bayesian import State
from rbgarch.models.observations import Array, Draws


@dataclass(frozen=True)
class Hub:
    """A leg with its posterior, filtered to the eve of the forecast."""

    leg: Leg
    draws: Draws
    state: State
    own_shocks: pd.Series  # posterior means, by date

    @classmethod
    def filtered(cls, leg: Leg, draws: Draws) -> "Hub":
        days, state, shocks = leg.days, MODEL.first_state(draws), []
        for market, hub, realized in zip(days.market, days.hub, days.realized, strict=True):
            z_market = (market - draws["mu_market"]) / np.sqrt(state.market_variance)
            z_hub = (hub - state.hub_location) / np.sqrt(state.hub_variance)
            shocks.append(np.mean(z_hub - draws["rho"] * z_market))
            state = MODEL.advance(draws, state, market, hub, realized)
        return cls(leg, draws, state, pd.Series(shocks, days.dates))


def price_changes(
    hubs: list[Hub], horizon: int, repeats: int, cap: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Changes in price over `horizon` days, and which paths end at the cap: (1 + hubs, paths) each.

    There are `repeats` paths per posterior draw. Row 0 is the futures, whose path comes from the
    first hub's fit and is shared by all.
    """
    copula = StudentCopula.estimate(pd.concat([hub.own_shocks for hub in hubs], axis=1, sort=True))
    lead, shape = hubs[0], (repeats, len(hubs[0].draws["rho"]))
    states, limit = [hub.state for hub in hubs], np.log(cap)
    futures = np.zeros(shape)  # the log of the price over today's
    moves = np.zeros((len(hubs), *shape))  # the same or, if relative, the change over the futures
    for _ in range(horizon):
        z_market = skew_t.quantile(_strata(rng, shape), lead.draws["dof_market"], 0.0)
        market = lead.draws["mu_market"] + np.sqrt(states[0].market_variance) * z_market
        realized = dynamics.simulate_realized(rng, lead.draws, states[0].market_variance, market)
        log_market = np.log1p(np.maximum(market, 1 / cap - 1)) if lead.leg.relative else market
        log_market = np.clip(futures + log_market, -limit, limit) - futures
        uniforms = copula.draw(rng, futures.size).reshape(moves.shape)
        for i, (hub, state) in enumerate(zip(hubs, states, strict=True)):
            draws, rho = hub.draws, hub.draws["rho"]
            own = skew_t.quantile(uniforms[i], draws["dof_hub"], draws["skew"])
            shock = rho * z_market + np.sqrt(1 - rho**2) * own
            weight, bound = (np.exp(futures), cap - 1) if hub.leg.relative else (1.0, limit)
            step = weight * (state.hub_location + np.sqrt(state.hub_variance) * shock)
            moved = np.clip(moves[i] + step, -bound, bound)
            seen = np.expm1(log_market) if hub.leg.relative else log_market
            states[i] = MODEL.advance(draws, state, seen, (moved - moves[i]) / weight, realized)
            moves[i] = moved
        futures += log_market

    changes, capped = [lead.leg.futures_price * np.expm1(futures)], [futures >= limit - 1e-9]
    for hub, move in zip(hubs, moves, strict=True):
        leg = hub.leg
        changes.append(leg.futures_price * move if leg.relative else leg.price * np.expm1(move))
        capped.append(np.abs(move) >= cap - 1 if leg.relative else move >= limit)
    return np.reshape(changes, (len(changes), -1)), np.reshape(capped, (len(capped), -1))


def _strata(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    size = shape[0] * shape[1]
    return ((rng.permutation(size) + 0.5) / size).reshape(shape)
