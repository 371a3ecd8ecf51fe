# What the fits are worth: information criteria, and forecasts of VaR and ES.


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
