"""The `ladenroute` command: flags, messages and exit codes."""

import os
import sys
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Parameter

from ladenroute._version import __version__
from ladenroute.cli.bench import bench
from ladenroute.cli.check import check
from ladenroute.cli.convert import convert
from ladenroute.cli.flags import HELP_ALL, OrdinaryFlags
from ladenroute.cli.generate import generate
from ladenroute.cli.info import info
from ladenroute.cli.messages import notes_on_stderr, tell, tolerate_any_encoding
from ladenroute.cli.score import score
from ladenroute.cli.serve import serve
from ladenroute.cli.solve import solve
from ladenroute.model.errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141

app = App(
    name="ladenroute",
    help="Find a route that serves every street, when each metre costs its weight plus its load.",
    help_flags=("--help", "-h", HELP_ALL),
    version=f"ladenroute {__version__}",
    default_parameter=Parameter(negative=(), json_list=False, json_dict=False),
    result_action="return_int_as_exit_code_else_zero",
)
for command in (serve, solve, score, check, info, convert, generate, bench):
    app.command(command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    tolerate_any_encoding()
    app.suppress_keyboard_interrupt = False
    is_brief = HELP_ALL not in (sys.argv if arguments is None else arguments)
    for name in ("solve", "score", "check", "info", "convert"):
        app[name].help_formatter = OrdinaryFlags() if is_brief else None
        app[name].help_epilogue = f"{HELP_ALL} lists every flag." if is_brief else None
    try:
        with notes_on_stderr():
            code: int = app(arguments, exit_on_error=False, print_error=False)
        sys.stdout.flush()
    except CycloptsError as error:
        tell(f"Error: {error}\nSee ladenroute --help.")
        return BAD_INPUT
    except InputError as error:
        tell(f"Error: {error}")
        return BAD_INPUT
    except MemoryError:
        tell("Error: this machine is out of memory. Serve a smaller part, with the method auto.")
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on its way out, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return code
