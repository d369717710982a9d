"""The studies that the mixed tests run on, each as a folder of CSV files."""

import pytest

from netavail import limits
from tests.mixed.generator import mixed_study, seeds
from tests.mixed.sheets import example_folder, example_names, write_study


@pytest.fixture(autouse=True)
def short_proofs(monkeypatch):
    """To prove a plan cheapest can take a minute. What a plan claims must hold without a proof."""
    monkeypatch.setattr(limits, "PROVED_DESIGNS", 16)


@pytest.fixture(params=seeds(), ids="seed {}".format)
def seed(request):
    return request.param


@pytest.fixture
def generated(seed, tmp_path):
    return write_study(mixed_study(seed), tmp_path / "study")


@pytest.fixture(params=example_names())
def example(request, tmp_path):
    return example_folder(request.param, tmp_path / "study")


@pytest.fixture(params=[*seeds(), *example_names()])
def any_study(request, tmp_path):
    """A generated study or an example."""
    if isinstance(request.param, int):
        return write_study(mixed_study(request.param), tmp_path / "study")
    return example_folder(request.param, tmp_path / "study")
