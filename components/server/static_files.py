"""Serve the page's scripts and styles with the right type, compressed, and with cache headers."""

import gzip
import hashlib
from pathlib import PurePosixPath

from flask import Response, request

STATIC = ("/assets/", "/_dash-component-suites/")
# Python asks the Windows registry, where .js is often text/plain, which `nosniff` then blocks.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".map": "application/json"}
_YEAR = 365 * 86400
_compressed: dict[str, bytes] = {}  # by content hash, so one entry for each installed file


def _compress(response: Response, digest: str) -> None:
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"]:
        if digest not in _compressed:
            _compressed[digest] = gzip.compress(response.get_data(), 4, mtime=0)
        response.set_data(_compressed[digest])
        response.content_encoding = "gzip"


def deliver(response: Response) -> Response:
    kind = _TYPES.get(PurePosixPath(request.path).suffix)
    if not (kind and request.path.startswith(STATIC) and response.status_code == 200):
        return response
    response.mimetype = kind
    # A URL with the file's version can be cached for good. Others are revalidated by their ETag.
    versioned = "m" in request.args or response.cache_control.max_age
    caching = f"max-age={_YEAR}, immutable" if versioned else "no-cache"
    response.headers["Cache-Control"] = f"private, {caching}"
    response.direct_passthrough = False
    digest = hashlib.sha256(response.get_data()).hexdigest()[:32]
    response.set_etag(digest, weak=True)
    _compress(response, digest)
    response.make_conditional(request)
    return response
