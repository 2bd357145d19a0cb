import pytest
from support import plant, settings

from pvtempfit import service
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.capacity import documents
from pvtempfit.service.settings.study_files import study_to_toml


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        ("[filters]\nmin_irradience = 1", "filters.min_irradience: there is no such setting"),
        ("[site]\ndc_capacity_kw = -5", "site.dc_capacity_kw: must be greater than 0, not -5"),
        ("[site]\ndc_capacity_kw = nan", "finite"),
        ('[units]\npower = "mph"', "not a unit of power"),
        ('[time]\nzone = "Mars"', "not a time zone"),
        ('models = ["noct"]', "not a model"),
        ("version = 99", "newer pvtempfit"),
        ("[site\n", "not valid TOML"),
        (
            '[columns]\npower = ["Powr (kW)"]',
            r'"Powr \(kW\)" for power is missing.*Did you mean Power',
        ),
        ('[columns]\npower = ["Power (kW)"]', "plane-of-array irradiance is missing"),
        ('[files."other.csv"]\nstamp = "end"', "no file has that name"),
        ("[[exclusions]]\nstart = 2024-06-12\nend = 2024-06-10", "not after the start"),
        ("[site]\ndc_capacity_kw = 100\n[intervals]\nstart = 2030-01-01", "hold no data"),
    ],
)
def test_a_faulty_study_is_refused_with_its_cause(save, study, cause):
    with pytest.raises(service.InputError, match=cause):
        service.run(save(plant()), save(study, "study.toml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_downloaded_study_reproduces_the_numbers(save, encoding):
    path = save(plant())
    exclusions = [{"start": "2024-06-11 10:00", "end": "2024-06-12", "reason": 'Schnee, "höher"'}]
    analysis = open_analysis(path, settings(procedure="e2848", exclusions=exclusions))
    study = save(study_to_toml(analysis.reading.full_study).encode(encoding), "study.toml")
    assert service.run(path, study)["intervals"] == documents.results(analysis)["intervals"]
    assert open_analysis(path, study).study.exclusions[0].reason == 'Schnee, "höher"'
