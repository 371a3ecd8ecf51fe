from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/prices.smk"
include: "workflow/rules/priors.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/scores.smk"
include: "workflow/rules/joint.smk"
include: "workflow/rules/simulations.smk"
include: "workflow/rules/paper.smk"


onstart:
    lift_default_rate_limit()
    start_run(config, logger, work_left, detailed=workflow.output_settings.verbose)


onsuccess:
    logger.info(f"Done. The results are in {RESULTS}")


rule all:
    default_target: True
    input:
        rules.prices.input,
        rules.priors.input,
        rules.fits.input,
        rules.waic.input,
        rules.backtests.input,
        rules.joint.input,
        rules.simulations.input,
        PAPER,
