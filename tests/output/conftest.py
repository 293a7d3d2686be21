import pytest

from cpp_gis.output.options import OutputOptions
from cpp_gis.output.save import save


@pytest.fixture
def saved(tmp_path):
    """Save an itinerary with these options, and return the folder."""

    def write(itinerary, formats=None, **options):
        save(itinerary, tmp_path / "tour", OutputOptions(formats, **options))
        return tmp_path / "tour"

    return write
