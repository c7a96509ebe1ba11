"""The two differential systems behind relative priorities; `disciplines.relative` states them.

Both are written in y = 1 − f and E = 1 − B, which keeps their digits near 1. Both are stiff, and both
are stepped by the implicit trapezoid rule, whose step has a closed form (a quadratic in E). Meshes are
geometric, and each system is solved on four of them for Richardson extrapolation. The rule does not damp
a fast class's transient unless it is met in short steps, so even the coarsest mesh has to be fairly fine.

Many independent points, the lanes, are stepped together. Real and imaginary parts lie in separate planes
so that the loops over lanes compile to vector instructions. The tagged class's rate is 1.
"""

import math

import numpy as np

from queueing._compiled import compiled
from queueing.arrays import Complexes, Floats

# Lanes come in whole vectors, and the planes of a block of them fit in the fastest cache: so many numbers.
_VECTOR, _CACHED = 8, 3200
_OUTER_STEP = 0.5
_INNER_STEP = 1.3
# Points of the outer integral that weigh less than this take the geometric Π, which is within 0.02.
_SLIGHT = 1e-6


def _richardson(cuts: tuple[int, ...]) -> Floats:
    """What each solution contributes to the limit, when its step is cut into this many."""
    return np.array([math.prod(n * n / (n * n - m * m) for m in cuts if m != n) for n in cuts])


_OUTER_SHARES = _richardson((2, 3, 4, 5))
_ROUGH_SHARES = _richardson((1, 2))
_INNER_SHARES = np.array([_richardson((3, 4, 5, 6)), [0, *_richardson((4, 5, 6))]])


@compiled
def _lanes(points: float) -> int:
    return _VECTOR * math.ceil(points / _VECTOR)


@compiled
def _reciprocal(z: complex) -> complex:
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@compiled
def _root(q_re: float, q_im: float, b: float) -> tuple[float, float, float, float]:
    """E solving E = w/(1 + w), w = q + bE; and 1/√D, where D is the quadratic's discriminant.

    Division is the slow step, so √D is kept multiplied by its real part, and one division serves both.
    """
    d_re = (1 - b) ** 2 + q_re * (2 + 2 * b + q_re) - q_im * q_im
    r_im = q_im * (1 + b + q_re)
    modulus = math.sqrt(d_re * d_re + 4 * r_im * r_im)
    r_re = 0.5 * (modulus + d_re)
    real = math.sqrt(r_re)
    n_re, n_im = (1 - b + q_re) * real + r_re, q_im * real + r_im
    n_size, r_size = n_re * n_re + n_im * n_im, modulus * real
    shared = 1 / (n_size * r_size)
    e_scale, r_scale = 2 * real * r_size * shared, n_size * shared
    e_re, e_im = (q_re * n_re + q_im * n_im) * e_scale, (q_im * n_re - q_re * n_im) * e_scale
    return e_re, e_im, r_re * r_scale, -r_im * r_scale


@compiled
def _coefficients(rate: float, owed: float, step: float) -> tuple[float, float, float]:
    """What a step keeps of the state, takes of the last drive, and will owe of the next."""
    gain = step * rate / (2 + step * rate)
    return 1 - 2 * gain, (1 - 2 * gain) * owed + gain, gain


@compiled
def _advance(
    state: Floats, drive: Floats, total: Floats, owed: Floats, loads: Floats, rates: Floats, step: float
) -> float:
    """The explicit half of a step of x_i' = p_i(drive − x_i). Returns b, the implicit half's weight.

    The true x_i is state[i] + owed[i]·drive: the implicit half is added at the next step, to save a pass.
    `total` gains Σρ_i·state[i].
    """
    # Stores are the cost here, so classes go three at a time while they last.
    tripled = len(loads) - len(loads) % 3
    for i in range(0, tripled, 3):
        keep_x, push_x, owed[i] = _coefficients(rates[i], owed[i], step)
        keep_y, push_y, owed[i + 1] = _coefficients(rates[i + 1], owed[i + 1], step)
        keep_z, push_z, owed[i + 2] = _coefficients(rates[i + 2], owed[i + 2], step)
        load_x, load_y, load_z = loads[i], loads[i + 1], loads[i + 2]
        xs, ys, zs = state[i], state[i + 1], state[i + 2]
        for lane in range(len(drive)):
            last = drive[lane]
            x, y, z = (
                keep_x * xs[lane] + push_x * last,
                keep_y * ys[lane] + push_y * last,
                keep_z * zs[lane] + push_z * last,
            )
            xs[lane], ys[lane], zs[lane] = x, y, z
            total[lane] += load_x * x + load_y * y + load_z * z
    for i in range(tripled, len(loads)):
        keep, push, owed[i] = _coefficients(rates[i], owed[i], step)
        load, xs = loads[i], state[i]
        for lane in range(len(drive)):
            x = xs[lane] = keep * xs[lane] + push * drive[lane]
            total[lane] += load * x
    b = 0.0
    for i in range(len(loads)):
        b += loads[i] * owed[i]
    return b


