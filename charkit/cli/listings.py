"""The table that shows each kind of stored thing, with a row for each."""

from collections.abc import Callable
from typing import Any

from charkit.report.content import lists, scores
from charkit.report.text import TextTable

TABLES: dict[str, Callable[[Any], TextTable]] = {
    "cells": lists.cell_table,
    "runs": lists.run_table,
    "spectra": lists.spectrum_table,
    "sets": lists.set_table,
    "validations": lambda rows: scores.score_table(rows, with_set=True),
    "tunings": scores.tuning_table,
}
