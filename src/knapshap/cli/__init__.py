"""The command line. Nothing heavy is imported until a command runs, so that ``--help`` is quick."""

import gc
import sys


def main() -> None:
    gc.set_threshold(200_000, 100)  # Python's default is 700, but imports and big tables make next to no cycles.
    try:
        from . import commands  # noqa: F401  (importing them registers them)
        from .app import app, command_help
        from .terminal import write_out

        if text := command_help(app, sys.argv[1:]):
            write_out([text, "\n"])
        else:
            app(prog_name="knapshap")
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    finally:
        gc.freeze()  # This spares the garbage collector's last pass as Python exits.
