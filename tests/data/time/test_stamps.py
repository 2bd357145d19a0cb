"""Stamps as loggers and portals write them."""

import io

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from support import codes, mend_of, note, plant

from pvtempfit import service

CLEAN = plant(days=3, start="2024-06-14")
TIMES = CLEAN.index


def with_time(columns, frame=CLEAN):
    stamps = pd.DataFrame({name: list(cells) for name, cells in columns.items()})
    return pd.concat([stamps, frame.reset_index(drop=True)], axis=1).to_csv(index=False)


def spelled(form):
    return TIMES.strftime(form)


@pytest.mark.parametrize(
    "columns",
    [
        {"time": spelled("%Y%m%d:%H%M")},
        {"id": spelled("%Y%m%d%H%M%S")},
        {"a": spelled("%Y%m%d"), "b": spelled("%H%M%S")},
        {"Fecha": spelled("%Y%m%d"), "Hora": TIMES.hour * 10000 + TIMES.minute * 100},
        {"Year": TIMES.year, "DOY": TIMES.day_of_year, "hhmm": TIMES.hour * 100 + TIMES.minute},
        {"Year": TIMES.year, "Day": TIMES.day_of_year, "Hour": TIMES.hour, "Min": TIMES.minute},
        {"Date": spelled("%Y-%m-%d"), "Hour": TIMES.hour, "Minute": TIMES.minute},
        {"Jahr": TIMES.year, "Monat": TIMES.month, "Tag": TIMES.day, "Zeit": spelled("%H%M")},
        {"Period": spelled("%Y-%m-%dT%H:%M:%S.0/%Y-%m-%dT%H:%M:59.0")},
        {"Startup time": spelled("%Y-%m-%d 05:%M"), "Time": spelled("%Y-%m-%d %H:%M DST")},
        {"Time": spelled("%Y-%m-%d %H:%M (IST)")},
        {"Date": spelled("%Y-%m-%d"), "HR": TIMES.hour * 0 + 12, "Clock": spelled("%H:%M")},
    ],
    ids=" ".join,
)
def test_stamps_in_digits_and_with_suffixes(save, read, columns):
    assert list(read(save(with_time(columns))).index) == list(TIMES)


@pytest.mark.parametrize("study", [{}, {"time": {"zone": "Europe/Berlin"}}])
def test_only_the_stamps_marked_dst_are_an_hour_ahead(save, read, study):
    frame = plant(days=3, start="2024-10-26")
    local = frame.index.tz_localize("Etc/GMT-1").tz_convert("Europe/Berlin")
    stamps = [f"{time:%Y-%m-%d %H:%M}" + " DST" * bool(time.dst()) for time in local]
    found = read(save(with_time({"Time": stamps}, frame)), study)
    assert list(found.index.tz_localize(None)) == list(frame.index)


def test_no_other_column_stands_in_for_one_that_fails(save):
    columns = {"Time": spelled("%Y-%m-%d %H:%M XYZ"), "Received": spelled("%Y-%m-%d %H:%M")}
    path = save(with_time(columns))
    with pytest.raises(service.InputError, match=r'"Time" cannot be read.*XYZ') as refusal:
        service.inspect(path)
    assert service.inspect(path, refusal.value.mends[0].settings)["rows"] == len(TIMES)
    with pytest.raises(service.InputError, match="no file has that column"):
        service.inspect(save(CLEAN), {"time": {"column": "Clock"}})


def test_hourly_weather_at_half_past_marks_the_middle(save, read):
    frame = plant(days=3, step="1h")
    times = frame.index
    fields = {"Year": times.year, "Month": times.month, "Day": times.day, "Hour": times.hour}
    assert list(read(save(with_time(fields | {"Minute": times.minute + 30}, frame))).index) == [
        *times
    ]
    path = save(frame.shift(freq="30min"))
    assert read(path).index[0].minute == 30
    assert list(read(path, mend_of(service.inspect(path), "stamp_middle")).index) == list(times)


@pytest.mark.parametrize("form", ["%Y-{}-{} %H:%M", "{}/{}/%Y %H:%M"])
def test_dates_swapped_on_the_first_twelve_days_are_offered_back(save, read, form):
    frame = plant(days=25, step="1h", start="2024-06-05")
    stamps = [
        t.strftime(form.format(*["%m", "%d"][:: 1 if t.day > 12 else -1])) for t in frame.index
    ]
    path = save(with_time({"Time": stamps}, frame))
    found = service.inspect(path)
    assert "2024-05-06 is 2024-06-05" in note(found, "swapped_dates")[0]
    assert list(read(path, mend_of(found, "swapped_dates")).index) == list(frame.index)


def test_scattered_days_are_not_called_swapped(save):
    year = plant(days=365, step="1h", start="2023-01-01")
    for days in (year.index.day.isin([1, 15]), year.index.day_of_year % 45 < 3):
        assert "swapped_dates" not in codes(service.inspect(save(year[days])))


def test_a_header_settles_the_date_order(save, read):
    day = plant(days=1, start="2024-03-09")
    text = with_time({"dd.MM.yyyy HH:mm": day.index.strftime("%d.%m.%Y %H:%M")}, day)
    assert read(save(text)).index[0] == day.index[0]


@pytest.mark.parametrize(("later", "start"), [(2019, "2019-04-01"), (2011, "1990-01-01")])
def test_a_year_listed_from_january_with_24_00_loses_no_hour(save, read, later, start):
    frame = plant(days=365, step="1h", start="2023-01-01")
    times = frame.index
    years = [2020 if month < 4 else later for month in times.month]
    fields = {"Year": years, "Month": times.month, "Day": times.day, "Hour": times.hour + 1}
    found = read(save(with_time(fields, frame)))
    assert len(found) == 8760 and found.index[0] == pd.Timestamp(start)


@pytest.mark.parametrize("formatted", [True, False])
def test_a_1904_workbook(save, read, formatted):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Time", *CLEAN])
    for time, *values in CLEAN.itertuples():
        serial = (time - pd.Timestamp("1904-01-01")) / pd.Timedelta(days=1)
        book.active.append([time.to_pydatetime() if formatted else serial, *values])
    book.save(stream)
    assert list(read(save(stream.getvalue(), "mac.xlsx")).index) == list(TIMES)


def test_a_parquet_files_named_zone_gives_standard_time_in_summer(save, read):
    local = CLEAN.tz_localize("Etc/GMT+7").tz_convert("America/Denver")
    found = read(save(local.to_parquet(), "summer.parquet"))
    assert list(found.index.tz_localize(None)) == list(TIMES)


@pytest.mark.parametrize("value", ['"30/06/2024"', "30.06.2024", "20240630", '"June 30, 2024"'])
def test_a_date_in_a_study_that_is_not_iso_gets_an_example(save, value):
    with pytest.raises(service.InputError, match="such as 2024-06-30"):
        service.inspect(save(CLEAN), save(f"[intervals]\nstart = {value}\n", "study.toml"))


def test_a_study_that_its_code_page_breaks_is_told_to_use_utf_8(save):
    with pytest.raises(service.InputError, match="Save it as UTF-8"):
        service.inspect(save(CLEAN), save('[site]\nname = "表示"\n'.encode("cp932"), "study.toml"))


def test_a_title_may_say_that_stamps_mark_the_end_and_a_footer_is_no_fault(save, read):
    rows = CLEAN.shift(freq="15min").to_csv()
    path = save(f"Averaging Method: End of Period\n\n{rows}\nCopyright,2001-2021\n")
    assert list(read(path).index) == list(TIMES)
    assert not codes(service.inspect(path), "warning")
