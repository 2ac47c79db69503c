"""The geometry of a chart of rates with their intervals. templates/chart.svg draws it.

Along numbers or dates, each query is a line in a band. Along any other field, each value has a row, so that its name
can be read however long it is, and each query a dot with a bar.
"""

import math
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

# Most are Okabe and Ito's, which the colour-blind can tell apart. Dashes do the same in black and white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b", "#333333", "#56b4e9", "#7b3294")
_DASHES = ("", "7 3", "2 3", "10 3 2 3")
_WIDTH = 900
_PLOT_HEIGHT = 320
_MARGIN = 24
_CHARACTER = 7.4  # the width of one, roughly
_TEXT_LINE = 22
_LONGEST_LABEL = 40  # characters
_SWATCH = 36  # of the legend, with the space after it
_RATE_TICKS = 6
_ROOM_FOR_INTERVALS = 2  # the axis goes about so many times as far as the highest rate, at most
_MOST_DOTTED_POINTS = 300
_DOT_STEP = 9  # between the dots of one row


class Point(NamedTuple):
    """One query's rate at one value of the field."""

    series: str
    value: str
    rate: float
    low: float
    high: float
    hits: int
    link: str


class Label(NamedTuple):
    """A text at a place."""

    text: str
    x: float
    y: float
    anchor: str = "middle"


class Dot(NamedTuple):
    """A point at its place."""

    point: Point
    x: float
    y: float


@dataclass
class Series:
    """All that is drawn of one query. The last three are SVG paths."""

    name: Label
    colour: str
    dashes: str
    dots: list[Dot] = field(default_factory=list)
    line: str = ""
    band: str = ""
    bars: str = ""


@dataclass
class Chart:
    """A chart, ready to be drawn."""

    caption: Label
    series: list[Series]
    labels: list[Label] = field(default_factory=list)
    grid: str = ""  # an SVG path
    width: int = _WIDTH
    height: float = 0


class _Scale(NamedTuple):
    """Takes numbers from `least` to `most` to places from `start` to `end`."""

    least: float
    most: float
    start: float
    end: float

    def __call__(self, number: float) -> float:
        share = (number - self.least) / (self.most - self.least) if self.most > self.least else 0.5
        return round(self.start + share * (self.end - self.start), 1)


def _round_step(span: float, steps: float) -> float:
    """Return 1, 2 or 5 times a power of ten: the least of which so many steps cover a span."""
    power = 10.0 ** math.floor(math.log10(span / steps))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor * steps >= span)


def _rate_ticks(points: list[Point]) -> list[float]:
    """Return round rates from 0, past every interval unless that would flatten the rates themselves."""
    highest = max(point.high for point in points)
    most = min(highest, _ROOM_FOR_INTERVALS * max(point.rate for point in points)) or highest
    step = _round_step(most, _RATE_TICKS)
    return [step * number for number in range(math.ceil(most / step) + 1)]


def _rate_text(rate: float) -> str:
    return f"{rate:,.10g}"


def _short(text: str) -> str:
    return text if cell_len(text) <= _LONGEST_LABEL else set_cell_size(text, _LONGEST_LABEL - 1) + "…"


def _width_of(texts: list[str]) -> float:
    return _CHARACTER * max(map(cell_len, texts))


def _with_legend(names: list[str], caption: str) -> Chart:
    """Return a chart that has only its caption and its legend, and is as high as those."""
    chart = Chart(Label(caption, _MARGIN, _TEXT_LINE, "start"), [], height=2.2 * _TEXT_LINE)
    x = float(_MARGIN)
    for number, name in enumerate(map(_short, names)):
        if x + _SWATCH + _width_of([name]) > _WIDTH:
            x = _MARGIN
            chart.height += _TEXT_LINE
        label = Label(name, x + _SWATCH, chart.height, "start")
        chart.series.append(Series(label, COLOURS[number], _DASHES[number % len(_DASHES)]))
        x += _SWATCH + _width_of([name]) + _MARGIN
    chart.height += _TEXT_LINE
    return chart


def _axis_labels(values: list[str], places: list[float], x_of: _Scale, y: float) -> list[Label]:
    """Return as many labels as have room: round ones for whole numbers, and else some of the values themselves."""
    room = _width_of(values) + _MARGIN
    are_crowded = any(x_of(after) - x_of(before) < room for before, after in pairwise(places))
    are_whole_numbers = values == [f"{place:.0f}" for place in places]
    if are_crowded and are_whole_numbers:
        step = max(1, int(_round_step(x_of.most - x_of.least, (x_of.end - x_of.start) / room)))
        numbers = range(math.ceil(x_of.least / step) * step, int(x_of.most) + 1, step)
        return [Label(str(number), x_of(number), y) for number in numbers]
    labels: list[Label] = []
    for value, place in zip(values, places, strict=True):
        if not labels or x_of(place) - labels[-1].x >= room:
            labels.append(Label(value, x_of(place), y))
    return labels


