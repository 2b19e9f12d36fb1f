"""Where a vehicle idles, so that its riders are aboard for the least time in total.

All shortest schedules of a route idle equally long, but a minute of it costs a minute for each
rider aboard. `schedule` says what a lag is.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import accumulate

from .idling_flow import lags_by_flow
from .ride_limits import Span, hasten_dropoffs

_ROUNDING = 1e-9


def spare_riders(
    earliest: Sequence[float], ceilings: Sequence[float], spans: Sequence[Span]
) -> list[float]:
    """From the earliest of the shortest schedules, the earliest with the least time aboard."""
    lags = list(earliest)
    for first, last, riders in _stretches(spans):
        # A stretch gains nothing by ending later, so it never holds up the next.
        end = lags[last]
        if lags[first] < end:
            start = min(ceilings[first], end)
            lows = [max(lag, start) for lag in lags[first : last + 1]]
            highs = [min(ceiling, end) for ceiling in ceilings[first : last + 1]]
            own = [Span(p - first, d - first, allowance) for p, d, allowance in riders]
            lags[first : last + 1] = _best_lags(lows, highs, own)
    return lags


def _stretches(spans: Sequence[Span]) -> Iterator[tuple[int, int, list[Span]]]:
    """The first call, last call and riders of each stretch on which somebody is always aboard."""
    riders: list[Span] = []
    last = -1
    for span in sorted(spans):
        if riders and span.pickup > last:
            yield riders[0].pickup, last, riders
            riders = []
        riders.append(span)
        last = max(last, span.dropoff)
    if riders:
        yield riders[0].pickup, last, riders


def _best_lags(lows: list[float], highs: list[float], spans: list[Span]) -> list[float]:
    # A ride that is too long already stays as long as it is.
    spans = [Span(p, d, max(allowance, lows[d] - lows[p])) for p, d, allowance in spans]
    highs = hasten_dropoffs(lows, highs, spans)
    lags = _idle_where_emptiest(lows, highs, spans)
    if all(lags[d] - lags[p] - allowance <= _ROUNDING for p, d, allowance in spans):
        return lags
    return lags_by_flow(lows, highs, spans)


def _idle_where_emptiest(lows: list[float], highs: list[float], spans: list[Span]) -> list[float]:
    """The best lags if ride limits are left aside, in one pass.

    The lag passes each level on one of the legs whose two ends allow that. Those legs form a
    window that slides along the route, and the last of its emptiest legs is taken.
    """
    changes = [0] * len(lows)
    for span in spans:
        changes[span.pickup], changes[span.dropoff] = 1, -1
    aboard_before = [0, *accumulate(changes)]
    lags, level = [lows[0]], lows[0]
    # Each by the call that it leads to, the emptiest first.
    legs: deque[int] = deque()
    for call in range(1, len(lows)):
        while legs and aboard_before[legs[-1]] >= aboard_before[call]:
            legs.pop()
        legs.append(call)
        while level < lows[call]:
            while highs[legs[0]] <= level:
                legs.popleft()
            lags += [level] * (legs[0] - len(lags))
            level = min(highs[legs[0]], lows[call])
    return lags + [level] * (len(lows) - len(lags))
