"""The `shrubwright` command."""

import os
import sys
from collections.abc import Sequence
from typing import TextIO

from ..core import ShrubError
from ..core.base.whole_files import NO_ROOM, cause_of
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
        return _end(str(error), BAD_INPUT)
    except SystemExit as stop:  # after --help or --version
        return int(stop.code or 0)
    except Stopped as stop:
        return _end(f"stopped by {stop}", stop.exit_code)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        _discard(sys.stdout)
        return 141
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        return _end(f"cannot write the output: {cause_of(error)}", BAD_INPUT)


def _end(message: str, code: int) -> int:
    """Print a last message and return the code, even where the log's own disk is full."""
    for stream, text in ((sys.stdout, ""), (sys.stderr, f"shrubwright: {message}\n")):
        try:
            print(text, end="", file=stream, flush=True)
        except OSError:
            _discard(stream)
    return code


def _discard(stream: TextIO) -> None:
    """Send a stream nowhere, or Python would complain of it again on its way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
