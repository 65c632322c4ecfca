"""Plots for the terminal, in Braille dots."""

import numpy as np

from charkit.model.arrays import Floats
from charkit.report.text import duration

_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_BLANK = 0x2800
_LABEL = 9


def sketch(time_s: Floats, panels: dict[str, Floats], width: int = 78, height: int = 5) -> list[str]:
    """One panel above the other. Each column spans the extremes of its samples, so no pulse is missed."""
    columns = 2 * (width - _LABEL - 2)
    column = np.minimum((time_s - time_s[0]) / (np.ptp(time_s) or 1.0) * columns, columns - 1).astype(int)
    lines = []
    for title, values in panels.items():
        known = ~np.isnan(values)
        low, high = values[known].min(), values[known].max()
        level = np.round((high - values[known]) / (high - low or 1.0) * (4 * height - 1))
        top = np.round(np.interp(np.arange(columns), column[known], level))
        bottom = top.copy()
        np.minimum.at(top, column[known], level)
        np.maximum.at(bottom, column[known], level)
        rows = np.arange(4 * height)[:, None]
        inked = ((rows >= top) & (rows <= bottom)).reshape(height, 4, -1, 2)
        codes = _BLANK + np.einsum("aibj,ij->ab", inked, _DOTS)
        labels = [f"{high:.4g}", *[""] * (height - 2), f"{low:.4g}"]
        lines.append(title)
        lines += [
            f"{label:>{_LABEL}} │{''.join(map(chr, row))}" for label, row in zip(labels, codes, strict=True)
        ]
    return [*lines, f"{'0':>{_LABEL + 3}}{duration(float(np.ptp(time_s))):>{columns // 2 - 1}}"]
