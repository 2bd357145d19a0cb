"""Decide between day first and month first from a whole column of dates."""

import itertools
from dataclasses import dataclass
from datetime import date

import numpy as np

from .spellings import Date

_EPOCH = date(1970, 1, 1).toordinal()
MAX_SPELLINGS = 4
MIN_SWAP_JUMPS = 2


@dataclass(frozen=True)
class DateOrder:
    """One way to read a column of dates: which spellings are day first, and the resulting days."""

    day_first: frozenset[str]
    days: np.ndarray  # since 1970, one per distinct date; NaN where there is no such date


def _day_number(parsed: Date | None, day_first: frozenset[str]) -> float:
    if parsed is None:
        return np.nan
    month, day = parsed.first, parsed.second
    if parsed.spelling in day_first:
        month, day = day, month
    try:
        return date(parsed.year, month, day).toordinal() - _EPOCH
    except ValueError:
        return np.nan


def possible_orders(dates: list[Date | None], stated: str | None) -> list[DateOrder]:
    """The distinct ways to read the dates that leave the fewest impossible ones."""
    known = [parsed for parsed in dates if parsed]
    spellings = sorted({parsed.spelling for parsed in known} - {""})
    if stated or len(spellings) > MAX_SPELLINGS:
        day_firsts = [stated == "day_first"] if stated else [False, True]
        choices = [frozenset(spellings if day_first else ()) for day_first in day_firsts]
    else:
        masks = itertools.product((False, True), repeat=len(spellings))
        choices = [frozenset(itertools.compress(spellings, mask)) for mask in masks]
    # Excel converts the dates that it can, with day and month swapped, and leaves the rest as
    # text: so converted dates that never pass the 12th may be the wrong way round.
    converted = [parsed for parsed in known if not parsed.spelling]
    if spellings and converted and all(parsed.second <= 12 for parsed in converted):
        choices += [choice | {""} for choice in choices]
    distinct: dict[bytes, DateOrder] = {}
    for choice in choices:
        days = np.array([_day_number(parsed, choice) for parsed in dates], dtype=float)
        distinct.setdefault(days.tobytes(), DateOrder(choice, days))
    fewest = min(np.isnan(order.days).sum() for order in distinct.values())
    return [order for order in distinct.values() if np.isnan(order.days).sum() == fewest]


def most_continuous(orders: list[DateOrder], sequence: np.ndarray) -> DateOrder | None:
    """The order that leaves clearly the fewest gaps and jumps between days, or None.

    `sequence` indexes the distinct dates in the order of the rows.
    """

    def breaks(order: DateOrder) -> tuple[int, int]:
        days = order.days[sequence]
        days = days[~np.isnan(days)]
        return int((np.diff(np.unique(days)) > 1).sum()), int((np.abs(np.diff(days)) > 1).sum())

    best, runner_up = sorted(orders, key=breaks)[:2]
    (gaps, jumps), (other_gaps, other_jumps) = breaks(best), breaks(runner_up)
    if 2 * gaps < other_gaps or (gaps == other_gaps and 2 * jumps < other_jumps):
        return best
    return None


def contradiction(dates: list[Date | None]) -> tuple[int, int] | None:
    """Positions of two dates of one spelling, one surely day first and one surely month first."""
    seen: dict[tuple[str, bool], int] = {}
    for position, parsed in enumerate(dates):
        if parsed is None or not parsed.spelling:
            continue
        low, high = sorted((parsed.first, parsed.second))
        if 1 <= low <= 12 < high <= 31:
            day_first = parsed.first > 12
            seen.setdefault((parsed.spelling, day_first), position)
            if (parsed.spelling, not day_first) in seen:
                return seen[parsed.spelling, not day_first], position
    return None


def _swapped(day: int) -> int:
    when = date.fromordinal(day + _EPOCH)
    return date(when.year, when.day, when.month).toordinal() - _EPOCH if when.day <= 12 else day


def unswapped_days(days: np.ndarray, in_order: bool) -> np.ndarray | None:
    """The days with day and month exchanged on days 1 to 12; None unless that clearly closes gaps.

    A program that expects the other order swaps the dates that it can, and leaves the rest alone.
    `in_order` means that the rows come from one file, so jumps in their sequence count too.
    """
    firsts = np.flatnonzero(np.r_[True, days[1:] != days[:-1]] & ~np.isnan(days))
    distinct, sequence = np.unique(days[firsts], return_inverse=True)
    if (np.abs(np.diff(days[firsts])) > 20).sum() < MIN_SWAP_JUMPS:
        return None
    swapped = np.array([_swapped(int(day)) for day in distinct], dtype=float)
    if all(date.fromordinal(int(day) + _EPOCH).day <= 12 for day in distinct) and len(swapped) < 6:
        return None  # a few monthly visits look the same
    orders = [DateOrder(frozenset(), distinct), DateOrder(frozenset({""}), swapped)]
    if most_continuous(orders, sequence if in_order else np.unique(sequence)) is not orders[1]:
        return None
    return np.where(np.isnan(days), np.nan, swapped[distinct.searchsorted(days) % len(swapped)])
