"""The command line: the only place that prints or exits."""

from simopt_cli.core.clock import Clock


def main() -> None:
    """The entry point. It starts the clock before the imports, which a time limit covers too."""
    clock = Clock()
    try:
        from simopt_cli.cli.app import run
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    run(clock)
