"""Days that a model invents, from given values of its parameters."""

import numpy as np

from rbgarch.models.bayesian import BayesianModel
from rbgarch.models.observations import Day, Draws, Observations

START = np.datetime64("2000-10-02")  # so that half a year of days spans a winter
PRICE = 3.0


def simulate(
    model: BayesianModel, rng: np.random.Generator, draws: Draws, length: int
) -> list[Observations]:
    """Log returns on `length` weekdays, one path per draw.

    An explosive path overflows to infinity or NaN without a warning.
    """
    dates, size = np.busday_offset(START, np.arange(length + 1)), len(next(iter(draws.values())))
    outside = model.invent_regressors(rng, dates[:-1])
    state, rows = model.first_hub(draws, dates[0], (PRICE, PRICE), relative=False), []
    with np.errstate(all="ignore"):
        for t, tomorrow in enumerate(dates[1:]):
            market = model.market_quantile(draws, state.market, rng.random(size))
            hub = model.hub_quantile(draws, state, market, rng.random(size))
            rows.append((market, hub, model.draw_realized(rng, draws, state.market, market)))
            day = Day(*rows[-1], tomorrow, regressors=outside[t] if len(outside) else None)
            state = model.advance_hub(draws, state, day)
        markets, hubs, measures = (np.stack(x, axis=1) for x in zip(*rows, strict=True))
        prices = PRICE * np.exp(np.cumsum([markets, hubs], axis=2))
    paths = zip(markets, hubs, measures, prices[0], prices[1], strict=True)
    return [Observations(dates[:-1], *path, np.zeros(length, bool), outside) for path in paths]
