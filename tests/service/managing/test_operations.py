"""Each edit is applied once, to the thing that the user pointed at."""

import pytest

from pvtempfit.service import InputError
from pvtempfit.service.managing.operations import apply_edit
from pvtempfit.service.settings.faults import readings_of
from pvtempfit.service.settings.list_entries import entry_key
from pvtempfit.service.settings.study_files import InvalidStudy, parse_study
from pvtempfit.service.workspace import State, Workspace

A, B, C = ({"start": f"2024-06-1{n}", "end": f"2024-06-1{n}", "reason": "Log"} for n in range(3))
KEY_A, KEY_B = (entry_key("exclusions", entry) for entry in (A, B))
CAPACITY = ["site", "dc_capacity_kw"]


@pytest.fixture
def edited(tmp_path):
    workspace = Workspace(tmp_path)

    def edit(study, operation, **arguments):
        return apply_edit(workspace, State(study=study), operation, arguments)[0].study

    return edit


def test_a_removal_names_its_entry_so_a_repeat_or_a_late_one_takes_no_other(edited):
    study = {"exclusions": [A, B, C]}
    for key, left in ((KEY_A, [B, C]), (KEY_A, [B, C]), (KEY_B, [C])):
        study = edited(study, "remove", path="exclusions", keys=[key])
        assert study["exclusions"] == left


def test_a_fix_that_is_sent_twice_is_added_once_with_the_users_reason(edited):
    fix = {"settings": {"exclusions": [A]}, "reason": "Mowing", "needs_reason": True}
    assert edited(edited({}, "fix", **fix), "fix", **fix) == {
        "exclusions": [A | {"reason": "Mowing (Log)"}]
    }
    with pytest.raises(InputError, match="Give a reason"):
        edited({}, "fix", **fix | {"reason": " "})


def test_an_edited_exclusion_keeps_its_place_and_never_takes_anothers(edited):
    assert edited({"exclusions": [A, B]}, "exclude", **C, replacing=KEY_A)["exclusions"] == [C, B]
    assert edited({"exclusions": [B]}, "exclude", **C, replacing=KEY_A)["exclusions"] == [B, C]


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"end": "2024-06-31"}, 'Exclude to: "2024-06-31" is not in the calendar'),
        ({"end": "2024-06-01"}, "The end is not after the start"),
        ({"daily_from": "25:00"}, "Each day from"),
        ({"reason": ""}, "Give a reason"),
    ],
)
def test_an_exclusion_with_a_mistake_is_not_stored(edited, wrong, cause):
    with pytest.raises(InputError, match=cause):
        edited({}, "exclude", **A | wrong)


def test_an_invalid_entry_from_an_earlier_link_can_be_removed_and_blocks_no_other_edit(edited):
    invalid = A | {"end": "2024-06-31"}
    study = edited({"exclusions": [invalid]}, "exclude", **B)
    key = entry_key("exclusions", invalid)
    assert edited(study, "remove", path="exclusions", keys=[key]) == {"exclusions": [B]}


@pytest.mark.parametrize(
    ("path", "text", "value"),
    [
        ("site.dc_capacity_kw", "271 kW", 271),
        ("site.dc_capacity_kw", "1,5 MWp", 1500),
        ("site.dc_capacity_kw", "22 000", 22000),
        ("site.dc_capacity_kw", "1,234.5", 1234.5),
        ("site.dc_capacity_kw", "1.234,5", 1234.5),
        ("site.dc_capacity_kw", "7.701", 7.701),
        ("site.dc_capacity_kw", "0,125", 0.125),
        ("site.longitude", "−105,170", -105.17),  # the other reading is no longitude
        ("test.tolerance", "3 %", 0.03),
        ("reference.gamma_pdc", "-0,35", -0.0035),
    ],
)
def test_a_number_is_read_as_people_type_it(edited, path, text, value):
    group, name = path.split(".")
    assert edited({}, "enter", path=[group, name], text=text) == {group: {name: value}}


@pytest.mark.parametrize(
    ("text", "answers"), [("22,000", [22000, 22]), ("22.000", [22000, 22]), ("271 m/s", [])]
)
def test_text_without_one_reading_gives_no_result_and_the_user_is_asked(edited, text, answers):
    study = edited({}, "enter", path=CAPACITY, text=text)
    with pytest.raises(InvalidStudy, match=f'"{text}" is') as invalid:
        parse_study(study)
    answered = [
        edited(study, "fix", settings=m.settings) for m in readings_of(*invalid.value.found)
    ]
    assert [parse_study(each).site.dc_capacity_kw for each in answered] == answers


@pytest.mark.parametrize(
    "text",
    [
        "39.74, -105.17",
        "(39.74 −105.17)",
        "39.74° N, 105.17° W",
        "105.17w 39.74n",
        "N39.74 W105.17",
        "39°44'24\"N 105°10'12\"W",
        "39,74; -105,17",
    ],
)
def test_a_place_is_read_as_it_is_pasted(edited, text):
    assert edited({}, "locate", text=text) == {"site": {"latitude": 39.74, "longitude": -105.17}}


@pytest.mark.parametrize("text", ["39.74", "39,74", "-105.17, 39.74", "39 N, 12 S", "Golden"])
def test_what_is_no_pair_of_coordinates_is_refused(edited, text):
    with pytest.raises(InputError, match="latitude"):
        edited({}, "locate", text=text)


@pytest.mark.parametrize(("operation", "arguments"), [("drop", {}), ("enter", {"path": []})])
def test_an_unknown_edit_is_refused(edited, operation, arguments):
    with pytest.raises(InputError, match="not valid"):
        edited({}, operation, **arguments)
