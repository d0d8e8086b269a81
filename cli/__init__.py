"""The `shrubwright` command."""

import os
import sys
from collections.abc import Sequence

from ..core import ShrubError
from .commands.arguments import parser
from .workers.signals import Stopped

BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    try:
        arguments = parser().parse_args(argv)
        code = arguments.run(arguments) or 0
        sys.stdout.flush()
        return code
    except ShrubError as error:
        print(f"shrubwright: {error}", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as stop:  # after --help or --version
        return int(stop.code or 0)
    except Stopped as stop:
        print(f"shrubwright: stopped by {stop}", file=sys.stderr)
        return stop.exit_code
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`; Python would complain again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
