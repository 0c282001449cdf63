"""The `prtap` command. Each command imports the library itself, to keep `--help` fast."""

from prtap_deap.cli.group import main

__all__ = ["main"]
