"""A setting is declared once: the page and the manual follow from the study's fields."""

import re

import pytest
from support import ROOT

from pvtempfit.components.page.controls import all_fields
from pvtempfit.service import InputError
from pvtempfit.service.settings import manual
from pvtempfit.service.settings.declarations import declarations, groups
from pvtempfit.service.settings.study_files import parse_study

SINGLE = [setting for group in groups() if not group.repeats for setting in group.settings]
# The version is the file's own, and the page has the decimal mark under `input`.
NOT_IN_THE_PAGE = {"version", "time.decimal"}


def test_the_manual_is_up_to_date():
    page = (ROOT / "docs/study.md").read_text("utf-8")
    command = "python -m pvtempfit.service.settings.manual docs/study.md"
    assert page == manual.with_current_tables(page), f"Run: {command}"
    row = "| `gcr` | Ground coverage | `0.35` | fraction; > 0, < 1 | It is module width over row pitch. |"
    assert row in page


def test_each_setting_has_one_control_with_its_own_words():
    paths = [field.path for field in all_fields()]
    assert len(paths) == len(set(paths))
    controls = dict(zip(paths, all_fields(), strict=True))
    for setting in SINGLE:
        if setting.kind != "structure" and setting.path not in NOT_IN_THE_PAGE:
            control = controls[setting.path]
            assert (control.label, control.unit) == (setting.label, setting.unit)
            assert control.help == setting.help != ""
    assert controls["test.tolerance"].scale == 100 and controls["site.tilt"].scale == 1
    assert controls["site.tracking"].kind == "switch" and controls["models"].kind == "multi"


def nested(path, value):
    head, _, rest = path.partition(".")
    return {head: nested(rest, value) if rest else value}


def test_the_declared_limits_and_choices_are_those_that_a_study_is_held_to():
    assert declarations()["site.latitude"].limits == {"ge": -90, "le": 90}
    for setting in SINGLE:
        for name, limit in setting.limits.items():
            beyond = limit + {"ge": -1, "le": 1}.get(name, 0)
            with pytest.raises(InputError, match=re.escape(setting.path)):
                parse_study(nested(setting.path, beyond))
        for choice in setting.choices or ():
            parse_study(nested(setting.path, [choice] if setting.kind == "multi" else choice))
