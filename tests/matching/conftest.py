import pytest

import c7reports as c7


@pytest.fixture(scope="session")
def invented(tmp_path_factory):
    """The days that the example books are of."""
    folder = tmp_path_factory.mktemp("invented")
    codes = "CB830,CD850,CE860,CE870,CE890,CE895"
    c7.write_samples(folder / "week", codes, days=5, trades=10, messages=folder / "messages")
    return folder


@pytest.fixture
def week(invented):
    return invented / "week"
