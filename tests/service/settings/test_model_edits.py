import pytest

from pvtempfit import InputError
from pvtempfit.service.settings.custom_models import CustomModel
from pvtempfit.service.settings.model_edits import starting_values, with_model, without_model
from pvtempfit.service.settings.study_files import mended, parse_study


def test_starting_values_are_read_as_people_type_them():
    assert starting_values(" a=−3.56; b = -.075  η= 1e-3, ") == {
        "a": -3.56,
        "b": -0.075,
        "η": 0.001,
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [("u1 = 6,84", 'at "84"'), ("u0, u1 = 2", 'at "u0"'), ("a=1 a=2", "two starting")],
)
def test_those_that_are_unclear_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        starting_values(text)


def test_the_chosen_models_and_the_contracts_follow_each_edit():
    def edited(study, edit, *arguments):
        return mended(study, edit(parse_study(study), *arguments))

    first, second = (CustomModel(name=name, formula="temp_air + 20") for name in "ab")
    study = edited({"models": ["ross"]}, with_model, first)
    assert study["models"] == ["ross", "a"] and edited(study, with_model, first) == study
    study = edited(study | {"test": {"model": "a"}}, with_model, second, "a")
    assert (study["models"], study["test"]["model"]) == (["ross", "b"], "b")
    assert edited(study, without_model, "a") == study
    assert edited(study, without_model, "b") == {"models": ["ross"], "test": {}}
