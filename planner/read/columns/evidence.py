"""What the numbers in columns of unknown name show them to be.

Adding up columns that are not classes overstates the demand, and dropping one that is understates it. So a
finding is `certain` only where a true class would hardly ever give it; any other is a reason to ask.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np
import pandas as pd

from queueing.arrays import Floats, Ints

Figures = Mapping[str, Floats]

# Fewer rows than these can match by chance, or cannot show a pattern.
_ROWS_FOR_A_MATCH, _ROWS_FOR_A_PATTERN = 4, 12
# Columns of fewer contacts than this fit almost any relation.
_FEW_CONTACTS = 100
# Each pair and triple of columns is tried only among so many.
_MOST_COMBINED = 12
# An interval, a day or a week earlier, at the usual lengths.
_LAGS = (1, 2, 3, 7, 24, 48, 96, 168, 336, 672)


@dataclass(frozen=True)
class Finding:
    """A sign that `column` is no class. `reason` completes a sentence that opens with its name.

    `leader` is the column that it seems to come from, if any.
    """

    column: str
    reason: str
    certain: bool = False
    leader: str = ""


def weigh(figures: Figures, local: Ints | None) -> list[Finding]:
    """At most one finding for each column. `local` is each row's wall clock in seconds, if it is known."""
    busy = {name: values for name, values in figures.items() if values.any()}
    calendar = _calendar(local)
    alone = [next(_alone(name, busy, local, calendar), None) for name in busy] if len(busy) > 1 else []
    findings = {finding.column: finding for finding in alone if finding}
    for relate in (_sums, _bounds, _shadows, _strangers):
        rest = {name: busy[name] for name in busy if not (name in findings and findings[name].certain)}
        for finding in relate(rest) if len(rest) > 1 else ():
            if finding.certain or finding.column not in findings:
                findings[finding.column] = finding
    return list(findings.values())


