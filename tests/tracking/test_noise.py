"""The noise by which the filter's members wander."""

import numpy as np
import pytest

from twin.tracking.unknowns import unrelated_noise


def test_noise_adds_its_variance_and_no_chance_correlation():
    random = np.random.default_rng(0)
    others = np.vstack([random.lognormal(size=(5, 16)) * np.logspace(-6, 6, 5)[:, None], np.zeros((20, 16))])
    noise = unrelated_noise(random, 10, others)
    assert noise.mean(axis=1) == pytest.approx(0, abs=1e-12)
    assert np.cov(noise) == pytest.approx(np.eye(10))
    assert np.corrcoef(noise, others[:5])[:10, 10:] == pytest.approx(0, abs=1e-12)


def test_too_few_members_get_noise_that_moves_no_mean():
    random = np.random.default_rng(0)
    noise = unrelated_noise(random, 500, random.normal(size=(5, 16)))
    assert noise.mean(axis=1) == pytest.approx(0, abs=1e-12)
    assert noise.var(axis=1, ddof=1).mean() == pytest.approx(1, rel=0.05)
