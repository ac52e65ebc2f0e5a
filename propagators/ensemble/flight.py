"""The kernel's loop takes one spacecraft from segment to segment, through its impulses, and records what it passes."""

import math

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_RADIUS, REENTRY_ALTITUDE
from propagators.ensemble.celestial_grid import SPACING, place_sky
from propagators.ensemble.collocation import basis, find_roots
from propagators.ensemble.density import fill_density
from propagators.ensemble.kernel_records import ARRIVED, BEGINS, NEEDS_DENSITY, OFFSET, REENTRY, STUCK, TIME, Record
from propagators.ensemble.lanes import WIDTH, compiled, largest, load, store, total
from propagators.ensemble.segment import SOLVED, TOLERANCE, TOO_LONG, first_guess, improve
from propagators.ensemble.sunlight import shadow_functions
from propagators.ensemble.thrust import apply_impulse
from propagators.ensemble.tide_field import fill_tide

LONGEST_ARC = 3.1  # rad
_WAVES = 52.0  # rad of the field's shortest wave that a first segment may hold
_SMALL_ERROR = TOLERANCE / 100  # m; below it the step may grow
_ERROR_POWER = 22  # of the step, by which the truncation error grows in low orbits
_SHORTEST_STEP = 1e-4  # s
_SAME_TIME = 1e-6  # s
_SAME_CROSSING = 1.0  # s
_DEEPEST = REENTRY_ALTITUDE - 20e3  # m; a trial segment that reaches lower is too long
_NEAR_REENTRY = 50e3  # m
_SEAM = 2e-10  # rad by which two windows of the sky may disagree on the equator


@compiled
def _write(work: Record, job: Record, at: float, row: Array) -> None:
    weights = basis(work, at)
    row[0] = job.start + (work.offset + at * work.step)
    for axis in range(3):
        row[1 + axis] = total(weights * load(work.position, axis))
        row[4 + axis] = total(weights * load(work.velocity, axis))
    row[7] = work.state[7] - job.flow * at * work.step


@compiled
def _copy(source: Array, target: Array) -> None:
    for column in range(8):
        target[column] = source[column]


@compiled
def _keep_state(work: Record, samples: Array) -> None:
    """Add the present state to the samples, in place of the last if that has the same time and velocity."""
    state, last = work.state, samples[max(work.samples - 1, 0)]
    if not work.samples or state[0] != last[0] or state[4] != last[4] or state[5] != last[5] or state[6] != last[6]:
        work.samples += 1
    _copy(state, samples[work.samples - 1])


@compiled
def _keep_crossing(work: Record, job: Record, at: float, rows: Array, first: int, count: int) -> int:
    if count == job.event_capacity:
        raise OverflowError("more crossings than an orbit of the Earth can have")
    _write(work, job, at, rows[first + count])
    is_new = count == 0 or abs(rows[first + count, 0] - rows[first + count - 1, 0]) > _SAME_CROSSING
    return count + 1 if is_new else count


@compiled
def _keep_crossings(work: Record, job: Record, until: float, rows: Array) -> None:
    if job.finds_nodes:
        store(work.signal, 0, load(work.fixed, 2) * math.copysign(1.0, work.step))
        # A node at a boundary is better found twice than never.
        if 0 <= work.signal[0] < min(_SEAM * (EARTH_RADIUS + work.altitude[0]), work.signal[1]):
            work.signal[0] = -1e-30
        for root in range(0 if work.signal[0] < 0 else 1, find_roots(work, work.signal, 0), 2):
            if work.roots[root] <= until:
                work.nodes = _keep_crossing(work, job, work.roots[root], rows, 0, work.nodes)
    if job.finds_edges and work.has_srp and shadow_functions(work):
        for root in range(find_roots(work, work.penumbra, 0)):
            if work.roots[root] <= until:
                work.edges = _keep_crossing(work, job, work.roots[root], rows, job.event_capacity, work.edges)


@compiled
def _reentry(work: Record) -> float:
    """Return the fraction of the segment at which the flight re-enters, or more than 1 if it does not."""
    store(work.signal, 0, load(work.altitude, 0) - REENTRY_ALTITUDE)
    if largest(0.0 - load(work.signal, 0)) < -_NEAR_REENTRY:
        return 2.0
    work.signal[0] = max(work.signal[0], 1e-9)
    return work.roots[0] if find_roots(work, work.signal, 0) else 2.0


