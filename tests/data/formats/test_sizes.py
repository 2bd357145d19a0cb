"""Measuring ahead must not refuse sound files."""

import gzip

import pytest
from support import plant

from pvtempfit import service
from pvtempfit.data import limits


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r", "\r\n", "\r\n\r\n"])
def test_a_file_exactly_at_the_limits_is_read(save, monkeypatch, end, encoding):
    frame = plant()
    content = frame.to_csv(lineterminator=end).encode(encoding)
    monkeypatch.setattr(limits, "MAX_ROWS", len(frame))
    monkeypatch.setattr(limits, "MAX_VALUES", 5 * len(frame))
    assert service.inspect(save(gzip.compress(content), "plant.csv.gz"))["rows"] == len(frame)


def test_parquet_with_ordinary_text_is_read(tmp_path):
    frame = plant(days=200, step="1min").reset_index().astype({"Timestamp": str})
    frame["Remark"] = "Inverter station 12 runs normally; no alarm is active at this time. " * 2
    frame["Status"] = frame["Remark"].astype("category")
    frame.to_parquet(tmp_path / "plant.parquet", compression="zstd")
    assert service.inspect(tmp_path / "plant.parquet")["rows"] == len(frame)
