"""The command's options. Nothing heavy is imported, so that a wrong one is refused at once."""

import argparse
from typing import NoReturn

NAMES = ("landscape", "fishery", "cycles")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def parser() -> Parser:
    made = Parser(
        prog="boombust study",
        description="Run an ensemble. It saves as it goes, and the same command resumes it.",
        allow_abbrev=False,
    )
    made.add_argument("name", choices=NAMES)
    size = made.add_mutually_exclusive_group()
    size.add_argument("--size", type=int, help="replicates a point, food webs, or starts")
    size.add_argument("--published", action="store_true", help="use the published size")
    made.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE",
        help="a parameter, such as eta=0,0.1 or cost=0.3; may be repeated",
    )  # fmt: skip
    made.add_argument("--seed", type=int, help="default 0")
    made.add_argument("--output", metavar="FOLDER", help="default: the study's name and -study")
    where = made.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")
    return made
