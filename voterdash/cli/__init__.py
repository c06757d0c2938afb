"""The command line: `voterdash serve`, `run`, `figure`, `sweep` and `record`."""

from __future__ import annotations

from collections.abc import Sequence

from ..experiments.progress import notify
from . import commands, terminal
from .arguments import parser


def main(arguments: Sequence[str] | None = None) -> int:
    terminal.fall_back_to_plain_names()
    options = parser().parse_args(arguments)
    resumes = options.command in (commands.figure, commands.sweep)
    carry_on = " Finished points are saved: the same command carries on." * resumes
    try:
        options.command(options)
    except ValueError as error:
        notify(f"voterdash: {error}")
        return 2
    except OSError as error:
        notify(f"voterdash: {str(error).rstrip('.')}.{carry_on}")
        return 1
    except MemoryError:
        notify(f"voterdash: There is not enough memory. Try fewer --workers, or a smaller set-up.{carry_on}")
        return 1
    except KeyboardInterrupt:
        notify(f"Stopped.{carry_on}")
        return 130
    return 0
