"""The command line. Nothing heavy is imported until a command runs, so that ``--help`` is quick."""


def main() -> None:
    try:
        from .commands import app

        app(prog_name="knapshap")
    except KeyboardInterrupt:
        raise SystemExit(130) from None
