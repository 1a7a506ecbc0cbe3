"""Physical constants with NEC-2's values, so that results match its digits."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]

LIGHT_SPEED = 299.8e6  # m/s
ETA = 376.73  # ohms, the impedance of free space
MU0 = ETA / LIGHT_SPEED
EPS0 = 1 / (ETA * LIGHT_SPEED)
DEGREE = 1.745329252e-2  # radians; it decides what is left of a field at the very horizon
NO_FIELD_DB = -999.99
