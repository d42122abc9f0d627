"""Whatever a release offered is still offered. The fixtures were recorded from the release, and are never edited."""

import importlib

import pytest
from harness import FIXTURES, ROOT
from interface import interface

RELEASES = sorted(FIXTURES.glob("interface_*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_is_kept(release):
    lines = release.read_text().splitlines()
    assert sorted({line for line in lines if not line.startswith(("import ", "module "))} - interface(ROOT)) == []
    for _, module, name in (line.split() for line in lines if line.startswith("import ")):
        assert hasattr(importlib.import_module(module), name)
    for _, module in (line.split() for line in lines if line.startswith("module ")):
        assert importlib.import_module(module).__file__.startswith(str(ROOT / "src"))


def test_a_released_module_is_the_one_in_its_new_room():
    import sitecover.cli.report.privacy.coverage
    import sitecover.prediction.study

    from sitecover import project

    assert sitecover.prediction.study is importlib.import_module("sitecover.library.prediction.study")
    assert sitecover.cli.report.privacy.coverage is importlib.import_module("sitecover.report.privacy.coverage")
    assert project.__name__ == "sitecover.dbt_runs.project"
