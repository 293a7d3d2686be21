"""``python -m cpp_gis`` is the command ``cpp-gis``."""

from cpp_gis.cli import main

if __name__ == "__main__":
    main()
