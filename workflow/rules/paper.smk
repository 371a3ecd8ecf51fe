# The paper's figures and tables, and the report. Nothing here fits a model.

from rbgarch.figures import catalogue
from rbgarch.report.catalogue import PAGE_NEEDS, TABLES as PAPER_TABLES

FIGURES = RESULTS / "figures"
SIMULATED = not config["data"]
DRAWING_CODE = code_fingerprint("figures")


report: "../report/workflow.rst"


def tables_named(names):
    return [TABLES / f"{name}.csv" for name in names]


def described(group):
    """The tables under descriptive/ that a group of figures reads."""
    names = catalogue.needs(catalogue.in_group(group))
    return tables_named(name for name in names if name.startswith("descriptive/"))


def listed(path, entry, category, **options):
    """An output as `snakemake --report` lists it."""
    labels = {"Item": entry.heading, "Shows": entry.caption}
    return report(path, "../report/result.rst", category, labels=labels, **options)


def figure_files(group):
    category = "Beyond the paper" if group == "extra" else "Figures"
    entries = catalogue.in_group(group)
    pictures = [listed(FIGURES / f"{entry.name}.png", entry, category) for entry in entries]
    return pictures + [FIGURES / f"{entry.name}.pdf" for entry in entries]


def figure_folder(entry):
    return report(
        directory(FIGURES / entry.name),
        caption="../report/result.rst",
        category="Beyond the paper",
        subcategory=entry.title,
        patterns=["{name}.png"],
    )


rule describe:
    """Moments and correlations of the prices."""
    input:
        market=rules.curate.output.market,
    output:
        described("descriptive"),
        TABLES / "descriptive/moments.csv",
    log:
        LOGS / "describe.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        window=config["windows"]["length"],
        code=code_fingerprint("descriptive"),
    script:
        "../../scripts/describe.py"


rule describe_waic:
    """Signed ranks and yearly shares of the WAIC differences."""
    input:
        waic=rules.compare_waic.output.waic,
    output:
        described("waic"),
    log:
        LOGS / "describe_waic.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        code=code_fingerprint("descriptive/comparison.py"),
    script:
        "../../scripts/describe.py"


# A job a group, since importing matplotlib costs more than drawing a figure.
for group in catalogue.GROUPS:

    rule:
        name:
            f"draw_{group}"
        input:
            tables_named(catalogue.needs(catalogue.in_group(group))),
        output:
            figure_files(group),
        log:
            LOGS / f"draw_{group}.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1500,
            runtime=10,
        params:
            group=group,
            settings=settings("results"),
            simulated=SIMULATED,
            code=DRAWING_CODE,
        script:
            "../../scripts/draw_figures.py"


rule draw_folders:
    """The figures whose number depends on the run: one a hub, and one for each further SBC."""
    input:
        tables_named(catalogue.needs([catalogue.HUB_CHARTS, catalogue.OTHER_SBC])),
        forecasts=rules.gather_forecasts.output.forecasts,
    output:
        hubs=figure_folder(catalogue.HUB_CHARTS),
        sbc=figure_folder(catalogue.OTHER_SBC),
    log:
        LOGS / "draw_folders.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=20,
    params:
        settings=settings("results"),
        simulated=SIMULATED,
        code=DRAWING_CODE,
    script:
        "../../scripts/draw_figures.py"


rule typeset_tables:
    input:
        tables_named(catalogue.needs(PAPER_TABLES)),
        market=rules.curate.output.market,
    output:
        [listed(TABLES / f"{entry.name}.csv", entry, "Tables") for entry in PAPER_TABLES],
        [TABLES / f"{entry.name}.tex" for entry in PAPER_TABLES],
    log:
        LOGS / "typeset_tables.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        simulated=SIMULATED,
        code=code_fingerprint("report", "figures/names.py"),
    script:
        "../../scripts/typeset_tables.py"


rule figures:
    input:
        [str(path) for group in catalogue.GROUPS for path in figure_files(group)],
        rules.draw_folders.output,
        rules.typeset_tables.output,


rule write_report:
    input:
        rules.figures.input,
        tables_named(catalogue.needs(catalogue.FIGURES + catalogue.EXTRAS) + PAGE_NEEDS),
        market=rules.curate.output.market,
        provenance=rules.provenance.output.record,
    output:
        page=report(RESULTS / "report.html", "../report/page.rst", "Report"),
        claims=report(TABLES / "claims.csv", "../report/claims.rst", "Report"),
        decomposition=TABLES / "decomposition.csv",
    log:
        LOGS / "write_report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        code=code_fingerprint("report"),
    script:
        "../../scripts/write_report.py"


rule report:
    input:
        rules.write_report.output,


PAPER = [*rules.figures.input, *rules.report.input]
