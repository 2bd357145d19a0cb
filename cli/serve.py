"""Serve the dashboard on waitress, which also runs on Windows."""

import logging
import sys
from typing import Any

from ..service.reexports import MAX_BYTES, InputError

THREADS = 12


def serve_app(server: Any, host: str, port: int) -> None:
    from waitress import create_server

    from ..components.server.guards import exposure_warning

    if warning := exposure_warning(host):
        print(warning, file=sys.stderr)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        listener = create_server(
            server, host=host, port=port, threads=THREADS, max_request_body_size=MAX_BYTES, ident=""
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {host} port {port} ({error}). Choose another --port or --host."
        ) from None
    shown = f"[{host}]" if ":" in host else host
    port = getattr(listener, "effective_port", port)
    print(f"pvtempfit is at http://{shown}:{port}/ (Ctrl+C stops it)", file=sys.stderr, flush=True)
    listener.run()
