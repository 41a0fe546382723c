"""Synergies against published results, planted truths and closed forms."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from analysis.methods.gait import synergies
from tests.support import real

PERCENT = np.linspace(0, 100, 101)


def bump(at, sigma=6.0):
    return np.exp(-0.5 * (((PERCENT - at + 50) % 100 - 50) / sigma) ** 2)


def cosines(truth, found):
    return np.sum(synergies.unit_length(truth) * found[synergies.assigned(truth, found)], axis=1)


def test_fifteen_walkers_get_their_published_rank_and_synergies():
    walkers = json.loads(real("labs/synergies_15_walkers.json").read_text())["trials"]
    least = []
    for walker in walkers.values():
        fits = [synergies.fit(np.array(walker["V"])[:, None], rank) for rank in synergies.ranks(13)]
        assert synergies.count_by_line(np.array([each.r2 for each in fits])) == walker["rank"]
        assert 0 < fits[walker["rank"] - 1].r2 - walker["R2"] < 0.002
        least.append(cosines(np.array(walker["W"]).T, fits[walker["rank"] - 1].weights).min())
    # For one walker the published weights stop short of the optimum, where scikit-learn also ends.
    assert (len(least), min(least) > 0.92, sorted(least)[1] > 0.98) == (15, True, True)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(2, 5))
def test_planted_synergies_come_back(seed, count):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.5, 1, (count, 12)) * (np.arange(12) % count == np.arange(count)[:, None])
    weights += rng.uniform(0, 0.4, weights.shape) * (rng.random(weights.shape) < 0.3)
    peaks = (np.arange(count) + 0.5) * 100 / count
    patterns = np.array([[bump(at) * rng.uniform(0.7, 1.3) for _ in range(4)] for at in peaks])
    found = synergies.fit(np.einsum("km,kcp->mcp", weights, patterns) * rng.normal(1, 0.1, (12, 4, 101)), count)
    assert np.sum(synergies.unit_length(weights) * found.weights, axis=1).min() > 0.95
    assert found.mean_patterns.argmax(axis=1) == pytest.approx(peaks, abs=3)
    assert np.linalg.norm(found.weights, axis=1) == pytest.approx(1)


def test_one_synergy_is_the_first_singular_vector():
    data = np.random.default_rng(0).random((6, 200))
    left, sizes, _ = np.linalg.svd(data)
    found = synergies.fit(data[:, None], 1)
    assert found.weights[0] == pytest.approx(np.abs(left[:, 0]), abs=1e-4)
    assert found.vaf == pytest.approx(sizes[0] ** 2 / np.sum(sizes**2))
    assert found.r2 == pytest.approx(1 - np.sum(sizes[1:] ** 2) / (data.var() * data.size), abs=1e-5)


def test_the_seed_alone_decides_the_result():
    data = np.random.default_rng(0).random((8, 2, 101))
    first, again, other = (synergies.fit(data, 4, seed) for seed in (3, 3, 4))
    assert np.array_equal(first.patterns, again.patterns)
    assert not np.array_equal(first.patterns, other.patterns)
    assert synergies.chance(data, 4, 3) == synergies.chance(data, 4, 3)


def test_identical_muscles_bear_more_synergies_than_they_have():
    found = synergies.fit(np.tile(bump(30), (8, 2, 1)), 6)
    assert (found.vaf, np.isfinite(found.weights).all()) == (pytest.approx(1, abs=1e-4), True)


def test_unrelated_smooth_muscles_fit_as_well_as_chance():
    noise = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=(8, 505)), 5, mode="wrap")
    data = np.abs(noise).reshape(8, 5, 101)
    found, (r2, vaf) = synergies.fit(data, 4), synergies.chance(data, 4)
    assert (r2, vaf) == (pytest.approx(found.r2, abs=0.04), pytest.approx(found.vaf, abs=0.015))


def test_the_rules_find_a_knee_and_a_level():
    curve = np.array([0.2, 0.5, 0.85, 0.87, 0.89, 0.91])
    assert synergies.count_by_line(curve) == 3
    assert [synergies.count_by_vaf(curve, level) for level in (0.1, 0.85, 0.9, 0.99)] == [1, 3, 6, 6]


@pytest.mark.parametrize("at", [2, 40, 97])
def test_timing_of_a_gaussian_wraps_round_the_cycle(at):
    assert synergies.timing(bump(at), cyclic=True) == pytest.approx((at, at, 2.355 * 6), abs=0.15)


def test_opposite_bursts_have_no_centre_and_a_repetition_does_not_wrap():
    assert np.isnan(synergies.timing(bump(20) + bump(70), cyclic=True)[1])
    assert synergies.timing(PERCENT, cyclic=False) == pytest.approx((100, 200 / 3, 50), abs=0.1)


def test_matching_undoes_any_order_and_beats_chance():
    rng = np.random.default_rng(0)
    weights = synergies.unit_length(np.repeat(np.eye(4), 2, axis=1) + rng.uniform(0, 0.3, (7, 4, 8)))
    mixed = np.array([rng.permutation(own) for own in weights])
    lined_up = np.take_along_axis(mixed, synergies.matched(mixed)[:, :, None], axis=1)
    assert (np.ptp(lined_up.argmax(axis=2) // 2, axis=0) == 0).all()
    found, permuted = synergies.similarity(lined_up, np.broadcast_to(lined_up.mean(axis=0), lined_up.shape))
    assert found.min() > 0.95 > np.percentile(permuted.mean(axis=1), 95)
