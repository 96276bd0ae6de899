import shutil

import pytest
from hypothesis import HealthCheck, Phase, settings
from support import DAYS

# Without shrinking, which takes minutes for a report of 60 columns.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=12,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],
)
settings.load_profile("seeded")


@pytest.fixture
def days(tmp_path):
    """Five business days that a test may damage."""
    return shutil.copytree(DAYS, tmp_path / "days")
