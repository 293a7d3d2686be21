"""The command: parses, calls, prints."""

from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    """Run ``cpp-gis`` and exit: with 0 when done, 1 for faulty input or services, 2 for wrong usage."""
    from cpp_gis.cli.app import run

    run(arguments)
