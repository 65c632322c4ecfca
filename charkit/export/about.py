"""What an exported file says of where it came from."""

from collections.abc import Iterable

from charkit._version import __version__
from charkit.export.content import Content, Dropped, Stage


def heading(content: Content) -> str:
    return f"Exported by charkit {__version__}" + (f" for cell {content.cell}." if content.cell else ".")


def summary(stage: Stage) -> str:
    params = stage.params
    facts = [
        f"set {stage.set_id}" if stage.set_id else "",
        f"{params.capacity_ah:.4g} Ah",
        f"SOH {params.soh:.3f}" if params.soh else "",
        "" if params.temperature_c is None else f"{params.temperature_c:.1f} °C",
        f"R0 and {params.rc_pairs} RC pair{'s' * (params.rc_pairs != 1)}",
    ]
    return ", ".join(filter(None, facts))


def fit_notes(stage: Stage) -> list[str]:
    origin = stage.params.provenance
    texts = dict.fromkeys([*origin.notes, *map(str, origin.flags)] if origin else [])
    return [f"Note: {text}." for text in texts]


def description(content: Content, dropped: Iterable[Dropped] = ()) -> list[str]:
    """Of an export of one set."""
    (stage,) = content.stages
    losses = (f"Dropped {one}." for one in dropped)
    return [heading(content), f"It holds {summary(stage)}.", *losses, *fit_notes(stage)]
