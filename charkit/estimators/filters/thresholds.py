"""The thresholds of the filters' guards, trackers and start.

The C export defines each of these, with its comment, as it does the constants of `noise.py`.
"""

# Input
MAX_C_RATE = 500.0  # a larger current is in the wrong unit
MAX_MAGNITUDE = 1e12  # of any number in a sample, so that its square is safe
GAP_S = 300.0  # a longer step may be a hole in the log
GAP_RATIO = 10.0  # if it is also this many times the step before it
GAP_SOC_SIGMA = 0.3  # the most SOC that is taken to be used unseen in a hole, at 1C
FIRST_SPAN_S = 1.0  # what a sample stands for while no step is known

# The start
DEFAULT_SOC = 0.5  # without a guess or a voltage
UNKNOWN_SOC_SIGMA = 0.3  # that of an even spread from empty to full
MAX_SOC_SIGMA = 1e3  # a wider start would cancel the digits of P
MIN_FACTOR_VARIANCE = 1e-20  # since a factor with none is not tracked
START_SAMPLES = 3  # voltages that must be consistent before the start is trusted
REST_C_RATE = 1.0 / 30.0  # below this, the cell is found at rest
EARLIER_C_RATE = 1.0 / 3.0  # the load that such a cell may have had a moment ago

# Outliers and divergence
OUTLIER_SIGMAS = 5.0  # a larger innovation counts as this large, and corrects no parameter
UNEXPLAINED_SIGMAS = 4.0  # a larger innovation counts towards divergence
OUTLIER_RATE_SAMPLES = 100.0  # the memory of the outlier rate
DIVERGED_RATE = 0.15  # far above the rate of noise and single faults
INFLATION = 0.2  # the share by which each unexplained voltage of a diverged filter raises a variance
MAX_SOC_INFLATION = 1e-3  # of the variance in one step, so that the band does not explode
PLAUSIBLE_CAPACITY = 0.34  # as a share of the set's: a tracker beyond this is stuck at its limit

# Bounds on the state
MAX_ERROR_SIGMAS = 3.0  # an error state may not absorb more
SOC_MARGIN = 0.1  # beyond the SOC's range; an overshoot tells a tracker that the capacity is wrong
MAX_CAPACITY_RATIO = 3.0  # to the set's, either way: beyond it, this is another cell
MAX_RESISTANCE_RATIO = 10.0  # the same, of the resistances
MIN_COUNT_GAIN = 0.1  # keeps 1 + the gain's error away from zero as a divisor
MAX_LOOKUP_SOC = 0.5  # an uncertain SOC reads the resistances 1σ above empty, but no higher than this
CAPACITY_EXTRAPOLATION = 0.05  # how far the OCV is carried on past the capacities that the set knows

# Linearising the OCV
SECANT_SOC = 0.04  # half the span of a slope: the wiggles of a measured curve would pass for information
SETTLED_SOC = 1e-3  # a smaller correction needs no new slope
MAX_ITERATIONS = 10  # the iteration may swing for ever across a knee
KNEE_RATIO = 2.0  # a slope this many times that of its flatter side is a knee

# Tracking capacity and resistances
MIN_SOC_TRAVEL = 0.05  # less counted charge does not show the capacity
MIN_STEP_C_RATE = 0.1  # a smaller change from the mean current does not show a resistance
MEAN_CURRENT_S = 10.0  # the memory of that mean
MEAN_CURRENT_SAMPLES = 3.0  # and its least, at slow sampling
MAX_LOG_STEP = 0.5  # of a factor in one correction, beyond which its linearisation fails
