# Checks of the programs on simulated data: calibration of ranks, coverage and interval width.


rule simulate:
    """A batch of data sets drawn from the prior, each fitted by the study's own program."""
    input:
        program=lambda wildcards: compiled(wildcards.model),
        priors=rules.choose_priors.output.priors,
    output:
        batch=WORK / "simulations/{study}-{model}-{length}-{first}-{number}.json",
    log:
        LOGS / "simulate/{study}-{model}-{length}-{first}-{number}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        seed=config["seed"],
        measures=len(config["realized"]["measures"]),
        engine=vars(ENGINE),
        code=code_fingerprint("models", "fitting/sampler.py", "simulation/replicate.py"),
    script:
        "../../scripts/simulate.py"


rule summarise_simulations:
    input:
        batches=simulation_files,
    output:
        histogram=TABLES / "sbc_histogram.csv",
        tests=TABLES / "sbc_tests.csv",
        coverage=TABLES / "coverage.csv",
        rates=TABLES / "width_rates.csv",
        counts=TABLES / "simulation_counts.csv",
    log:
        LOGS / "summarise_simulations.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        code=code_fingerprint("simulation/summaries.py"),
    script:
        "../../scripts/summarise_simulations.py"


rule simulations:
    input:
        rules.summarise_simulations.output,
