"""Exit with 0 if the server on this machine answers. Asking for the password is an answer."""

import os
import sys
from http.client import HTTPConnection

if __name__ == "__main__":
    port = int((os.environ.get("PVTEMPFIT_BIND") or ":8050").rpartition(":")[2])
    connection = HTTPConnection("127.0.0.1", port, timeout=10)
    try:
        connection.request("GET", "/health")
        sys.exit(connection.getresponse().status not in (200, 401))
    except OSError as error:
        sys.exit(f"The server does not answer: {error}")
