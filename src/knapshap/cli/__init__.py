"""The command line. Nothing heavy is imported until a command runs, so that ``--help`` is quick."""

import gc


def main() -> None:
    gc.set_threshold(200_000)  # imports and big tables make many objects and next to no cycles
    try:
        from . import commands  # noqa: F401  (importing them registers them)
        from .app import app

        app(prog_name="knapshap")
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    finally:
        gc.freeze()  # spares a last pass over everything as Python exits
