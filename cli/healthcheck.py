"""Exit with 0 if the server on this machine answers, even if only to ask for the password."""

import os
import socket
import sys
from http.client import HTTPConnection


def _connect(bind: str) -> socket.socket:
    if bind.startswith("unix:"):
        local = socket.socket(socket.AF_UNIX)
        local.settimeout(10)
        local.connect(bind.removeprefix("unix:"))
        return local
    host, _, port = bind.rpartition(":")
    address = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "[::]": "::1"}.get(host, host.strip("[]"))
    return socket.create_connection((address, int(port)), 10)


if __name__ == "__main__":
    connection = HTTPConnection("localhost")
    try:
        connection.sock = _connect(os.environ.get("PVTEMPFIT_BIND") or ":8050")
        connection.request("GET", "/health")
        sys.exit(connection.getresponse().status not in (200, 401))
    except OSError as error:
        sys.exit(f"The server does not answer: {error}")
