# Snakemake applies this profile by itself. With it, the command that started a study resumes it.
rerun-incomplete: true
# Snakemake's lock outlives a killed run. The study locks its results folder in a way that does not.
nolock: true
# Short, alike jobs gain nothing from integer programs, or from weighing thousands at once.
scheduler: greedy
scheduler-subsample: 200
# Receipts in the results folder follow settings and code, so Snakemake's own records need not.
rerun-triggers: mtime
# Our own lines and a progress bar. --verbose shows Snakemake's too.
logger: rbgarch
