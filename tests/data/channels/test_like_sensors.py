import pytest
from support import SITE, codes, mend_of, note, plant

from pvtempfit import service

CLEAN = plant(days=4)
POA, AIR, WIND, POWER = (CLEAN[name] for name in CLEAN)


def with_light(gains):
    return CLEAN.iloc[:, 1:].assign(**{name: gain * POA for name, gain in gains.items()})


@pytest.mark.parametrize(
    ("names", "asked"),
    [
        (("POA North", "POA South"), False),
        (("POA_J", "POA_K"), False),
        (("Met 1A POA", "Met II POA"), False),
        (("Hilltop POA", "Valley POA"), True),
    ],
)
def test_like_sensors_are_averaged_however_they_are_told_apart(save, names, asked):
    found = service.inspect(save(with_light(dict(zip(names, (0.98, 1.02), strict=True)))), SITE)
    assert found["means"]["poa_global"] == pytest.approx(POA.mean())
    assert ("rival_columns" in codes(found)) == asked and not codes(found, "warning", "error")


def test_a_reference_cell_is_a_rival_that_withholds_only_a_verdict_it_would_flip(save):
    path = save(with_light({"POA pyranometer": 1, "POA ref cell": 0.97}))

    def passed(ratio):
        expected = save(CLEAN.assign(**{POWER.name: POWER / ratio}), "expected.csv")
        result = service.run(
            path, SITE | {"test": {"tolerance": 0.03}, "intervals": {"min_minutes": 60}}, expected
        )
        return result["intervals"][0]["models"]["astm"]["passed"]

    assert [passed(ratio) for ratio in (0.9, 0.96, 1)] == [False, None, True]


def test_answering_one_question_leaves_the_other_open(save):
    frame = CLEAN.drop(columns=[AIR.name, WIND.name]).assign(
        **{"Ambient mast": AIR, "Ambient shed": AIR + 6, "Wind mast": WIND, "Wind shed": WIND + 3}
    )
    path, study = save(frame), SITE
    for left in (2, 1):
        found = service.inspect(path, study)
        assert codes(found, "warning").count("rival_columns") == left
        study = mend_of(found, "rival_columns", study)
    found = service.inspect(path, study)
    assert "rival_columns" not in codes(found) and len(found["columns"]) == 4


def test_a_tied_name_whose_values_are_no_irradiance_is_passed_over(save):
    found = service.inspect(save(with_light({"Front aperture": 0.02, "Front sensor": 1})), SITE)
    assert found["columns"]["poa_global"] == ["Front sensor"] and not codes(found, "warning")


@pytest.mark.parametrize("seed", range(4))
def test_shuffling_the_columns_changes_no_result(save, seed):
    frame = with_light({"POA Oak": 1.01, "POA Elm": 0.99, "POA Ash": 0.9, "POA ref cell": 0.98})
    frame = frame.drop(columns=[AIR.name, POWER.name]).assign(
        **{"Temp": AIR + 1, "T logger": AIR + 9, "Tmp mast": AIR, "Wind roof": 2 * WIND},
        **{f"Meter {n} (kW)": s * POWER for n, s in (("Hub", 1), ("Ida", 0.6), ("Eva", 0.4))},
    )
    study = SITE | {"models": ["astm"], "intervals": {"min_minutes": 60}}
    first = service.run(save(frame), study)
    other = service.run(save(frame.sample(frac=1, axis=1, random_state=seed)), study)
    assert other["intervals"] == first["intervals"] and first["intervals"][0]["models"]
    assert sorted(codes(other)) == sorted(codes(first))
    assert note(other, "rival_columns")[0] == note(first, "rival_columns")[0]
