# The rolling fits: a job per model, hub and window.


rule compile:
    output:
        program=WORK / "compiled" / "{program}-{build}",
    log:
        LOGS / "compile/{program}-{build}.log",
    wildcard_constraints:
        program=r"\w+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=4000 if ENGINE.name == "cmdstan" else 500,
        runtime=20,
    params:
        engine=vars(ENGINE),
    script:
        "../../scripts/compile_program.py"


checkpoint plan:
    """Cut each hub's returns into windows, and name every fit by what it depends on."""
    input:
        market=rules.curate.output.market,
        priors=rules.choose_priors.output.priors,
        programs=[compiled(program) for program in PROGRAMS],
    output:
        plan=WORK / "plan.json",
        histories=directory(WORK / "histories"),
    log:
        LOGS / "plan.log",
    priority: 1  # so that the number of jobs, and so the time left, is known early
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        settings=settings("models", "windows", "sampler", "realized", "series", "seed"),
        engine=vars(ENGINE),
        code=code_fingerprint("models", "fitting", "joint", "pipeline/planning.py"),
    script:
        "../../scripts/plan_fits.py"


# No input and no params: a fit's name says all that it depends on, so it is made only when missing.
# It is asked for only after the plan and the programs exist. Even an `ancient` input would refit it
# whenever that input is made again. A shell command starts faster than a `script`.
rule fit:
    output:
        fit=RESULTS / "fits/{model}/{hub}/{fit}.npz",
    log:
        LOGS / "fit/{model}/{hub}/{fit}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=2,
    shell:
        '"$RBGARCH_PYTHON" -m rbgarch.pipeline.fit_job {output.fit:q} {log:q}'


rule summarise_fits:
    input:
        plan=rules.plan.output.plan,
        fits=all_fits,
    output:
        diagnostics=TABLES / "diagnostics.csv",
        parameters=TABLES / "parameters.csv",
        mcmc=TABLES / "mcmc.csv",
    log:
        LOGS / "summarise_fits.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        code=code_fingerprint("pipeline/summaries.py"),
    script:
        "../../scripts/summarise_fits.py"


rule fits:
    input:
        rules.summarise_fits.output,
