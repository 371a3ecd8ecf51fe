# The joint stage: the correlations and skewness of the market and all hubs together.


rule fit_joint:
    input:
        members=joint_members,
    output:
        fit=RESULTS / "fits/joint/{fit}.npz",
    log:
        LOGS / "fit_joint/{fit}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        '"$RBGARCH_PYTHON" -m rbgarch.pipeline.fit_job {output.fit:q} {log:q}'


rule joint_risk:
    """The joint stage's estimates, and the backtested VaR of a basket of all its hubs."""
    input:
        plan=rules.plan.output.plan,
        fits=joint_fits,
        members=all_fits,
    output:
        correlations=TABLES / "joint_correlations.csv",
        skewness=TABLES / "joint_skewness.csv",
        diagnostics=TABLES / "joint_diagnostics.csv",
        backtests=TABLES / "joint_backtests.csv",
        forecasts=RESULTS / "joint_forecasts.parquet",
    log:
        LOGS / "joint_risk.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        risk=config["risk"],
        code=code_fingerprint("joint", "forecasting", "evaluation", "pipeline/joint_stage.py"),
    script:
        "../../scripts/joint_risk.py"


rule joint:
    input:
        rules.joint_risk.output,
