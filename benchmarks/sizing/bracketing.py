"""The sizes to try if none are given: out from the instance's fleet, then in on the answers."""

import pandas as pd

from ...instances import Instance
from ...instances.support import limits
from .answer import NEARLY, Answer

_MOST_SIZES = 14
# Two sizes this close, as a share of the larger, need none between them.
_CLOSE = 0.05
# A fleet twice as large that serves fewer more riders than this share has run out of work.
_LEAST_GAIN = 0.01


def first_sizes(instance: Instance) -> list[int]:
    fleet = len(instance.vehicles)
    return sorted({max(1, fleet // 2), fleet, min(2 * fleet, _largest(instance))})


def further_sizes(answer: Answer) -> list[int]:
    """None once each answer lies between two sizes that are close."""
    tried = answer.rows(True).index.tolist()
    wanted = []
    if any(_is_gaining(answer, pooled) for pooled in (True, False)):
        wanted.append(min(2 * tried[-1], _largest(answer.instance)))
    for size in filter(None, _answers(answer)):
        below = max((each for each in tried if each < size), default=0)
        if size - below > _CLOSE * size:
            wanted.append((below + size + 1) // 2)
    if best := answer.most_profitable(True):
        # Where vehicles are alike, those that the best plan uses earn as much by themselves.
        wanted.append(max(1, int(answer.rows(True)["vehicles_used"][best])))
    new = [size for size in dict.fromkeys(wanted) if size not in tried]
    return sorted(new[: max(0, _MOST_SIZES - len(tried))])


def _answers(answer: Answer) -> list[int | None]:
    """Where nothing is charged for a vehicle, the very best profit mostly marks a lucky search."""
    return [
        answer.smallest_serving(True),
        answer.smallest_serving(False),
        answer.most_profitable(True, NEARLY),
    ]


def _is_gaining(answer: Answer, pooled: bool) -> bool:
    """Whether the largest fleet lacks a plan, or is clearly better than one of half its size."""
    rows = answer.rows(pooled)
    largest, smaller = rows.iloc[-1], rows[2 * rows.index <= rows.index[-1]]
    if pd.isna(largest["profit"]):
        return largest["status"] in ("infeasible", "unknown")
    if smaller.empty or pd.isna((half := smaller.iloc[-1])["profit"]):
        return largest["vehicles_used"] == rows.index[-1]
    serves_more = largest["servable_share"] > half["servable_share"] + _LEAST_GAIN
    earns_more = largest["profit"] > half["profit"] + NEARLY * abs(largest["profit"])
    # A fleet that leaves most of its added vehicles unused has enough of them.
    is_busy = 4 * largest["vehicles_used"] > 3 * rows.index[-1]
    return (serves_more and answer.smallest_serving(pooled) is None) or (earns_more and is_busy)


def _largest(instance: Instance) -> int:
    """A vehicle for each request, unless the instance has more."""
    return min(max(len(instance.requests), len(instance.vehicles)), limits.VEHICLES)
