"""Say on which clock the study's exclusions and hours are read, and which exclusions miss the data."""

from collections.abc import Iterator
from datetime import datetime, tzinfo

from ...data.messages import Mend, Note, day_text, listing
from ...data.table import Table
from ...data.time.zones import parse_zone, zone_text
from ...models.spans import DAY
from ..samples.sample_filters import spans_of_exclusion
from ..settings.procedure import Exclusion
from ..settings.study import Study
from .clocks import has_written_offsets, nearby_offsets
from .given import Given
from .registry import check


def _times_of_day(study: Study) -> list[datetime]:
    """The exclusions' times. Bare dates are skipped: midnight is dark on any clock near the plant's."""
    return [
        datetime.fromisoformat(text)
        for exclusion in study.exclusions
        for text in (exclusion.start, exclusion.end)
        if len(text) > 10 or exclusion.daily
    ]


def _stated_zones(study: Study) -> list[str]:
    return [zone for zone in (study.time.zone, *(f.zone for f in study.files.values())) if zone]


def _answer(zone: str) -> Mend:
    return Mend(f"They are in {zone}", {"time": {"exclusion_zone": zone}})


def _under_utc(table: Table, study: Study, subject: str, clock: str) -> Note:
    # A zone leaves stamps with written offsets where they are; it would move any others.
    if has_written_offsets(table) and not _stated_zones(study):
        zones = [zone_text(offset) for offset in nearby_offsets(table, study) if offset]
        mends = [Mend(f"They are in {zone}", {"time": {"zone": zone}}) for zone in zones]
        utc = Mend("They are in UTC", {"time": {"zone": "UTC", "exclusion_zone": "UTC"}})
        mends, setting = [*mends, utc], "time.zone"
    else:
        offsets = dict.fromkeys([*nearby_offsets(table, study), 0])
        mends, setting = [_answer(zone_text(offset)) for offset in offsets], "time.exclusion_zone"
    text = (
        f"The stamps are in UTC, and the study does not say which clock its {subject} are on. "
        f"They were read on {clock}. Choose their clock, or state it as {setting}."
    )
    return Note("exclusion_clock", text, "error", tuple(mends), cause="reading")


def _in_summer(moment: datetime, zone: tzinfo) -> bool:
    return bool(moment.replace(tzinfo=zone).dst())


def _under_daylight_saving(table: Table, study: Study, naive: list[datetime]) -> Iterator[Note]:
    standard = table.utc_offset or 0
    summer = [z for z in _stated_zones(study) if any(_in_summer(t, parse_zone(z)) for t in naive)]
    if not _stated_zones(study) and any(note.code == "daylight_saving" for note in table.notes):
        summer = [zone_text(standard + 3600)]
    if summer:
        text = (
            "The data's clock follows daylight saving, but the exclusions were read in standard "
            f"time ({zone_text(standard)}). If they are in summer time, they are an hour late."
        )
        mends = _answer(summer[0]), _answer(zone_text(standard))
        yield Note("exclusion_clock", text, "warning", mends)


def _without_data_zone(study: Study, times: list[datetime]) -> Iterator[Note]:
    """An error if the exclusions have a zone but the data has none, so they cannot be converted."""
    offsets = {round(gap.total_seconds()) for t in times if (gap := t.utcoffset()) is not None}
    zones = [zone_text(offset) for offset in sorted(offsets)] or [study.time.exclusion_zone or ""]
    if times and zones[0]:
        text = (
            f"Exclusions are written in {zones[0]}, but the data's zone is not known. They were "
            "read as if the stamps were on that clock too. Set time.zone."
        )
        mends = tuple(Mend(f"The stamps are in {z}", {"time": {"zone": z}}) for z in zones[:2])
        yield Note("exclusion_clock", text, "error", mends, cause="reading")


@check(
    "samples",
    {
        "exclusion_clock": (
            "choice",
            "it is not certain on which clock the exclusions or hours are",
        ),
        "study_clock": ("choice", "the clock on which they were read"),
    },
    settings=("time", "files", "site.longitude", "filters.first_hour", "filters.last_hour"),
)
def exclusion_clock(given: Given) -> list[Note]:
    table, study = given.table, given.study
    times, zone = _times_of_day(study), study.time.exclusion_zone
    naive = [moment for moment in times if moment.tzinfo is None and not zone]
    hours = study.filters.first_hour is not None or study.filters.last_hour is not None
    if table.utc_offset is None:
        clock, doubts = "the clock of the stamps", list(_without_data_zone(study, times))
    else:
        clock, doubts = zone_text(table.utc_offset), []
        unsettled = table.stamped_in_utc and (table.utc_offset or not _stated_zones(study))
        open_hours = hours and has_written_offsets(table) and not _stated_zones(study)
        if unsettled and (naive or open_hours):
            doubts = [_under_utc(table, study, "exclusions" if naive else "hours", clock)]
        elif naive:
            doubts = list(_under_daylight_saving(table, study, naive))
    sentences = []
    if study.exclusions and not doubts:
        sentences.append(f"Exclusions are read on {zone or clock}, unless they give an offset.")
    if hours:
        sentences.append(f"The hours of the day are read on {clock}.")
    return [*doubts, Note("study_clock", " ".join(sentences))] if sentences else doubts


@check("samples", {"idle_exclusion": ("choice", "an exclusion lies wholly outside the data")})
def idle_exclusions(given: Given) -> Iterator[Note]:
    first, last = given.starts[0], given.starts[-1]

    def touches_the_data(entry: Exclusion) -> bool:
        spans = spans_of_exclusion(entry, given.table, given.study)
        return any(start < last + given.table.step and end > first for start, end in spans)

    if idle := [entry for entry in given.study.exclusions if not touches_the_data(entry)]:
        text = (
            "Nothing is excluded from {ranges}, because the data runs from {first} to {last}. "
            "Check the dates of the exclusion."
        )
        values = {"first": day_text(first // DAY), "last": day_text(last // DAY)}
        values["ranges"] = listing([f"{entry.start} to {entry.end}" for entry in idle])
        yield Note("idle_exclusion", text, "warning", values=values)
