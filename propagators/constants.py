"""The physical constants are in SI. The Earth's own mu and radius come from the gravity field in use."""

import math

DAY = 86400.0
JULIAN_YEAR = 365.25 * DAY
STANDARD_GRAVITY = 9.80665

EARTH_RADIUS = 6378137.0  # WGS 84; also turns node longitudes into distances
EARTH_FLATTENING = 1 / 298.257223563
EARTH_MU = 3.986004415e14  # for rough work before a gravity field is loaded
EARTH_ROTATION_RATE = math.tau * 1.00273781191135448 / DAY  # IERS Conventions (2010), eq. 5.15
MEAN_SUN_RATE = EARTH_ROTATION_RATE - math.tau / DAY
GEO_RADIUS = (EARTH_MU / EARTH_ROTATION_RATE**2) ** (1 / 3)
REENTRY_ALTITUDE = 120e3
FARTHEST_APOGEE = 1e9  # about the edge of the Earth's sphere of influence

ASTRONOMICAL_UNIT = 149597870700.0
SUN_MU = 1.32712440041e20
SUN_RADIUS = 6.957e8
MOON_MU = 4.902800118e12
SOLAR_PRESSURE = 4.56e-6  # at 1 au
