"""The entries of the state vector x: the elements' states, and four errors that are correlated in time.

The gain's error is a share of the counted charge. The other three are in units of their σ.
"""

from charkit.model.elements import capacity, hysteresis, rc_pair

ERROR_STATES = ("ocv_error", "resistance_error", "gain_error", "offset_error")
FIXED_STATES = (*capacity.ELEMENT.states, *hysteresis.ELEMENT.states, *ERROR_STATES)

SOC, HYSTERESIS_V = map(FIXED_STATES.index, ("soc", "hysteresis_v"))
OCV_ERROR, RESISTANCE_ERROR, GAIN_ERROR, OFFSET_ERROR = map(FIXED_STATES.index, ERROR_STATES)
RC = len(FIXED_STATES)  # the RC voltages follow from here, fast to slow


def state_names(rc_pairs: int) -> tuple[str, ...]:
    pairs = (rc_pair.ELEMENT.numbered(j) for j in range(1, rc_pairs + 1))
    return (*FIXED_STATES, *(name for pair in pairs for name in pair.states))
