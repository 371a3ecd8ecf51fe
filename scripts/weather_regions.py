"""The regions whose weather each hub follows."""

from rbgarch.frames import write_table
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import Job
from rbgarch.pipeline.plan import Plan
from rbgarch.pipeline.stored_weather import load_weather
from rbgarch.weather.data_check import regions_table


def run(job: Job) -> None:
    plan = Plan.load(job.input.plan)
    weather = load_weather(job.input.weather, Market.load(job.input.market))
    histories = {name: plan.history(hub) for hub, name in plan.hubs.items()}
    write_table(job.output.table, regions_table(weather, histories))
