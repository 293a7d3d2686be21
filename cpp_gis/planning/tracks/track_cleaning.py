"""Make a recorded track fit for matching: cut it where recording stopped, and average dense fixes."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from cpp_gis.arrays import Bools, Floats

# Recording stopped where a step is both this long and this many times the usual, in metres or seconds.
JUMP_M, PAUSE_S, PAUSE_M, UNUSUAL = 100.0, 60.0, 50.0, 12
# No path can be guessed between two points this far apart.
LONGEST_STEP_M = 2000.0
# A point was thrown aside if the track leaps to it and back at this many times its usual speed.
SPIKE_SPEED = 3.0
# Fixes are averaged over this much of the way: more would cut corners, and less only takes longer.
# Noise hides corners anyway, so a noisy track is averaged over this many times its noise or jitter.
SPACING_M, SPACING_NOISES, SPACING_JITTERS = 12.0, 2.0, 2.0
# The speed is taken over this many fixes on either side, so that noise does not pass for movement.
SPEED_FIXES = 5
# Two fixes at one place are rarely further apart than this many times the noise.
NOISY_STEP = 4.0


@dataclass(frozen=True, eq=False)
class Trace:
    """Projected points that were recorded without a break, and their times, or else their numbers."""

    points: Floats
    seconds: Floats


def clean(points: Floats, seconds: Floats, noise_m: float) -> list[Trace]:
    """Prepare a projected segment of a track. Unknown times are NaN."""
    sound = ~_spikes(points, seconds)
    points, seconds = points[sound], seconds[sound]
    runs = np.split(np.arange(len(points)), np.flatnonzero(_breaks(points, seconds)) + 1)
    return [_averaged(points[run], _clock(seconds[run]), noise_m) for run in runs if len(run) > 1]


def _spikes(points: Floats, seconds: Floats) -> Bools:
    """Without times none are found, since a spike then looks like a dead end."""
    if len(points) < 3:
        return np.zeros(len(points), bool)
    step_m = np.hypot(*np.diff(points, axis=0).T)
    speed = np.nan_to_num(step_m / np.diff(seconds).clip(1))
    leap = speed > SPIKE_SPEED * np.quantile(speed, 0.9)
    comes_back = np.hypot(*(points[2:] - points[:-2]).T) < np.minimum(step_m[:-1], step_m[1:])
    return np.pad(leap[:-1] & leap[1:] & comes_back, 1)


def _breaks(points: Floats, seconds: Floats) -> Bools:
    if len(points) < 2:
        return np.zeros(0, bool)
    step_m, step_s = np.hypot(*np.diff(points, axis=0).T), np.nan_to_num(np.diff(seconds))
    usual_m, usual_s = np.quantile([step_m, step_s], 0.9, axis=1, method="lower")
    jumped = step_m > np.clip(UNUSUAL * usual_m, JUMP_M, LONGEST_STEP_M)
    paused = (step_m > PAUSE_M) & (step_s > max(PAUSE_S, UNUSUAL * usual_s))
    return np.asarray(jumped | paused)


def _clock(seconds: Floats) -> Floats:
    """Make times rise. Those that are missing, repeated or set back are spread between their neighbours."""
    numbers = np.arange(len(seconds), dtype=float)
    is_sound = seconds > np.fmax.accumulate(np.r_[-np.inf, seconds[:-1]])
    if is_sound.sum() < 2 or is_sound[len(seconds) // 2 :].sum() == 0:
        return numbers
    steps = np.diff(np.interp(numbers, numbers[is_sound], seconds[is_sound]))
    return np.append(0.0, np.where(steps > 0, steps, np.median(steps[steps > 0])).cumsum())


def _averaged(points: Floats, seconds: Floats, noise_m: float) -> Trace:
    """Merge the fixes of each few metres of the way, and so those of a stop. Sparse ones all stay."""
    calm = median_filter(points, (SPEED_FIXES, 1), mode="nearest")
    numbers = np.arange(len(points))
    before, after = (numbers - SPEED_FIXES).clip(0), (numbers + SPEED_FIXES).clip(max=numbers[-1])
    speed = np.hypot(*(calm[after] - calm[before]).T) / (seconds[after] - seconds[before])
    # Where the track turns back, it seems to stand still.
    speed = maximum_filter1d(speed, 2 * SPEED_FIXES + 1)
    step_m = np.hypot(*np.diff(points, axis=0).T)
    progress_m = np.maximum(speed[1:] * np.diff(seconds), step_m - NOISY_STEP * noise_m)
    # Jitter, unlike drift, averages out. It shows in steps that are longer than the way that they make.
    jitter_m = float(np.median(step_m - progress_m))
    spacing_m = max(SPACING_M, SPACING_NOISES * noise_m, SPACING_JITTERS * jitter_m)
    group = np.r_[0, progress_m.cumsum()] // spacing_m
    # The first and last fix stand alone, so that the track keeps its length.
    group[0], group[-1] = -1, group[-1] + 1
    _, group, sizes = np.unique(group, return_inverse=True, return_counts=True)
    east, north, time = (np.bincount(group, values) / sizes for values in (*points.T, seconds))
    return Trace(np.column_stack([east, north]), time)
