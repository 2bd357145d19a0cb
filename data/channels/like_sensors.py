"""Choose among equally likely weather columns: average them if they agree, and otherwise ask."""

import numpy as np

from ..messages import Note, as_subject, quoted
from .candidates import UNCLEAR, Candidate
from .channel import AlignedColumns, Names, mean_of, quantile, rival_note
from .evidence import unexplained

# Two sensors agree if they typically differ by less in sunshine: a share for irradiance, else °C or m/s.
_AGREEMENT = {
    "poa_global": 0.06,
    "poa_rear": 0.4,
    "temp_air": 3.0,
    "temp_module": 7.0,
    "wind_speed": 1.5,
}
_BY_SHARE = ("poa_global", "poa_rear")
_TEST_ROLES = ("poa_global", "poa_rear", "temp_air", "wind_speed")  # used by the capacity test
MAX_RIVALS = 4


def _gap(role: str, aligned: AlignedColumns, one: Names, other: Names, share: float = 0.6) -> float:
    """The typical difference between two groups, over `_AGREEMENT`. NaN if unknown, as at night."""
    ours, theirs = (mean_of([aligned.values[name] for name in names]) for names in (one, other))
    gap = np.abs(ours - theirs)
    if role in _BY_SHARE:
        level = (ours + theirs) / 2
        bright = level > max(10, 0.3 * quantile(level, 0.99))
        gap = gap[bright] / level[bright]
    else:
        gap = aligned.in_sunshine(gap)
    return quantile(gap, share) / _AGREEMENT.get(role, 1e-9)


def is_one_kind(role: str, aligned: AlignedColumns, used: Names, other: str) -> bool:
    """Whether a sensor agrees with those in use at least 30 % of the time, even if it fails later."""
    return _gap(role, aligned, used, (other,), 0.3) <= 1


def best_fit_first(
    role: str, candidates: list[Candidate], aligned: AlignedColumns, power: str
) -> list[Candidate]:
    """Of equally likely names, put first one that explains power much better, as a forecast would not."""

    def misfit(candidate: Candidate) -> float:
        values = mean_of([aligned.values[name] for name in candidate.names])
        if role == "poa_global":
            return unexplained(aligned.values[power], values)
        if role in ("temp_air", "wind_speed") and aligned.poa is not None:
            return unexplained(aligned.values[power], aligned.poa, aligned.poa, values)
        return np.nan

    misfits = {c: misfit(c) for c in candidates if c.score == candidates[0].score}
    best = min(misfits, key=lambda candidate: misfits[candidate])
    if (
        misfits[best] < 0.8 * misfits[candidates[0]]
        and _gap(role, aligned, best.names, candidates[0].names) > 1
    ):
        return sorted(candidates, key=lambda candidate: candidate is not best)
    return candidates


def settle_sensors(
    role: str, candidates: list[Candidate], aligned: AlignedColumns, weighted: int
) -> tuple[Names, list[Note]]:
    """The columns to use, and notes. `candidates` has the likeliest first; `weighted` counts weights."""
    best = candidates[0]
    tied = [c.names for c in candidates if c.score == best.score]
    together = tuple(name for names in tied for name in names)
    if len(tied) > 1 and weighted == len(together):
        return together, []
    gaps = [_gap(role, aligned, best.names, names) for names in tied[1:]]
    alike = not any(gap > 1 for gap in gaps)
    averaged = best.score > UNCLEAR and role in _AGREEMENT and bool(gaps) and np.max(gaps) <= 1
    used = together if averaged else best.names
    lesser = [
        c.names
        for c in candidates
        if UNCLEAR < c.score < best.score and _gap(role, aligned, used, c.names) <= 1
    ]
    rivals = [names for names in (*tied, *lesser) if names != used][:MAX_RIVALS]
    if not rivals or (role not in _TEST_ROLES and alike):
        return used, []
    others = [name for names in rivals for name in names]
    if role not in _AGREEMENT:  # no fit reads it, so there is nothing to weigh
        return used, [
            Note("rival_columns", f"{as_subject(used)} used for {role}, not {quoted(others)}.")
        ]
    if not alike:
        text = (
            f"{as_subject(used)} used for {role}. {as_subject(others)} as likely by name, but the values "
            "differ. Choose one, or use them all."
        )
        return used, [rival_note(role, text, [used, *rivals, together], doubtful=True)]
    text = f"{as_subject(used)} used for {role}, but {quoted(others)} could be meant."
    if averaged:
        text = f"{quoted(used)} agree, and are averaged for {role}. One alone could be meant."
    return used, [rival_note(role, text, [used, *rivals], doubtful=False)]
