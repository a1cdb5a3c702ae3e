import pytest

import maintopt
from tests.support import write_files


@pytest.fixture
def read_tables(tmp_path):
    """Reads CSV texts as the tables of a plan for March 2027. The 1st is a Monday, and its midnight is hour 0."""

    def read(jobs, *, today="2027-03-01", until="2027-03-31", **tables):
        folder = write_files(tmp_path / "plan", jobs=jobs, **tables)
        return maintopt.read(folder, today=today, until=until)

    return read
