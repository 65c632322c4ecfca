"""The options that say how to fit, and the keywords that they turn into."""

from typing import Annotated, Any

from typer import Option

from charkit.errors import InputError

Optimizer = Annotated[
    str, Option("--optimizer", metavar="NAME", help="least-squares, nelder-mead or sa-pso.")
]
Seed = Annotated[int, Option("--seed", metavar="N", help="The seed of anything random.")]
Repeats = Annotated[
    int, Option("--repeats", metavar="N", help="Repeat a direct search, and add its scatter to σ.")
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
