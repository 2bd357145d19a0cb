"""Each hash belongs to its own file, however the files are shared among threads."""

import hashlib

from pvtempfit.service.storage.dataset import Dataset


def test_hashes_keep_the_order_of_the_files(tmp_path):
    count = 20
    contents = [bytes([n]) * 1000 * (count - n) for n in range(count)]
    for n, content in enumerate(contents):
        (tmp_path / f"{n:02}.csv").write_bytes(content)

    dataset = Dataset.from_paths([tmp_path])

    assert list(dataset.hashes) == [hashlib.sha256(content).hexdigest() for content in contents]
