# What the fits are worth: information criteria, VaR and ES forecasts, and their backtests.


rule score_hub:
    """WAIC and PSIS-LOO of one hub's fits."""
    input:
        stale("score_hub"),
        plan=rules.plan.output.plan,
        histories=rules.plan.output.histories,
        fits=hub_fits,
    output:
        table=WORK / "waic/{hub}.parquet",
    log:
        LOGS / "score_hub/{hub}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=minutes(20),
    params:
        job=job(),
    shell:
        python("score_hub.py")


rule compare_waic:
    input:
        stale("compare_waic"),
        plan=rules.plan.output.plan,
        tables=per_hub(rules.score_hub.output.table),
    output:
        waic=TABLES / "waic.csv",
        tests=TABLES / "waic_tests.csv",
    log:
        LOGS / "compare_waic.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=minutes(5),
    params:
        job=job(),
    shell:
        python("compare_waic.py")


rule forecast_hub:
    """Every model's one-day VaR and ES for one hub, in and out of sample."""
    input:
        stale("forecast_hub"),
        plan=rules.plan.output.plan,
        histories=rules.plan.output.histories,
        fits=hub_fits,
    output:
        folder=directory(WORK / "forecasts/{hub}"),
    log:
        LOGS / "forecast_hub/{hub}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=minutes(30),
    params:
        job=job("risk"),
    shell:
        python("forecast_hub.py")


rule backtest_hub:
    input:
        stale("backtest_hub"),
        folder=rules.forecast_hub.output.folder,
    output:
        table=WORK / "backtests/{hub}.parquet",
    log:
        LOGS / "backtest_hub/{hub}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=minutes(10),
    params:
        job=job(),
    shell:
        python("backtest_hub.py")


rule gather_forecasts:
    """Publish the forecasts and backtests of the hubs and models now configured, and no others."""
    input:
        stale("gather_forecasts"),
        plan=rules.plan.output.plan,
        folders=per_hub(rules.forecast_hub.output.folder),
        backtests=per_hub(rules.backtest_hub.output.table),
    output:
        forecasts=directory(RESULTS / "forecasts"),
        position_forecasts=directory(RESULTS / "position_forecasts"),
        backtests=TABLES / "backtests.csv",
        position_backtests=TABLES / "position_backtests.csv",
    log:
        LOGS / "gather_forecasts.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=minutes(10),
    params:
        job=job(),
    shell:
        python("gather_forecasts.py")


rule league:
    """The models' out-of-sample standings, pooled over hubs."""
    input:
        stale("league"),
        forecasts=rules.gather_forecasts.output.forecasts,
        position_forecasts=rules.gather_forecasts.output.position_forecasts,
    output:
        league=TABLES / "league.csv",
        pit=TABLES / "pit.csv",
    log:
        LOGS / "league.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=minutes(30),
    params:
        job=job("risk", "seed"),
    shell:
        python("rank_models.py")


rule waic:
    input:
        rules.compare_waic.output,


rule backtests:
    input:
        rules.gather_forecasts.output,
        rules.league.output,
