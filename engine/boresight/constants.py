"""Physical constants in SI units, and the type of an array.

The constants have NEC-2's values, so that results match its digits; `nec2_numbers` explains them.
"""

from typing import Any, TypeAlias

import numpy as np

from boresight import nec2_numbers

Array: TypeAlias = np.ndarray[Any, Any]

LIGHT_SPEED = nec2_numbers.LIGHT_SPEED  # m/s
ETA = nec2_numbers.ETA  # ohms, the impedance of free space
MU0 = ETA / LIGHT_SPEED  # H/m
EPS0 = 1 / (ETA * LIGHT_SPEED)  # F/m
DEGREE = nec2_numbers.DEGREE  # radians
NO_FIELD_DB = nec2_numbers.NO_FIELD_DB  # the gain that is listed where there is no field
