"""The options that say how to fit, and the keywords that they turn into."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from charkit.errors import InputError

OPTIMIZER = Option("--optimizer", metavar="NAME", help="least-squares, nelder-mead or sa-pso.")
SEED = Option("--seed", metavar="N", help="The seed of anything random.")
REPEATS = Option("--repeats", metavar="N", help="Repeat a direct search, and add its scatter to σ.")

Optimizer = Annotated[str, OPTIMIZER]
Seed = Annotated[int, SEED]
Repeats = Annotated[int, REPEATS]
SocPoints = Annotated[
    int | None,
    Option("--soc-points", metavar="N", help="SOC breakpoints; 1 for constants. Default: where the data is."),
]
Ocv = Annotated[
    Path | None, Option("--ocv", metavar="FILE", help="A table of the OCV over SOC. Default: identified.")
]
Bounds = Annotated[
    list[str] | None,
    Option("--bound", metavar="NAME=LOW:HIGH", help="Bounds, such as tau1_s=1:20; an end may be empty."),
]
Starts = Annotated[list[str] | None, Option("--start", metavar="NAME=X", help="A starting value.")]
Fixed = Annotated[list[str] | None, Option("--fix", metavar="NAME=X", help="A value that is not fitted.")]
Hysteresis = Annotated[
    bool | None, Option("--hysteresis/--no-hysteresis", help="Default: if the logs show it.")
]
CurrentDependence = Annotated[
    bool | None,
    Option("--current-dependence/--no-current-dependence", help="Default: if it predicts better."),
]
SurfaceShift = Annotated[
    bool | None,
    Option(
        "--surface-shift/--no-surface-shift", help="Default: with a current dependence, if the logs show it."
    ),
]


def limits(bounds: list[str] | None, starts: list[str] | None, fixed: list[str] | None) -> dict[str, Any]:
    return {
        "bounds": _named("--bound", "NAME=LOW:HIGH", bounds),
        "start": _named("--start", "NAME=X", starts),
        "fixed": _named("--fix", "NAME=X", fixed),
    }


def check(given: Mapping[str, Any]) -> None:
    """Refuse keywords for `fit` that suit no log, so that they do not pass for the fault of each."""
    from charkit.fitting.fit import _check_settings
    from charkit.fitting.options import Wishes, read_limits
    from charkit.fitting.solver.optimizers import LEAST_SQUARES, Search

    get, pairs = given.get, given.get("rc_pairs")
    _check_settings(get("capacity_ah"), pairs, get("soc_points"))
    Search(get("optimizer", LEAST_SQUARES), get("seed", 0), get("repeats", 1))
    named = read_limits(get("bounds"), get("start"), get("fixed"), pairs)
    Wishes.of(pairs, get("hysteresis"), get("current_dependence"), get("surface_shift"), named)


def _named(option: str, form: str, texts: list[str] | None) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        try:
            if name in found:
                raise ValueError
            if ":" in form:
                low, high = (float(end) if end.strip() else None for end in value.split(":"))
                found[name] = low, high
            else:
                found[name] = float(value)
        except ValueError:
            raise InputError(
                f"{option} {text!r}: write {form} with numbers, once for each parameter"
            ) from None
    return found