@compiled
def _outer_paths(loads: Floats, rates: Floats, s: Complexes, times: Floats, precise: bool) -> Floats:
    """y_i at each time and node, as [time, class, real plane then imaginary plane]."""
    n = _lanes(len(s))
    paths = np.zeros((len(times), len(loads), 2 * n))
    state, owed = np.empty((len(loads), 2 * n)), np.empty(len(loads))
    drive, total, nodes = np.empty(2 * n), np.empty(2 * n), np.zeros(2 * n)
    for lane in range(len(s)):
        nodes[lane], nodes[n + lane] = s[lane].real, s[lane].imag
    for level in range(4 if precise else 2):
        cuts, share = (level + 2, _OUTER_SHARES[level]) if precise else (level + 1, _ROUGH_SHARES[level])
        state[:], owed[:], drive[:] = 0.0, 0.0, 0.0
        for j in range(len(times)):
            for _ in range(cuts):
                for lane in range(2 * n):
                    total[lane] = nodes[lane]
                # The first time is so early that a step of no length reaches it.
                step = (times[j] - times[max(j - 1, 0)]) / cuts
                b = _advance(state, drive, total, owed, loads, rates, step)
                for lane in range(n):
                    drive[lane], drive[n + lane], _, _ = _root(total[lane], total[n + lane], b)
            for i in range(len(loads)):
                for lane in range(2 * n):
                    paths[j, i, lane] += share * (state[i, lane] + owed[i] * drive[lane])
    return paths


@compiled
def _inner_sweep(
    loads: Floats, rates: Floats, start: Floats, first: float, span: float, steps: int
) -> Floats:
    """Π at one block of lanes, whose four planes are 1 − F and V, real and imaginary."""
    n = start.shape[1] // 4
    state, owed = start.copy(), np.zeros(len(loads))
    drive, total, area = np.zeros(4 * n), np.empty(4 * n), np.zeros(2 * n)
    growth, step = math.exp(span / steps), 0.0
    for j in range(steps + 1):
        for lane in range(4 * n):
            total[lane] = 0.0
        b = _advance(state, drive, total, owed, loads, rates, step)
        for lane in range(n):
            e_re, e_im, r_re, r_im = _root(total[lane], total[n + lane], b)
            v_re, v_im = total[2 * n + lane], total[3 * n + lane]
            # d = B²(v + b·d) solves to B·v/√D.
            u_re, u_im = (1 - e_re) * v_re + e_im * v_im, (1 - e_re) * v_im - e_im * v_re
            d_re, d_im = u_re * r_re - u_im * r_im, u_im * r_re + u_re * r_im
            area[lane] += 0.5 * step * (drive[2 * n + lane] + d_re)
            area[n + lane] += 0.5 * step * (drive[3 * n + lane] + d_im)
            drive[lane], drive[n + lane] = e_re, e_im
            drive[2 * n + lane], drive[3 * n + lane] = d_re, d_im
        # The first step has no length: it only finds the drive.
        step = step * growth if j else first * (growth - 1)
    idle = 1 - loads.sum()
    for lane in range(2 * n):
        area[lane] = idle * (area[lane] + (lane < n))
        for i in range(len(loads)):
            area[lane] += loads[i] / rates[i] * (state[i, 2 * n + lane] + owed[i] * drive[2 * n + lane])
    return area


@compiled
def _inner_mesh(loads: Floats, rates: Floats) -> tuple[float, float]:
    """u₀, and the span of log(1 + u/u₀) by which F has all but reached 1.

    It does so at the rate γ that solves Σρ_j·p_j/(p_j − γ) = 1.
    """
    slowest, fastest = np.inf, 0.0
    for i in range(len(loads)):
        if loads[i] > 0:
            slowest, fastest = min(slowest, rates[i]), max(fastest, rates[i])
    low, high = (1 - loads.sum()) * slowest, slowest
    for _ in range(8):
        middle, growth = math.sqrt(low * high), 0.0
        for i in range(len(loads)):
            if loads[i] > 0:
                growth += loads[i] * rates[i] / (rates[i] - middle)
        low, high = (middle, high) if growth < 1 else (low, middle)
    first = 0.5 / fastest
    return first, math.log1p(9 / (low * first))