@compiled
def _close(work: Record, job: Record, target: float, offsets: Array, rows: Array, samples: Array) -> int:
    """Record what a solved segment holds, and move to its end. Impulses and the flight's end are at `target`."""
    ending = _reentry(work)
    _keep_crossings(work, job, ending, rows)
    while work.next_sample < len(offsets):
        offset = offsets[work.next_sample]
        at = (offset - work.offset) / work.step
        if at > min(ending, 1.0):
            break
        work.next_sample += 1
        if abs(offset - target) > _SAME_TIME and abs(job.start + offset - samples[work.samples - 1, 0]) > _SAME_TIME:
            _write(work, job, at, samples[work.samples])
            samples[work.samples, 0] = job.start + offset
            work.samples += 1
    if ending <= 1:
        _write(work, job, ending, work.state)
        work.offset += ending * work.step
        return REENTRY
    for axis in range(3):
        work.state[1 + axis], work.state[4 + axis] = work.position[axis, WIDTH - 1], work.velocity[axis, WIDTH - 1]
    work.offset = target if work.step == target - work.offset else work.offset + work.step
    work.state[7] -= job.flow * work.step
    if abs(work.step) > 0.5 * work.longest_step and work.error < _SMALL_ERROR:
        # Equal parts of a spell may be well short of the longest step, which would then never grow.
        safe_step = min(abs(work.step) * (_SMALL_ERROR / work.error) ** (1 / _ERROR_POWER), work.longest_step)
        work.longest_step = max(work.longest_step, 1.15 * safe_step)
    return ARRIVED


@compiled
def _choose_step(work: Record, job: Record, target: float, spells: Array) -> None:
    """Choose the step that gives equal segments up to the target, or to where the weather and the density jump."""
    state, remaining = work.state, target - work.offset
    if work.has_drag and job.drag_area:
        # A jump that is all but reached counts as passed.
        now = job.start + work.offset + math.copysign(10 * _SAME_TIME, remaining)
        work.spell = int((now - spells[0, BEGINS]) / (spells[1, BEGINS] - spells[0, BEGINS]))
        work.spell += int(now >= spells[work.spell + 1, BEGINS]) - int(now < spells[work.spell, BEGINS])
        jump = spells[work.spell + int(remaining > 0), BEGINS] - job.start - work.offset
        remaining = jump if abs(jump) < abs(remaining) - _SAME_TIME else remaining
    radius = math.sqrt(state[1] ** 2 + state[2] ** 2 + state[3] ** 2)
    rate = math.sqrt(max(work.mu / radius, state[4] ** 2 + state[5] ** 2 + state[6] ** 2)) / radius
    if work.longest_step == 0:
        work.longest_step = _WAVES / (work.degree + 1) / rate if radius < 2 * EARTH_RADIUS else SPACING
    work.step = remaining / np.ceil(abs(remaining) / min(work.longest_step, LONGEST_ARC / rate, SPACING))


@compiled
def _begin(work: Record, job: Record, samples: Array) -> None:
    state = work.state
    state[0], state[1], state[2], state[3] = job.start, job.x, job.y, job.z
    state[4], state[5], state[6], state[7] = job.vx, job.vy, job.vz, job.mass
    work.offset = work.longest_step = 0.0
    work.amplitudes_spell = -1
    work.samples = work.nodes = work.edges = work.burns = work.next_sample = 0
    _keep_state(work, samples)


@compiled
def fly(
    work: Record,
    job: Record,
    burns: Array,
    offsets: Array,
    rows: Array,
    sky: Array,
    tides: Array,
    spells: Array,
    fit: Array,
    single: Array,
    double: Array,
) -> int:
    """Fly a job, or go on with it if `work.has_density` says that the density which it asked for is there.

    `rows` receives the nodes, the shadow's edges, the states before and after each impulse, and the samples.
    """
    impulses = 0 if job.flow else len(burns)
    around_impulses = rows[2 * job.event_capacity :]
    samples = around_impulses[2 * impulses :]
    is_open, status = work.has_density != 0, ARRIVED
    if not is_open:
        _begin(work, job, samples)
    while status == ARRIVED:
        to_impulse = work.burns < impulses
        target = burns[work.burns, OFFSET] if to_impulse else job.span
        if work.offset == target:
            work.state[0] = burns[work.burns, TIME] if to_impulse else job.end
            if not to_impulse:
                break
            _keep_state(work, samples)
            _copy(work.state, around_impulses[2 * work.burns])
            status = apply_impulse(work, burns[work.burns], job.dry_mass)
            _copy(work.state, around_impulses[2 * work.burns + 1])
            _keep_state(work, samples)
            work.burns += 1
            continue
        if not is_open:
            _choose_step(work, job, target, spells)
            if not 0 < abs(work.step) < 2 * SPACING:  # the state is not finite, and the tables must not be read
                return STUCK
            place_sky(work, job.start, sky)
            is_open = first_guess(work)
            if is_open and work.altitude[0] < REENTRY_ALTITUDE - 1.0:  # a flight may end right at the limit
                status = REENTRY
                break
            if is_open and len(tides):
                fill_tide(work, job.start, tides)
        outcome = TOO_LONG
        if is_open and largest(0.0 - load(work.altitude, 0)) < -_DEEPEST:
            lacks_density = work.has_drag and job.drag_area and not work.has_density
            if lacks_density and not fill_density(work, job.start, spells[work.spell], fit):
                return NEEDS_DENSITY
            outcome = improve(work, job, burns, single, double)
        work.has_density = 0
        if outcome == SOLVED:
            status, is_open = _close(work, job, target, offsets, rows, samples), False
        elif outcome == TOO_LONG:
            work.longest_step, is_open = 0.7 * abs(work.step), False
            if not work.longest_step > _SHORTEST_STEP:
                status = STUCK
    _keep_state(work, samples)
    return status
