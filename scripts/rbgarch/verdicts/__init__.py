"""The paper's claims, each judged on a run's tables by a rule that no result can change."""

# The tables that the rules read. The Snakefile imports this, so it stands apart from the rules.
NEEDS = [
    *("descriptive/first_component", "descriptive/waic_ranks", "waic_tests", "log_score"),
    *("backtests", "conditional_backtests", "diagnostics", "sbc_tests", "coverage", "width_rates"),
]
