# The demo of a config with `format_version: 1`.
sampler:
  draws: 250
  warmup: 100
  retries: 1
  convergence: {max_rhat: 1.05, min_ess: 100, max_divergent_share: 0.01}
risk:
  points: 16000
calibration:
  periods: 100
  predictive_draws: 1000
simulations:
  sbc: {models: [rbgarch], count: 40}
  coverage: {count: 10, lengths: [100, 400]}
