"""These name the columns of the arrays that the compiled loops read and write."""

# A node's mean elements. DECAY is the height lost to drag since the first node.
TIME, AXIS, E_COS, E_SIN, INCLINATION, NODE, DECAY = range(7)
NODE_COLUMNS = 7

# What a force changes in a revolution. A and I change by its end, and MEAN_A and MEAN_I are their changes averaged
# over it. PHASE is that of the mean argument of latitude, apart from what the period does.
A, MEAN_A, I, MEAN_I, EX, EY, RAAN, PHASE = range(8)  # noqa: E741
CHANGES = 8

# A day's drag: the changes per second and unit of Cd·A/m, then how their logarithm varies with a, e cos ω and e sin ω.
BY_AXIS, BY_E_COS, BY_E_SIN = range(CHANGES, CHANGES + 3)

# The sky: the first of three coordinates of each body on the true equator, and the pole's X, Y and s.
SUN, MOON, POLE = 0, 3, 6

# An impulse: when, the first of three components, the kind of axes that they are on, and whether it is steered.
FIRED, DELTA_V, AXES, STEERED = 0, 1, 4, 5
RADIAL_AXES, VELOCITY_AXES, EQUATOR_AXES = range(3)
IMPULSE_COLUMNS = 6
