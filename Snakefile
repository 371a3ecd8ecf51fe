from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/weather.smk"
include: "workflow/rules/prices.smk"
include: "workflow/rules/priors.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/scores.smk"
include: "workflow/rules/backtests.smk"
include: "workflow/rules/joint.smk"
include: "workflow/rules/simulations.smk"
include: "workflow/rules/figure_files.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/manuscript.smk"
include: "workflow/rules/pack.smk"


onstart:
    SESSION.start()


onsuccess:
    SESSION.finish(succeeded=True)


onerror:
    SESSION.finish(succeeded=False)


rule all:
    default_target: True
    input:
        rules.prices.input,
        rules.priors.input,
        rules.fits.input,
        rules.waic.input,
        rules.backtests.input,
        rules.volatility.input,
        rules.joint.input,
        rules.simulations.input,
        PAPER,


# A staged folder is no rule's output. To serve as a target, its path names a rule.
for word in dict.fromkeys(word for word in sys.argv if Path(word) in STAGED_AS):

    rule:
        name:
            word
        input:
            STAGED_AS[Path(word)],
