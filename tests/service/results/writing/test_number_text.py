import numpy as np
import pandas as pd
import pytest

from pvtempfit.components.plain_words import plain_words
from pvtempfit.data.digits import number
from pvtempfit.service.results.writing.number_text import readable, with_interval


@pytest.mark.parametrize(
    ("value", "bounds", "threshold", "text"),
    [
        (0.796892, (0.51, 1.08), None, "0.80 (0.51 to 1.08)"),
        (4812.68, (4664.2, 4961.1), None, "4,813 (4,664 to 4,961)"),
        (-0.4512, (-2.88, 1.98), None, "−0.5 (−2.9 to 2.0)"),
        (0.96976, (0.93, 1.01), None, "0.970 (0.930 to 1.010)"),
        (0.96976, (0.93, 1.01), 0.97, "0.9698 (0.9300 to 1.0100)"),
        (1e-17, (-1e-16, 1e-16), None, "0"),
        (0.975044, None, None, "0.9750"),
    ],
)
def test_digits_follow_the_interval_and_never_cross_the_threshold(value, bounds, threshold, text):
    assert with_interval(value, bounds, threshold) == text


def test_plain_numbers():
    values = 1051200, 12345.678, 0.0123456, -0.0, np.nan, 3.2e-9
    assert list(map(number, values)) == ["1,051,200", "12,346", "0.01235", "0", "", "3.200e−09"]


def test_an_interval_joins_its_cell():
    table = pd.DataFrame(
        {
            "Model": ["=A1"],
            "Slope (%)": [0.7969],
            "Slope low": [0.51],
            "Slope high": [1.08],
            "p-value": [1e-9],
        }
    )
    assert readable(table).to_dict("records") == [
        {"Model": "=A1", "Slope (%)": "0.80 (0.51 to 1.08)", "p-value": "< 0.001"}
    ]


def test_keys_become_labels_but_a_users_names_stay():
    text = 'Set site.dc_capacity_kw. "poa_global" in site.name.csv is no temp_air.'
    assert (
        plain_words(text)
        == 'Set “DC capacity”. "poa_global" in site.name.csv is no ambient temperature.'
    )
