"""A file as people really save it gives the same table as a clean one."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import codes, note, plant

from pvtempfit import service
from pvtempfit.data import limits
from pvtempfit.data.formats import delimited

CLEAN = plant(days=5, step="1h", start="2024-03-11")
STAMPS = [
    "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M",
    "%d-%b-%y %H:%M", "%B %d, %Y %I:%M %p", "%Y/%m/%d %H:%M", "%Y%m%d%H%M", "%a %b %d %H:%M:%S %Y",
    "%Y-%m-%d %H:%M:%S.000", "%H:%M %d/%m/%Y", "%Y%m%dT%H%M%S",
]  # fmt: skip
several = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])


def assert_same(found, wanted=CLEAN):
    assert list(found.columns) == ["poa_global", "temp_air", "wind_speed", "power"]
    assert list(found.index) == list(wanted.index)
    np.testing.assert_allclose(found, wanted, atol=1e-6)


def restamped(stamps, frame=CLEAN):
    return frame.set_axis(pd.Index(stamps, name="Timestamp"))


@pytest.mark.slow
@several
@given(
    stamp=st.sampled_from(STAMPS),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    extras=st.sets(
        st.sampled_from(["title", "blank", "footer", "counter", "units", "shuffle", "pad", "trail"])
    ),
)
def test_any_resaved_copy_gives_the_same_table(
    save, read, stamp, marks, encoding, line_end, case, extras
):
    separator, decimal = marks
    frame = restamped(CLEAN.index.strftime(stamp)).reset_index()
    frame = frame.sample(frac=1, random_state=0) if "shuffle" in extras else frame
    if "counter" in extras:
        frame.insert(0, "#", range(len(frame)))
    header, *rows = frame.to_csv(sep=separator, decimal=decimal, index=False).splitlines()
    names = [name.partition(" (") for name in case(header).split(separator)]
    split = [separator.join(part[n].strip(")") for part in names) for n in (0, 2)]
    lines = (split if "units" in extras else [case(header)]) + rows
    if "pad" in extras and '"' not in rows[0]:
        lines = [line.replace(separator, f" {separator} ") for line in lines]
    if "trail" in extras:
        lines = [line + separator for line in lines]
    if "blank" in extras:
        lines[40:40] = ["", separator * 4]
    if "title" in extras:
        lines[:0] = [
            "Plant export",
            f"Created{separator}2024-04-01 10:00",
            f"Rating{separator}100",
            "",
        ]
    if "footer" in extras:
        lines += ["", f"Total{separator}12{separator}13", "End of report"]
    assert_same(read(save(line_end.join([*lines, ""]).encode(encoding))))


@pytest.mark.parametrize("form", ["xlsx", "parquet", "gz", "zip", "folder"])
def test_containers(tmp_path, save, read, form):
    path = tmp_path / f"plant.{form}"
    if form == "xlsx":
        with pd.ExcelWriter(path) as book:
            pd.DataFrame({"About": ["nothing"]}).to_excel(book, sheet_name="Notes")
            CLEAN.to_excel(book, sheet_name="Data", startrow=2, startcol=1)
    elif form == "parquet":
        CLEAN.to_parquet(path)
    elif form == "gz":
        path.write_bytes(gzip.compress(CLEAN.to_csv().encode()))
    else:
        members = {f"a/b/{day}.csv": rows.to_csv() for day, rows in CLEAN.groupby(CLEAN.index.date)}
        members |= {
            "a/readme.txt": "Data for March",
            "__MACOSX/._x.csv": "\0\0",
            "logo.png": "\0\1\2\3",
        }
        with zipfile.ZipFile(path if form == "zip" else io.BytesIO(), "w") as archive:
            for name, text in members.items():
                archive.writestr(name, text)
                save(text, f"unpacked/{name}")
        path = path if form == "zip" else tmp_path / "unpacked"
        assert "2 files" in note(service.inspect(path), "stray_files")[0]
    assert_same(read(path))


def test_a_file_larger_than_one_block(save, read, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 701)
    frame = CLEAN.assign(Remark='two\nlines, "quoted"')
    assert_same(read(save(frame.to_csv().encode("utf-16"))))


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "'."])
def test_thousands_marks(save, read, marks):
    spell = str.maketrans(",.", marks)
    watts = [f"{1000 * value:,.1f}".translate(spell) for value in CLEAN["Power (kW)"]]
    frame = CLEAN.drop(columns="Power (kW)").assign(**{"Power (W)": watts})
    assert_same(read(save(frame, sep=";", decimal=marks[1])))


def test_a_mark_that_could_be_either_is_asked_about(save, read):
    path = save("Time;Power (W)\n2024-01-01 10:00;1.234\n2024-01-01 11:00;2.500\n")
    with pytest.raises(service.InputError, match=r'"1\.234".*ambiguous'):
        read(path)
    assert list(read(path, {"input": {"decimal": ","}})["power"]) == pytest.approx([1.234, 2.5])


def test_numeric_and_split_stamps(save, read):
    seconds = (CLEAN.index - pd.Timestamp(0)).total_seconds()
    for stamps in (
        seconds.astype(int),
        seconds.astype(int) * 1000,
        (seconds / 86400 + 25569).round(8),
    ):
        assert_same(read(save(restamped(stamps))))
    at = CLEAN.index
    for parts in (
        {"Date": at.strftime("%d/%m/%Y"), "Time": at.strftime("%H:%M")},
        {"Time": at.strftime("%I:%M %p"), "Date": at.strftime("%Y-%m-%d 00:00:00")},
        {"Date": (seconds // 86400 + 25569).astype(int), "Time": at.hour / 24},
        {"Year": at.year, "Month": at.month, "Day": at.day, "Hour": at.hour, "Minute": 0},
    ):
        assert_same(read(save(CLEAN.assign(**parts), index=False)))


def test_hour_24_ends_the_day(save, read):
    stamps = [f"{at:%Y-%m-%d} {at.hour + 1:02}:00" for at in CLEAN.index]
    assert_same(read(save(restamped(stamps)), {"time": {"stamp": "end"}}))


def test_date_order_is_decided_by_continuity_or_asked(save, read):
    frame = plant(days=4, step="1h", start="2024-03-05")
    path = save(restamped(frame.index.strftime("%d/%m/%Y %H:%M"), frame))
    assert_same(read(path), frame)
    assert "day first" in note(service.inspect(path), "date_order")[0]
    day = frame.iloc[:24]
    path = save(restamped(day.index.strftime("%d/%m/%Y %H:%M"), day))
    with pytest.raises(service.InputError, match=r"05/03/2024.*day first or") as question:
        read(path)
    assert_same(read(path, question.value.mends[0].settings), day)


@pytest.mark.parametrize("converted", ["%Y-%d-%m %H:%M:%S", "%-d/%-m/%y %-H:%M", "workbook"])
def test_a_column_that_excel_half_converted(tmp_path, save, read, converted):
    def spell(at):
        if at.day > 12:
            return f"{at:%d/%m/%Y %H:%M}"
        if converted == "workbook":
            return at.replace(month=at.day, day=at.month).to_pydatetime()
        return at.strftime(converted.replace("-d", "d").replace("%-", "%"))

    frame = restamped([spell(at) for at in CLEAN.index])
    path = save(frame)
    if converted == "workbook":
        book = openpyxl.Workbook()
        for row in [("Timestamp", *frame.columns), *frame.itertuples()]:
            book.active.append(row)
        book.save(path := tmp_path / "plant.xlsx")
    assert_same(read(path))


@pytest.mark.parametrize("start", ["2024-03-08", "2024-11-01"])
def test_clocks_that_follow_daylight_saving(save, read, start):
    frame = plant(days=5, step="1h", start=start)
    local = frame.tz_localize("Etc/GMT+7").tz_convert("America/Denver")
    zone = {"time": {"zone": "America/Denver"}}
    assert_same(read(save(local)), frame)
    assert_same(read(save(local.tz_localize(None)), zone), frame)
    assert_same(read(save(local.tz_convert("UTC")), zone), frame)
    assert_same(read(save(local.tz_convert("UTC")), {"site": {"longitude": -105}}), frame)
    assert_same(read(save(restamped(local.index.strftime("%Y-%m-%d %H:%M %Z"), frame))), frame)


def test_drifting_repeated_and_stray_stamps(save, read):
    frame = plant(days=1, step="1min")
    drift = pd.to_timedelta(np.random.default_rng(0).integers(-4, 5, len(frame)), unit="s")
    strays = restamped(pd.to_datetime(["1970-01-01", "2099-12-31"]), frame.iloc[:2])
    messy = restamped(frame.index + drift, frame)
    path = save(pd.concat([messy, messy.iloc[500:510], strays]))
    assert_same(read(path), frame)
    assert {"stray_stamps", "repeated_stamps", "drifting_stamps"} <= set(
        codes(service.inspect(path))
    )


def test_a_step_that_changes_is_analysed_at_the_coarser(save, read):
    fine = plant(days=6, step="5min")
    coarse = fine.resample("15min").mean()
    path = save(pd.concat([fine[:"2024-06-12"], coarse["2024-06-13":]]))
    assert_same(read(path), coarse)


def test_stacked_plants_are_noticed_and_one_can_be_chosen(save, read):
    other = CLEAN.assign(**{"Power (kW)": CLEAN["Power (kW)"] * 2})
    with pytest.raises(service.InputError, match="two plants"):
        read(save(pd.concat([CLEAN, other])))
    path = save(pd.concat([other.assign(Site="North"), CLEAN.assign(Site="South")]))
    with pytest.raises(service.InputError, match="North, South") as question:
        read(path)
    assert_same(read(path, question.value.mends[1].settings))


def test_files_are_joined_across_steps_stamps_and_zones(save, read):
    fine = plant(days=3, step="5min")
    coarse = fine.resample("1h").mean()
    power = save(fine[["Power (kW)"]].shift(freq="5min").tz_localize("Etc/GMT+5"), "power.csv")
    weather = save(coarse.iloc[:, :3].tz_localize("Etc/GMT+5").tz_convert("UTC"), "weather.csv")
    assert_same(read([power, weather], {"files": {"power.csv": {"stamp": "end"}}}), coarse)
    later = save(coarse.iloc[:, :3].shift(freq="30D"), "later.csv")
    assert "no_overlap" in codes(service.inspect([power, later]), "error")


def test_an_overlap_that_conflicts_is_reported_and_left_missing(save, read):
    second = CLEAN.iloc[58:].copy()
    second.iloc[2, 3] += 5
    paths = [save(CLEAN.iloc[:62], "a.csv"), save(second, "b.csv")]
    assert "a.csv and b.csv overlap" in note(service.inspect(paths), "conflicts")[0]
    wanted = CLEAN.copy()
    wanted.iloc[60, 3] = np.nan
    assert_same(read(paths), wanted)


def test_a_cut_off_last_row_gives_no_half_number(save, read):
    text = CLEAN.iloc[:13].to_csv()
    found = read(save(text[: text.rindex(",") - 3]))
    assert found.iloc[-1].isna().tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("time,poa\n", "no data rows"),
        ("2024-01-01 10:00,1,2\n2024-01-01 11:00,1,2\n", "no header"),
        ("poa,power\n1,2\n3,4\n", "no time column"),
        (b"PK\x03\x04 cut short", "damaged"),
        (gzip.compress(b"a,b\n" * 999, mtime=0)[:-20], "damaged"),  # no clock in the test's id
        (b"PAR1 cut short", "damaged"),
        (b"%PDF-1.7 ...", "not a data table"),
        ("t,poa\n13/01/2024 10:00,1\n01/14/2024 10:00,2\n", "mixes day-first and month-first"),
        (
            "t,poa\n"
            + "".join(f"{y}-01-01 1{h}:00,1\n" for y in range(1980, 2020) for h in range(3)),
            "30 years",
        ),
        (
            "t,poa\n" + "".join(f"2024-01-13 {h:02}:00,1\n" for h in range(0, 24, 4)),
            "every 4 hours",
        ),
        (",".join(["c"] * 2001) + "\n" + ",".join(["1"] * 2001), "2,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_refused_with_its_cause(save, content, cause):
    with pytest.raises(service.InputError, match=cause):
        service.inspect(save(content))


@pytest.mark.parametrize(
    "limit", ["MAX_BYTES", "MAX_UNPACKED_BYTES", "MAX_FILES", "MAX_ROWS", "MAX_VALUES"]
)
def test_limits(tmp_path, monkeypatch, limit):
    with zipfile.ZipFile(tmp_path / f"{limit}.zip", "w") as archive:
        for name in "abc":
            archive.writestr(f"{name}.csv", CLEAN.to_csv())
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(service.InputError, match="limit"):
        service.inspect(archive.filename)


@pytest.mark.slow
@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(
            st.integers(0, 1500),
            st.integers(0, 40),
            st.text('0123456789,;."-:/ \n\rtTeé\0', max_size=6),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(save, edits):
    text = CLEAN.iloc[:30].to_csv()
    for position, length, inserted in edits:
        text = text[:position] + inserted + text[position + length :]
    try:
        assert 0 < service.inspect(save(text))["rows"] <= 34
    except service.InputError as refusal:
        assert str(refusal).endswith(".")
