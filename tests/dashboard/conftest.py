import pytest


@pytest.fixture(autouse=True)
def no_mirror(no_mirror):
    """Pages read the journal."""
