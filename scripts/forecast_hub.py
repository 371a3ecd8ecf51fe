"""Every model's forecasts for one hub: a file for the long mixes and one for the positions."""

from rbgarch.forecasting.portfolios import MIX, Portfolios
from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import Job
from rbgarch.pipeline.plan import Plan
from rbgarch.pipeline.scoring import hub_forecasts


def run(job: Job) -> None:
    plan, hub = Plan.load(job.input.plan), job.wildcards.hub
    risk, folder = job.settings["risk"], job.output.folder
    for model in plan.models:
        table = hub_forecasts(plan, hub, model, Portfolios.from_config(risk), risk["points"])
        mixes, name = table["portfolio"] == MIX, f"{model}-{hub}.parquet"
        write_table(folder / "forecasts" / name, table[mixes])
        write_table(folder / "position_forecasts" / name, table[~mixes])
