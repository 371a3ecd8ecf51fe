# The demo, cut down until it only shows that every rule runs.
end: "2006-06-15"
hubs: [NGUSHHUB]
windows: {length: 60, step: 30}
curation: {min_prices_per_year: 230}
sampler: {chains: 2, draws: 50, warmup: 60, retries: 0}
risk: {spot_weights: [0.5, 1.0], points: 2000}
calibration: {periods: 5, predictive_draws: 50}
simulations:
  sbc: {count: 2, length: 40}
  coverage: {count: 1, lengths: [30, 60]}
