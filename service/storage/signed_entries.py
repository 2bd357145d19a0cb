"""Cache entries are signed, so that a corrupted or foreign one is a miss and is never unpickled.

An entry is a signature, a list of lengths, a pickle and its arrays. Arrays are not copied.
"""

import hmac
import os
import pickle
import struct
from dataclasses import dataclass
from typing import IO, Any

_SIGNATURE_BYTES = 32
_ALIGNMENT = 16
Bytes = bytes | memoryview


@dataclass(frozen=True)
class Sealed:
    parts: list[Bytes]

    def __len__(self) -> int:
        return sum(map(len, self.parts))


def _signature(parts: list[Bytes], key: str, secret: bytes) -> bytes:
    signature = hmac.new(secret, key.encode(), "sha256")
    for part in parts:
        signature.update(part)
    return signature.digest()


def seal(value: Any, key: str, secret: bytes) -> Sealed:
    arrays: list[memoryview] = []

    def set_aside(buffer: pickle.PickleBuffer) -> bool:
        small = buffer.raw().nbytes < 100_000
        if not small:
            arrays.append(buffer.raw())
        return small

    bodies: list[Bytes] = [pickle.dumps(value, 5, buffer_callback=set_aside), *arrays]
    lengths = struct.pack(f"<{len(bodies) + 1}Q", len(bodies), *map(len, bodies))
    parts = [part for body in (lengths, *bodies) for part in (body, bytes(-len(body) % _ALIGNMENT))]
    return Sealed([_signature(parts, key, secret), *parts])


def unseal(entry: bytes, key: str, secret: bytes) -> tuple[Any, int] | None:
    """The value and its size in bytes, if the entry is whole and ours."""
    content = memoryview(entry)[_SIGNATURE_BYTES:]
    if not hmac.compare_digest(entry[:_SIGNATURE_BYTES], _signature([content], key, secret)):
        return None
    (number,) = struct.unpack_from("<Q", content)
    bodies, position = [], 8 * (number + 1)
    for length in struct.unpack_from(f"<{number}Q", content, 8):
        position += -position % _ALIGNMENT
        bodies.append(content[position : position + length])
        position += length
    return pickle.loads(bodies[0], buffers=bodies[1:]), len(entry)


class SealedSerializer:
    """Replaces the cache backends' own pickling, which would load an entry before it is checked."""

    def dump(self, value: Sealed, file: IO[bytes]) -> None:
        file.writelines(value.parts)

    def load(self, file: IO[bytes]) -> bytes:
        return file.read(os.fstat(file.fileno()).st_size)  # without a size, it is copied twice

    def dumps(self, value: Sealed) -> bytes:
        return b"".join(value.parts)

    def loads(self, value: bytes | None) -> bytes | None:
        return value
