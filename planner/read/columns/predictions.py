"""The columns that forecasting tools write: a prediction, with its bounds, quantiles and components."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from planner.read.cells import squash

# Prophet and statsmodels; Nixtla; R's forecast package and tidymodels.
_BOUND = re.compile(
    r"(?P<stem>.*?)[-_ .]*(?<![a-z])(?:(?:ci_|pi_|obs_ci_|conf_)?(?:lower|upper|lwr|upr)"
    r"(?:[-_ ]?(?:bound|ci|\d+))?"
    r"|(?:lo|hi)[-_ .]?\d\d(?:\.\d+)?|(?<=mean_)se|(?<=[-_])(?:lo|hi))"
)
# p10, q0.1, NHITS_ql0.1, TimeGPT-q-10, 0.1 or 10%. Classes may be called P1 or Q2, so a median must be there.
_QUANTILE = re.compile(
    r"(?P<stem>.*?)[-_ ]*(?:(?<![a-z])(?:p|q|ql|quantile|percentile)[-_ ]?|^(?=0\.|.*%))"
    r"(?P<level>0?\.\d+|\d\d?(?:\.\d+)?)%?"
)
_MEDIAN = re.compile(r"(?P<stem>.*?)[-_ ]*median")
_MEANS = ("mean", "predictedmean", "pointforecast", "predictions", "prediction")
NOT_MODELS = ("y", "index", "h", "horizon")
_SERIES_IDS = ("uniqueid", "itemid", "series")


@dataclass(frozen=True)
class Predictions:
    """The columns that may each be the prediction, and those that only show its spread."""

    points: tuple[int, ...] = ()
    spread: tuple[int, ...] = ()


def series_column(names: Mapping[int, str]) -> int | None:
    """The column that names each series, as `unique_id` does."""
    return next((place for place, name in names.items() if squash(name) in _SERIES_IDS), None)


def find_predictions(numeric: Mapping[int, str], headers: list[str]) -> Predictions:
    """`numeric` are the headers of the columns of numbers that may be volumes; `headers` are all."""
    names = {place: name.strip().lower() for place, name in numeric.items()}
    stems = {p: found["stem"] for p, name in names.items() if (found := _BOUND.fullmatch(name))}
    # A lone `Upper` may be a class.
    stems = stems if len(stems) > 1 or set(stems.values()) & set(names.values()) else {}
    medians = {p: found["stem"] for p, name in names.items() if (found := _MEDIAN.fullmatch(name))}
    quantiles = {p: found for p, name in names.items() if (found := _QUANTILE.fullmatch(name))}
    levels = {p: float(found["level"]) for p, found in quantiles.items()}
    middle = {p: quantiles[p]["stem"] for p, level in levels.items() if level in (0.5, 50)}
    means = [place for place, name in names.items() if squash(name) in _MEANS]
    centred = (
        middle or medians or means or any(found["stem"] in names.values() for found in quantiles.values())
    )
    if (centred and any(level < 1 or level > 50 for level in levels.values())) or (
        middle and len(names) == 1
    ):
        medians |= middle
        stems |= {place: found["stem"] for place, found in quantiles.items() if place not in middle}
    rest = {place: name for place, name in names.items() if place not in stems}
    points = [place for place, name in rest.items() if re.fullmatch(r"yhat1?|predicted_mean", name)]
    if points:
        return Predictions(tuple(points), tuple(stems))
    if not stems and len(levels) == 2 and sum(levels.values()) in (1, 100):
        return Predictions(tuple(levels))
    if stems:
        points = [place for place, name in rest.items() if place in means or name in stems.values()]
        points += [p for p, stem in medians.items() if not any(names[q] in (stem, "mean") for q in points)]
    if {"uniqueid", "ds"} <= set(map(squash, headers)):
        # Every other column is a model's, apart from the actuals and a distribution's parameters.
        others = [p for p, name in rest.items() if name not in NOT_MODELS and p not in points]
        models = tuple(f"{re.sub('-median$', '', rest[place])}-" for place in points)
        points += [place for place in others if not rest[place].startswith(models)]
    elif len(rest) == 1 and (stems or medians or means):
        points = list(rest)
    return Predictions(tuple(points), tuple(stems))
