"""The subcommands of `rbgarch`. Each module has `configure(parser)` and `run(arguments)`."""
