import pytest

from tests.addresses.villages import Village


@pytest.fixture
def village(tmp_path):
    village = Village(tmp_path)
    village.elm = village.street("Elm Road", (0, 0), (400, 0))
    return village
