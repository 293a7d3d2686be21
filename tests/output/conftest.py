import pytest

from cpp_gis.options.table import OutputOptions
from cpp_gis.output.save import save_results


@pytest.fixture
def saved(tmp_path):
    """Save an itinerary with these options, and return the folder."""

    def write(itinerary, formats=None, inputs=(), **options):
        output = OutputOptions.parse({"formats": formats, **options})
        save_results(itinerary, tmp_path / "tour", output, inputs)
        return tmp_path / "tour"

    return write
