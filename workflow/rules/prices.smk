# From raw exports to curated returns.


rule demo_market:
    """A simulated market, written as Bloomberg-format files."""
    output:
        folder=directory(RESULTS / "data"),
    log:
        LOGS / "demo_market.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        seed=config["seed"],
        code=code_fingerprint("market/demo.py"),
    script:
        "../../scripts/demo_market.py"


rule curate:
    """Read the exports, check them, screen the hubs and align their returns."""
    input:
        exports=lambda wildcards: EXPORTS or rules.demo_market.output.folder,
    output:
        market=directory(WORK / "market"),
        series=TABLES / "series.csv",
        findings=TABLES / "data_check.csv",
    log:
        LOGS / "curate.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=settings(
            "results",
            "allow_other_data",
            "hubs",
            "start",
            "end",
            "reading",
            "series",
            "curation",
            "realized",
            "windows",
        ),
        hashes=export_hashes,
        code=code_fingerprint("exports", "market"),
    script:
        "../../scripts/curate.py"


rule provenance:
    input:
        exports=rules.curate.input.exports,
        market=rules.curate.output.market,
    output:
        record=RESULTS / "provenance.json",
    log:
        LOGS / "provenance.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        config=config,
        engine=vars(ENGINE),
    script:
        "../../scripts/provenance.py"


rule prices:
    input:
        rules.curate.output,
        rules.provenance.output,
