"""The flags of `batch`."""

import argparse

from ..batch import batch
from ..batch.settings import JOB_OPTIONS, TIME_LIMIT
from .flags import add_export_flags, add_flags, add_picture_flags, add_runner_flags


def batch_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "jobs", metavar="JOBS.csv", help="columns: source, name, and any parameter or option"
    )
    command.add_argument("-o", "--output", metavar="FOLDER", required=True)
    command.add_argument(
        "--set", metavar="NAME=VALUE", action="append", default=[],
        help="a cell for every row that leaves it empty, such as month=9 or seed=1-50; may be repeated",
    )  # fmt: skip
    add_flags(command, (own for own in JOB_OPTIONS.values() if own is not TIME_LIMIT))
    command.add_argument(
        "--time-limit", "--timeout", metavar="SECONDS",
        help="stop a job that takes longer, such as 90 or 10min, and go on with the next",
    )  # fmt: skip
    command.add_argument(
        "--shard", metavar="I/N",
        help="do every Nth job, from the Ith; all shards may write into one folder at once",
    )  # fmt: skip
    command.add_argument(
        "--dry-run", action="store_true", help="say what would be made and why, and write nothing"
    )
    command.add_argument("--redo", action="store_true", help="make finished outputs again too")
    add_runner_flags(command)
    add_picture_flags(command)
    add_export_flags(command)
    command.set_defaults(run=batch)
