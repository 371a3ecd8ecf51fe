# Snakemake applies this profile by itself. With it, the command that started a study resumes it.
rerun-incomplete: true
# Snakemake's lock outlives a killed run. The study locks its results folder in a way that does not.
nolock: true
# Short, alike jobs gain nothing from integer programs, or from weighing thousands at once.
scheduler: greedy
scheduler-subsample: 200
