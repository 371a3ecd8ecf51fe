# The priors: calibration on the S&P 500, and the prior predictive check.


rule calibrate:
    input:
        market=rules.curate.output.market,
    output:
        priors=TABLES / "priors.csv",
        estimates=TABLES / "calibration_estimates.csv",
    log:
        LOGS / "calibrate.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        settings=settings("calibration", "realized", "series", "seed"),
        code=code_fingerprint("calibration"),
    script:
        "../../scripts/calibrate.py"


rule choose_priors:
    """The priors that the fits use. The published ones do not depend on the data."""
    input:
        calibrated=rules.calibrate.output.priors if config["priors"] == "calibrated" else [],
    output:
        priors=WORK / "priors.json",
    log:
        LOGS / "choose_priors.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        zeta=config["realized"]["zeta"],
        code=code_fingerprint("models/priors.py"),
    script:
        "../../scripts/choose_priors.py"


rule prior_predictive:
    input:
        market=rules.curate.output.market,
        priors=rules.choose_priors.output.priors,
    output:
        table=TABLES / "prior_predictive.csv",
    log:
        LOGS / "prior_predictive.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=settings("calibration", "series", "seed"),
        code=code_fingerprint("calibration"),
    script:
        "../../scripts/prior_predictive.py"


rule priors:
    input:
        rules.calibrate.output,
        rules.prior_predictive.output,
