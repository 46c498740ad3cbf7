import hypothesis
import pytest
from project import samples_folder

# Seeded, and with no deadline: the first example may compile kernels.
hypothesis.settings.register_profile(
    "texloom",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("texloom")


@pytest.fixture(scope="session")
def samples():
    return samples_folder() or pytest.skip("needs the real textures: set TEXLOOM_SAMPLES")
