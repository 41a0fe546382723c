"""A linear fit to which a response is an outlier."""

import numpy as np

from analysis.model import Array

_ROUNDS = 8
_RIDGE = 1e-10  # of the mean diagonal, since two shapes may be all but alike


def coefficients(shapes: Array, values: Array, weights: Array, scale: Array | float) -> Array:
    """Of `shapes` (… × samples × shapes) for `values` (… × samples), under Cauchy's loss with this `scale`.

    The fit starts from `weights`, which should favour the samples that are surely free of a response.
    """
    across = np.swapaxes(shapes, -1, -2)
    for _ in range(_ROUNDS):
        weighted = across * weights[..., None, :]
        normal = weighted @ shapes
        ridge = _RIDGE * np.trace(normal, axis1=-2, axis2=-1)[..., None, None] + np.finfo(float).tiny
        found = np.linalg.solve(normal + ridge * np.eye(shapes.shape[-1]), weighted @ values[..., None])
        weights = 1 / (1 + ((values - (shapes @ found)[..., 0]) / scale) ** 2)
    return found[..., 0]
