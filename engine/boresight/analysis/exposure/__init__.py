"""Near fields in a plane, and where they pass the limits on exposure."""

from boresight.analysis.exposure.conditions import ESTIMATE, Site, Transmission, site_of
from boresight.analysis.exposure.limits import Limit, Population, limits_at
from boresight.analysis.exposure.survey import Exposure, Plane, Zone, exposure_of

__all__ = [
    "ESTIMATE",
    "Exposure",
    "Limit",
    "Plane",
    "Population",
    "Site",
    "Transmission",
    "Zone",
    "exposure_of",
    "limits_at",
    "site_of",
]
