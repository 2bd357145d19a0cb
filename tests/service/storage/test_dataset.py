"""Each hash belongs to its own file, however the files are shared among threads."""

import hashlib

import pytest

from pvtempfit.service.storage.dataset import Dataset


@pytest.mark.parametrize("count", [1, 16, 53])
def test_hashes_keep_the_order_of_the_files(tmp_path, count):
    contents = [bytes([n]) * 1000 * (count - n) for n in range(count)]
    for n, content in enumerate(contents):
        (tmp_path / f"{n:02}.csv").write_bytes(content)

    dataset = Dataset.from_paths([tmp_path])

    assert dataset.sha256 == [hashlib.sha256(content).hexdigest() for content in contents]
    assert dataset.hashes == tuple(Dataset.from_paths([f.path]).hashes[0] for f in dataset.files)
