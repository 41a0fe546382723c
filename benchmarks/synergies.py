"""Synergies at every rank, against scikit-learn's NMF with as many starts."""

import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from sklearn.decomposition import NMF
from sklearn.exceptions import ConvergenceWarning

import analysis
from analysis.methods.gait import synergies
from analysis.pipeline.gait.muscle_sets import muscle_sets
from analysis.pipeline.run import Run
from benchmarks.measuring import Figure

REAL = Path(__file__).resolve().parents[2] / "shared" / "recordings" / "gait" / "13_muscles.csv"


def _processor_seconds(work: Callable[[], object]) -> float:
    """Processor time, which other programs on the machine hardly change."""
    start = time.process_time()
    work()
    return time.process_time() - start


def measure() -> Iterator[Figure]:
    study = analysis.open_study(REAL if REAL.exists() else "example:synergies")
    envelopes = muscle_sets(Run(study, analysis.make_recipe(), recordings=[study.trials[0].name]))[0].envelopes
    data, ranks = envelopes.reshape(len(envelopes), -1), synergies.ranks(len(envelopes))

    def ours() -> list[float]:
        return [synergies.fit(envelopes, rank).vaf for rank in ranks]

    def theirs() -> list[float]:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            errors = [
                min(
                    NMF(rank, init="random", random_state=seed).fit(data.T).reconstruction_err_
                    for seed in range(synergies.STARTS)
                )
                for rank in ranks
            ]
        return [1 - error**2 / np.sum(data**2) for error in errors]

    own, reference = np.median([[*map(_processor_seconds, (ours, theirs))] for _ in range(7)], axis=0)
    what = f"{len(data)} {'simulated' if study.simulated else 'real'} muscles × {data.shape[1]}"
    yield Figure(f"ranks 1–{ranks[-1]} of {what}, five starts", own * 1000, "ms")
    yield Figure("  faster than scikit-learn", reference / own, "×", at_least=2)
    yield Figure("  VAF, largest shortfall from scikit-learn's", max(np.subtract(theirs(), ours())), at_most=1e-4)
