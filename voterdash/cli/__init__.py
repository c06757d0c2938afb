"""The command line: `voterdash serve`, `run`, `figure`, `sweep`, `record`, `explorer` and `site`."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence

from ..experiments.progress import notify
from .arguments import parser, with_signs_kept


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # Windows would give redirected output an encoding without ξ and τ
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    options = parser().parse_args(with_signs_kept(sys.argv[1:] if arguments is None else arguments))
    try:
        options.command(options)
    except ValueError as error:
        return _fail(2, f"voterdash: {error}", error)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error).rstrip(".")
        return _fail(1, f"voterdash: {cause}.", error)
    except MemoryError as error:
        return _fail(1, "voterdash: There is not enough memory. Try fewer --workers, or a smaller set-up.", error)
    except KeyboardInterrupt as error:
        return _fail(130, "Stopped.", error)
    return 0


def _fail(code: int, message: str, error: BaseException) -> int:
    """The error's notes say what was saved before it."""
    notify(" ".join([message, *getattr(error, "__notes__", ())]))
    return code
