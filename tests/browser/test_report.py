"""The report as it prints."""

import io

from pypdf import PdfReader
from support import command

ABOUT = """
[test]
tolerance = 0.04
guaranteed_kw = 6000
[report]
owner = "<b>Owner</b> & Co"
contractor = "The builder"
clause = "Exhibit F"
remarks = "Washed the week before."
[[accepted]]
code = "sensors_disagree"
reason = "Both are within calibration."
"""
EXCLUSION = (
    '[[exclusions]]\nstart = "1990-10-11 0{0}:00"\nend = "1990-10-11 0{0}:20"\nreason = "Why {0}"\n'
)


def written(shared, folder, more):
    study, report, data = folder / "study.toml", folder / "report.html", shared / "data/pvcaptest"
    study.write_text((shared / "cases/contracts/envelope.toml").read_text() + more)
    files = data / "example_meas_data.csv", "--expected", data / "pvsyst_example_HourlyRes_2.CSV"
    assert command("run", *files, "--study", study, "--report", report).returncode == 0
    return report


def printed(browser, report, *papers):
    """For each paper, its pages' text and the smallest type on them in points."""
    page = browser.new_page()
    page.goto(report.as_uri())
    page.wait_for_selector("#test-residuals .trace")
    for paper in papers:
        sizes = []

        def measure(text, matrix, own, font, size, sizes=sizes):
            scale = abs(matrix[0] * matrix[3] - matrix[1] * matrix[2]) * abs(
                own[0] * own[3] - own[1] * own[2]
            )
            sizes += [size * scale**0.5] * bool(text.strip())

        pages = PdfReader(io.BytesIO(page.pdf(format=paper))).pages
        yield [" ".join(p.extract_text(visitor_text=measure).split()) for p in pages], min(sizes)
    page.close()


def test_a_test_takes_three_pages_and_the_first_stands_alone(browser, shared, tmp_path):
    report = written(shared, tmp_path, ABOUT + "".join(map(EXCLUSION.format, range(10))))
    for pages, smallest in printed(browser, report, "A4", "Letter"):
        assert smallest >= 8
        assert next(n for n, text in enumerate(pages) if "Appendix" in text) <= 3
        assert len(pages) <= 5 and "pvlib.temperature" not in " ".join(pages)
        for text in (
            "Pass, too close to call", "<b>Owner</b> & Co", "Exhibit F", "1990-10-09 to 1990-10-13",
            "elliptic envelope", "Reporting conditions", "Expected capacity", "6,000 kW guaranteed",
            "Sensor uncertainty is not included", "NOT MET", "within calibration", "Signature and date",
        ):  # fmt: skip
            assert text in pages[0]
        assert "c4·G·v" in pages[1] and "Why 9" in " ".join(pages[3:])


def test_the_appendix_can_be_left_out_and_a_withheld_verdict_is_plain(browser, shared, tmp_path):
    report = written(shared, tmp_path, "[test]\ntolerance = 0.03\n[report]\nappendix = false\n")
    ((pages, _),) = printed(browser, report, "Letter")
    whole = " ".join(pages)
    assert len(pages) <= 3 and "no verdict" in pages[0] and "frozen" in pages[0]
    assert "SHA-256" in whole and not any(
        word in whole for word in ("Ranking", "surface.", "reference.u_c")
    )
