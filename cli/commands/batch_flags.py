"""The flags of `batch`."""

import argparse

from ...shrub_addon.render.shot import VIEWS
from ..batch import batch
from ..batch.jobs import OUTPUTS
from .flags import add_export_flags, add_picture_flags, add_runner_flags


def batch_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "jobs", metavar="JOBS.csv", help="columns: source, name, and any parameter"
    )
    command.add_argument("-o", "--output", metavar="FOLDER", required=True)
    command.add_argument(
        "--outputs", metavar="LIST", default="report,render", help=f"any of {','.join(OUTPUTS)}"
    )
    add_runner_flags(command)
    add_picture_flags(command, without=["view"])
    command.add_argument(
        "--views", metavar="LIST", default="whole", help=f"any of {','.join(VIEWS)}"
    )
    add_export_flags(command)
    command.set_defaults(run=batch)