def _path(places: list[tuple[float, float]]) -> str:
    return "M" + "L".join(f"{x} {y}" for x, y in places)


def _draw_lines(chart: Chart, by_series: list[list[Point]], places: list[float], ticks: list[float]) -> None:
    values = [_short(point.value) for point in by_series[0]]
    left = _MARGIN + _width_of(list(map(_rate_text, ticks)))
    inset = max(_MARGIN, _width_of(values) / 2)
    x_of = _Scale(places[0], places[-1], left + inset, _WIDTH - _MARGIN - inset)
    y_of = _Scale(0, ticks[-1], chart.height + _PLOT_HEIGHT, chart.height)
    chart.grid = "".join(f"M{left} {y_of(tick)}H{_WIDTH - _MARGIN}" for tick in ticks)
    chart.labels = [Label(_rate_text(tick), left - 8, y_of(tick) + 4, "end") for tick in ticks]
    axis_labels = _axis_labels(values, places, x_of, y_of(0) + _TEXT_LINE)
    chart.grid += "".join(f"M{label.x} {y_of(0)}v6" for label in axis_labels)
    chart.labels += axis_labels
    xs = [x_of(place) for place in places]
    for series, points in zip(chart.series, by_series, strict=True):
        lows = [(x, y_of(point.low)) for x, point in zip(xs, points, strict=True)]
        highs = [(x, y_of(min(point.high, ticks[-1]))) for x, point in zip(xs, points, strict=True)]
        dots = [Dot(point, x, y_of(point.rate)) for x, point in zip(xs, points, strict=True)]
        series.band = _path([*highs, *reversed(lows)]) + "Z"
        series.line = _path([(dot.x, dot.y) for dot in dots])
        series.dots = dots if len(dots) <= _MOST_DOTTED_POINTS else []
    chart.height += _PLOT_HEIGHT + 1.6 * _TEXT_LINE


def _draw_rows(chart: Chart, by_series: list[list[Point]], ticks: list[float]) -> None:
    values = [_short(point.value) for point in by_series[0]]
    left = _MARGIN + _width_of(values) + 8
    x_of = _Scale(0, ticks[-1], left, _WIDTH - 2 * _MARGIN)
    row_height = _TEXT_LINE + _DOT_STEP * (len(by_series) - 1)
    top = chart.height + _TEXT_LINE / 2
    bottom = top + row_height * len(values)
    middles = [top + row_height * (row + 0.5) for row in range(len(values))]
    chart.grid = "".join(f"M{x_of(tick)} {top}V{bottom}" for tick in ticks)
    chart.grid += "".join(f"M{left} {top + row_height * row}H{x_of.end}" for row in range(len(values) + 1))
    chart.labels = [Label(_rate_text(tick), x_of(tick), y) for tick in ticks for y in (top - 6, bottom + 16)]
    chart.labels += [Label(value, left - 10, y + 4, "end") for value, y in zip(values, middles, strict=True)]
    for number, (series, points) in enumerate(zip(chart.series, by_series, strict=True)):
        shift = _DOT_STEP * (number - (len(by_series) - 1) / 2)
        series.dots = [Dot(point, x_of(point.rate), y + shift) for point, y in zip(points, middles, strict=True)]
        bars = (f"M{x_of(dot.point.low)} {dot.y}H{x_of(min(dot.point.high, ticks[-1]))}" for dot in series.dots)
        series.bars = "".join(bars)
    chart.height = bottom + 1.4 * _TEXT_LINE


def chart(points: list[Point], places: list[float] | None, caption: str) -> Chart:
    """Lay out some series, each of which has a point for every value in order. `places` are the values as numbers."""
    by_series = [list(own) for _, own in groupby(points, lambda point: point.series)]
    ticks = _rate_ticks(points)
    if any(point.high > ticks[-1] for point in points):
        caption += f", cut at {_rate_text(ticks[-1])}"
    drawn = _with_legend([own[0].series for own in by_series], caption)
    if places is not None and len(places) > 1:
        _draw_lines(drawn, by_series, places, ticks)
    else:
        _draw_rows(drawn, by_series, ticks)
    return drawn
