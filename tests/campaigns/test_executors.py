"""The same seed gives the same campaign wherever it is simulated."""

import warnings

import pytest

import reliabkit as rk


def test_dask_designs_and_simulates_what_threads_do(loop):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    local = rk.campaign(loop, stages=2)
    with (
        distributed.LocalCluster(n_workers=1, **options) as cluster,
        distributed.Client(cluster) as client,
        warnings.catch_warnings(action="error", category=RuntimeWarning),
    ):
        executor = client.get_executor()
        assert rk.campaign(loop, stages=2, executor=executor) == local
        assert local.simulate(70_000, executor=executor).equals(local.simulate(70_000))
    assert not local.simulate(100, rng=1).equals(local.simulate(100, rng=2))
