import cachescape as cs
import numpy as np
import pytest


@pytest.mark.parametrize("k", [1, 5, 300])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int32, ">f8"])
def test_it_is_brute_force_for_any_type_and_view(k, dtype):
    rng = np.random.default_rng(1)
    sites, clients = (50 * rng.random((count, 4)) for count in (300, 2000))
    sites, clients = sites.astype(dtype)[:, ::2], clients.astype(dtype)[::-1, 1:3]
    all_distances = np.sqrt(((clients[:, None].astype(float) - sites) ** 2).sum(axis=2))
    order = np.argsort(all_distances, axis=1, kind="stable")[:, :k]
    for threads in (1, 3):
        distances, indices = cs.nearest(sites, clients, k, threads=threads)
        assert np.array_equal(indices, order)
        assert np.array_equal(distances, np.take_along_axis(all_distances, order, axis=1))


def test_no_clients_give_no_rows():
    assert [part.shape for part in cs.nearest([[0, 0], [1, 1]], np.empty((0, 2)), 2)] == [(0, 2)] * 2


@pytest.mark.parametrize(
    ("sites", "clients", "k", "words"),
    [
        ([[0, 0]], [[0, 0]], 2, "number of `sites`, 1, not 2"),
        ([[0, 0]], [[0, 0]], 0, "`k` must be from 1"),
        (np.empty((0, 2)), [[0, 0]], 1, "number of `sites`, 0"),
        ([[0, 0, 0]], [[0, 0]], 1, r"`sites` must have the shape \(n, 2\), not \(1, 3\)"),
        ([[0, 0]], [0, 0], 1, "`clients` must be real numbers in the shape"),
        ([["a", "b"]], [[0, 0]], 1, "real numbers"),
        ([[0, 0]], [[1, 1], [np.nan, 0]], 1, r"`clients`\[1\] is \(NaN, 0\)"),
        ([[1e300, 0]], [[0, 0]], 1, "not a position"),
    ],
)
def test_bad_arrays_get_a_clear_error(sites, clients, k, words):
    with pytest.raises(ValueError, match=words):
        cs.nearest(sites, clients, k)
