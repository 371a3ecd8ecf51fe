"""Write the forecasts of the demo's invented weather."""

from rbgarch.frames import write_table
from rbgarch.market.demo import DEMO_SIZE, demo_market
from rbgarch.pipeline.jobs import Job
from rbgarch.weather.demo import demo_weather


def run(job: Job) -> None:
    seed = job.settings["seed"]
    forecasts = demo_weather(demo_market(seed, **DEMO_SIZE).cold, seed)
    write_table(job.output.folder / "forecasts.csv", forecasts)