@compiled
def _queue_found(
    loads: Floats, rates: Floats, paths: Floats, skipped: int, nodes: int, fineness: float
) -> Complexes:
    """Π(1 − y) to both orders, at each time of `paths` and at the `nodes` after those `skipped`."""
    points, imaginary = len(paths) * nodes, paths.shape[2] // 2
    n = _lanes(points / math.ceil(points / max(_CACHED // (4 * len(loads) + 8), 64)))
    found = np.zeros((2, points), np.complex128)
    scale, span = _inner_mesh(loads, rates)
    steps = math.ceil(span * fineness / _INNER_STEP)
    for first in range(0, points, n):
        start, used = np.zeros((len(loads), 4 * n)), min(n, points - first)
        for lane in range(used):
            j, node = divmod(first + lane, nodes)
            for i in range(len(loads)):
                y_re, y_im = paths[j, i, skipped + node], paths[j, i, imaginary + skipped + node]
                start[i, lane], start[i, n + lane] = y_re, y_im
                start[i, 2 * n + lane], start[i, 3 * n + lane] = rates[i] * (1 - y_re), -rates[i] * y_im
        for level in range(4):
            planes = _inner_sweep(loads, rates, start, scale, span, (level + 3) * steps)
            for lane in range(used):
                value = complex(planes[lane], planes[n + lane])
                found[0, first + lane] += _INNER_SHARES[0, level] * value
                found[1, first + lane] += _INNER_SHARES[1, level] * value
    return found


@compiled
def _quadrature(fastest: float, fineness: float) -> tuple[Floats, Floats]:
    """Times and weights for ∫e^(−τ)g(τ)dτ: the trapezoid rule in x, where τ = exp(x − e^(−x))/fastest."""
    step, first = _OUTER_STEP / fineness, -2.75
    count = math.ceil((math.log(16 * fastest) - first) / step) + 1
    times, weights = np.empty(count), np.empty(count)
    for j in range(count):
        x = first + j * step
        times[j] = math.exp(x - math.exp(-x)) / fastest
        weights[j] = times[j] * (1 + math.exp(-x)) * math.exp(-times[j])
    total = weights.sum()
    for j in range(count):
        weights[j] /= total
    return times, weights


@compiled
def _telling(times: Floats, weights: Floats, ringing: float, slight: float) -> tuple[int, int]:
    """The span of times at which the true Π is needed. `ringing` is the rate of the queue's clocks.

    The geometric Π has the right means, so the two differ only once two of those clocks may have rung.
    """
    first, end = 0, len(times)
    while end > 1 and weights[end - 1] <= slight:
        end -= 1
    while first < end - 1 and weights[first] * min(1.0, ringing * times[first]) ** 2 <= slight:
        first += 1
    return first, end


@compiled
def complements(
    loads: Floats,
    rates: Floats,
    queues: Floats,
    s: Complexes,
    outer: float,
    precise: bool,
    inner: float,
    skipped: int,
) -> Complexes:
    """1 − W(s) as [plane, row, node]. `queues` holds each class's mean queue, given a wait.

    The first plane takes Π to be geometric with those means. The others are what the true Π adds to that,
    to the higher and the lower order; they are zero if `inner` is, and at the first `skipped` nodes. `outer`
    and `inner` say how fine the two systems' meshes are, and `precise` whether the outer one is extrapolated
    from four or from two.
    """
    count, nodes = s.shape
    classes, imaginary = loads.shape[1], _lanes(nodes)
    result = np.zeros((3, count, nodes), np.complex128)
    for row in range(count):
        # The integrand moves at the fastest clock, or as fast as a long queue is counted.
        fastest, counting = 1.0, 0.0
        for i in range(classes):
            fastest = max(fastest, rates[row, i] if loads[row, i] > 0 else 0.0)
            counting += queues[row, i] * rates[row, i] * min(1.0, abs(s[row, 0]))
        times, weights = _quadrature(2 * max(fastest, counting), outer)
        paths = _outer_paths(loads[row], rates[row], s[row], times, precise)
        first = end = 0
        found = np.empty((2, 0), np.complex128)
        if inner > 0 and loads[row].sum() > 0:
            first, end = _telling(times, weights, (queues[row] * rates[row]).sum(), _SLIGHT / inner**4)
            found = _queue_found(loads[row], rates[row], paths[first:end], skipped, nodes - skipped, inner)
        for j in range(len(times)):
            for node in range(nodes):
                service, spread = 1 + s[row, node], 1 + 0j
                for i in range(classes):
                    y = complex(paths[j, i, node], paths[j, i, imaginary + node])
                    service += loads[row, i] * y
                    spread += queues[row, i] * y
                completion, geometric = _reciprocal(service), _reciprocal(spread)
                result[0, row, node] += weights[j] * (1 - completion * geometric)
                for order in range(2 if first <= j < end and node >= skipped else 0):
                    true = found[order, (j - first) * (nodes - skipped) + node - skipped]
                    result[1 + order, row, node] += weights[j] * completion * (geometric - true)
    return result
