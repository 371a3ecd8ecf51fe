"""Bayesian realized beta GARCH for natural gas hubs."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from rbgarch.commands import backtest, forecast, init, read, run
from rbgarch.errors import InputError

COMMANDS = {"init": init, "run": run, "read": read, "forecast": forecast, "backtest": backtest}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="rbgarch", description=__doc__)
    parser.add_argument("--version", action="version", version=version("rbgarch"))
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        summary = str(module.__doc__).splitlines()[0]
        module.configure(commands.add_parser(name, help=summary, description=module.__doc__))
    # Whatever follows `run` is Snakemake's to parse.
    arguments = parser.parse_args(["run", "--", *words[1:]] if words[:1] == ["run"] else words)
    try:
        return int(COMMANDS[arguments.command].run(arguments))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
