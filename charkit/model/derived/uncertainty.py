"""From the σ and covariance of table entries to those of what is worked out from them."""

from collections.abc import Mapping

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.data.provenance import Covariance
from charkit.model.data.table import Table, interpolation_weights


def sensitivity(table: Table, point: Mapping[str, float], arrhenius: bool) -> Floats:
    """The derivative of a table's value at a point by each entry of the flattened table."""
    weights = {
        axis: interpolation_weights(points, np.array([point[axis]]), arrhenius and axis == "temperature_c")[0]
        for axis, points in table.axes.items()
    }
    if arrhenius and "temperature_c" in weights:
        each = table._fixed({axis: x for axis, x in point.items() if axis != "temperature_c"})
        weights["temperature_c"] *= each._fixed(point, arrhenius).value / each.value
    flat: Floats = np.ones(1)
    for along in weights.values():
        flat = np.outer(flat, along).ravel()
    return flat


def propagate(
    tables: Mapping[str, Table], covariance: Covariance | None, jacobians: Mapping[str, Floats]
) -> tuple[Floats, bool]:
    """J·C·Jᵀ, and whether the covariance held every entry that matters. The others count as independent.

    Each Jacobian has a row for each result, and a column for each entry of the table that it is named for.
    """
    jacobian = np.hstack(list(jacobians.values()))
    sigma = np.concatenate([tables[name].sigma.ravel() for name in jacobians])
    labels = [(name, entry) for name in jacobians for entry in range(tables[name].value.size)]
    places = {label: n for n, label in enumerate(covariance.labels)} if covariance else {}
    held = np.array([label in places for label in labels])
    alone = jacobian[:, ~held] * sigma[~held]
    result = alone @ alone.T
    if covariance:
        rows = [places[label] for label in labels if label in places]
        result += jacobian[:, held] @ covariance.matrix[np.ix_(rows, rows)] @ jacobian[:, held].T
    return result, not alone.any()
