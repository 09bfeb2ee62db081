"""No module needs itself, even through an import inside a function or under TYPE_CHECKING."""

import graphlib

import pytest


def test_the_package_has_no_import_circle():
    grimp = pytest.importorskip("grimp", reason="it comes with import-linter")
    graph = grimp.build_graph("reliabkit", exclude_type_checking_imports=False, cache_dir=None)
    needs = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "reliabkit.analysis.classical_bound" in needs["reliabkit.analysis.assessment"]  # local
    graphlib.TopologicalSorter(needs).prepare()  # its CycleError names the circle