def _calendar(local: Ints | None) -> list[Floats]:
    """The parts of each row's start, numbered from 0 and from 1."""
    if local is None:
        return []
    at = pd.DatetimeIndex(local.astype("M8[s]"))
    minutes = at.hour * 60 + at.minute
    parts = [at.year, at.year % 100, at.quarter, at.month, at.day, at.day_of_year, at.isocalendar().week]
    parts += [at.day_of_week, (at.day_of_week + 1) % 7, at.minute, at.hour * 100 + at.minute, minutes / 60]
    parts += [minutes // step for step in (1, 15, 30, 60)]
    parts += [at.year * 100 + at.month, at.year * 10_000 + at.month * 100 + at.day]
    return [np.asarray(part, dtype=float) + shift for part in (*parts, local) for shift in (0, 1)]


def _alone(name: str, figures: Figures, local: Ints | None, calendar: list[Floats]) -> Iterator[Finding]:
    values, others = figures[name], [figures[other] for other in figures if other != name]
    rows, main = len(values), max(others, key=np.sum)
    enough, varies = rows >= _ROWS_FOR_A_MATCH, bool(np.ptp(values))
    if (values < 0).mean() > 0.2:
        yield Finding(name, "is often negative", enough)
    if not (varies or any(np.ptp(other) > 0 for other in others)):
        return
    is_year = bool(1990 < values[0] < 2100)
    if any(np.array_equal(values, part) for part in calendar) and (enough or is_year or main.mean() > 25):
        yield Finding(name, "is a part of the date or time", enough and (varies or is_year))
    timed = local is not None and any(
        _depends_on(values, key) and not _depends_on(main, key) for key in (local // 86400, local % 86400)
    )
    if 0 <= values.min() <= values.max() <= 1 and main.mean() >= 5:
        if _is_whole(values):
            # Contacts that came at random so often would sometimes come two in an interval.
            frequent = bool(rows * values.mean() ** 2 / 2 > 5)
            yield Finding(name, "holds only 0 and 1", varies and (timed or frequent))
        else:
            days = np.zeros(rows) if local is None else local // 86400
            whole = np.isclose(pd.Series(values).groupby(days).sum().median(), 1, atol=0.02)
            in_step = varies and np.allclose(values / values.sum(), main / main.sum(), rtol=0.02)
            yield Finding(name, "is a share", bool(in_step or (whole and enough)))
    if not varies and (enough or values[0] >= 120):
        yield Finding(name, "never changes")
    if timed and varies:
        yield Finding(name, "depends only on the date or the time of day")
    if rows >= _ROWS_FOR_A_PATTERN and varies and _rises(values) and not _rises(main):
        yield Finding(name, "only rises, like a running total")


def _sums(figures: Figures) -> Iterator[Finding]:
    for name, total in figures.items():
        others = [other for other in figures if other != name]
        sizes = {len(others), *((2, 3) if len(figures) <= _MOST_COMBINED else ())} - {1}
        for parts in (parts for size in sorted(sizes) for parts in combinations(others, size)):
            if total.sum() >= _FEW_CONTACTS and adds_up(total, [figures[part] for part in parts]):
                largest = max((figures[part] for part in parts), key=np.sum)
                enough = len(total) >= _ROWS_FOR_A_MATCH or largest.sum() > 0.75 * total.sum()
                # In a fixed split such as 50, 30 and 20, one class is the sum of the others.
                certain = enough and not in_proportion(largest, total)
                yield from (
                    Finding(part, f"is a part of {name!r}", certain, name) for part in parts if np.ptp(total)
                )
                return


def _bounds(figures: Figures) -> Iterator[Finding]:
    names = sorted(figures, key=lambda name: figures[name].sum())
    for triple in combinations(names if len(names) <= _MOST_COMBINED else (), 3):
        low, middle, high = (figures[name] for name in triple)
        if (
            middle.sum() < _FEW_CONTACTS
            or not np.ptp(middle)
            or (low > middle).any()
            or (middle > high).any()
        ):
            continue
        slack = 1 + 0.002 * middle
        # A lower bound stops at zero, and bounds on a logarithm are even as ratios.
        even = (abs(low + high - 2 * middle) <= slack) | (low == 0)
        if (low > 0).mean() > 0.5 and (even.all() or (abs(np.sqrt(abs(low * high)) - middle) <= slack).all()):
            # Three classes may be a fixed amount or a fixed share apart.
            certain = len(middle) >= _ROWS_FOR_A_PATTERN and bool(np.ptp(high - middle) > 2)
            certain = certain and not in_proportion(high, middle)
            yield from (
                Finding(name, f"is a bound round {triple[1]!r}", certain, triple[1]) for name in triple[::2]
            )


def _shadows(figures: Figures) -> Iterator[Finding]:
    for (name, values), (other, leader) in permutations(figures.items(), 2):
        if values.sum() <= leader.sum() and shadows(values, leader):
            yield Finding(name, f"follows {other!r} closely", leader=other)
        elif len(figures) <= _MOST_COMBINED and any(_repeats(values, leader, lag) for lag in _LAGS):
            yield Finding(name, f"repeats {other!r} from an earlier row")


def shadows(values: Floats, leader: Floats) -> bool:
    """Whether a column keeps too close to a larger one to be other contacts, as those answered do."""
    if leader.sum() < _FEW_CONTACTS or not np.ptp(leader) or not np.ptp(values):
        return False
    ratio, beneath = values.sum() / leader.sum(), bool((values <= leader).mean() >= 0.99)
    # Two forecasts of the same contacts, or a forecast and what came.
    alike = bool(np.quantile(abs(values - leader) / np.maximum(leader, 1), 0.9) < 0.08)
    if len(values) < _ROWS_FOR_A_PATTERN:
        return alike or (beneath and ratio >= 0.8 and _correlation(values, leader) > 0.8)
    rough = _roughness(leader) > np.sqrt(abs(np.median(leader)))
    # Two classes that arrive at random, on one daily pattern, give a scatter of about 1.
    scatter = np.var(values - ratio * leader) / (values.mean() * (1 + ratio))
    if ratio >= 0.75:
        low, high = sorted(map(_roughness, (values, leader)))
        unlike = _is_whole(values) != _is_whole(leader) or 3 * low < high
        return (
            scatter < 0.5
            or (alike and not rough)
            or ((beneath or unlike) and _correlation(values, leader) > 0.8)
        )
    # Smooth forecasts have no scatter, so closeness counts only where the leader is rough.
    # A headcount keeps to a small share of the volume more steadily than other contacts could.
    steady = scatter < 0.35 and len(values) >= 2 * _ROWS_FOR_A_PATTERN and values.mean() >= 3
    steady = steady and _is_whole(leader) and not in_proportion(values, leader)
    return rough and (steady or (ratio >= 0.45 and scatter < 0.5))


def _strangers(figures: Figures) -> Iterator[Finding]:
    """Columns that take no part in the busy and quiet times, as a handle time or a percentage does not."""
    patterned = [name for name, values in figures.items() if _persistence(values) > 0.5]
    leader = max(patterned, key=lambda name: figures[name].std(), default=None)
    if leader is None:
        return
    main = figures[leader]
    for name, values in figures.items():
        if name == leader or values.mean() < 5 or main.mean() < 5:
            continue
        swing = (values.std() / values.mean()) / (main.std() / main.mean())
        apart = _correlation(values, main) < 0.3
        if swing < 0.25 or (apart and (swing < 0.5 or _persistence(values) < 0.3)):
            yield Finding(name, f"does not rise and fall with {leader!r}", leader=leader)
        elif _is_whole(main) and not _is_whole(values) and not in_proportion(values, main):
            yield Finding(name, f"has fractions, unlike {leader!r}")


def adds_up(total: Floats, parts: list[Floats], tolerance: float = 0.002) -> bool:
    """Whether a column is the sum of others in nearly every row in which any has a figure."""
    added = np.sum(parts, axis=0)
    close = abs(total - added) <= tolerance * total + 0.02
    return bool(close[(total > 0) | (added > 0)].sum() > 0.8 * ((total > 0) | (added > 0)).sum())


def in_proportion(part: Floats, whole: Floats) -> bool:
    """Whether one column is a fixed share of another, but for rounding."""
    return bool((abs(part - whole * part.sum() / whole.sum()) <= 1.2).all())


def _depends_on(values: Floats, key: Ints) -> bool:
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    repeated = len(first) > 1 and len(key) - len(first) >= _ROWS_FOR_A_PATTERN
    return repeated and np.array_equal(values, values[first][group])


def _repeats(values: Floats, leader: Floats, lag: int) -> bool:
    if len(values) < lag + _ROWS_FOR_A_PATTERN or len(np.unique(leader[:-lag])) < 8:
        return False
    return bool((values[lag:] == leader[:-lag])[leader[:-lag] > 0][:500].mean() > 0.9)


def _rises(values: Floats) -> bool:
    return bool((np.diff(values) >= 0).mean() > 0.9 and (np.diff(values) > 0).mean() > 0.6)


def _roughness(values: Floats) -> float:
    return float(np.median(abs(np.diff(values, 2))))


def _is_whole(values: Floats) -> bool:
    return not (values % 1).any()


def _persistence(values: Floats) -> float:
    return _correlation(values[1:], values[:-1]) if len(values) >= _ROWS_FOR_A_PATTERN else 0.0


def _correlation(one: Floats, two: Floats) -> float:
    return float(np.corrcoef(one, two)[0, 1]) if np.ptp(one) and np.ptp(two) else 0.0
