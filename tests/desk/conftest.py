import pytest

import rbgarch
from rbgarch.market.demo import write_demo_market


@pytest.fixture(scope="session")
def exports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    write_demo_market(folder, seed=1, days=330, hubs=3)
    return folder


@pytest.fixture(scope="session")
def prices(exports):
    return rbgarch.read_prices(exports)


@pytest.fixture(scope="session")
def hubs(exports):
    return [
        label.removesuffix(" Index")
        for label in (exports / "spot.csv").read_text().split("\n")[0].split(",")[1:4]
    ]


@pytest.fixture(scope="session")
def quick():
    return {"engine": "embedded", "sampler": {"chains": 2, "draws": 200, "retries": 0}}


@pytest.fixture(scope="session")
def risk_of(prices, quick, tmp_path_factory):
    results = tmp_path_factory.mktemp("results")

    def forecast(book, prices=prices, **options):
        return rbgarch.forecast(
            prices, book, **{"config": quick, "results": results, "paths": 100_000, **options}
        )

    forecast.results = results
    return forecast
