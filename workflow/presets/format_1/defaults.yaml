# Where the defaults of a config with `format_version: 1` differ from workflow/defaults.yaml.
format_version: 1
models: [rbgarch, garch, rbgarch_t, ccc, arch_t, historical]
simulations:
  sbc: {models: [rbgarch, rbgarch_t]}
