"""Who may use the server, and from where. Every route passes through here."""

import hmac
import ipaddress
import os
import socket
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, g, request

from ...service.reexports import InputError
from .static_files import STATIC

Network = ipaddress.IPv4Network | ipaddress.IPv6Network
_READ_METHODS = ("GET", "HEAD", "OPTIONS")


def _environment_list(variable: str, default: str = "") -> list[str]:
    items = (os.environ.get(variable) or default).split(",")
    return [item.strip() for item in items if item.strip()]


@dataclass(frozen=True)
class Access:
    password: str
    user_header: str
    proxies: list[Network]
    unix_proxy: bool
    hosts: list[str]

    @classmethod
    def from_environment(cls) -> "Access":
        try:
            proxies = _environment_list("PVTEMPFIT_PROXY_ADDRESSES", "127.0.0.0/8,::1,unix")
            networks = [
                ipaddress.ip_network(proxy, strict=False) for proxy in proxies if proxy != "unix"
            ]
        except ValueError as error:
            raise InputError(f"PVTEMPFIT_PROXY_ADDRESSES must list addresses: {error}.") from None
        return cls(
            os.environ.get("PVTEMPFIT_PASSWORD", ""),
            os.environ.get("PVTEMPFIT_USER_HEADER", ""),
            networks,
            "unix" in proxies,
            [_host_name(host) for host in _environment_list("PVTEMPFIT_ALLOWED_HOSTS")],
        )


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(host: str) -> bool:
    address = _address(host.strip("[]"))
    return address.is_loopback if address else host.lower() == "localhost"


def exposure_warning(host: str) -> str | None:
    access = Access.from_environment()
    if is_loopback(host) or access.password or access.user_header:
        return None
    rule = "!" * 78
    return (
        f"{rule}\nWARNING: pvtempfit listens on {host} with NO PASSWORD. Anyone who can reach it\n"
        "can upload data, and read any study whose link they have. Set PVTEMPFIT_PASSWORD,\n"
        f"or PVTEMPFIT_USER_HEADER behind a proxy that signs users in.\n{rule}"
    )


def _refusal(status: int, text: str, headers: dict[str, str] | None = None) -> Response:
    return Response(text, status, headers, "text/plain")


def _foreign_host(access: Access) -> Response | None:
    """Refuse unknown host names, because another site can point its name here (DNS rebinding)."""
    name = _host_name(request.headers.get("Host", ""))
    known = is_loopback(name) or name in (*access.hosts, socket.gethostname().lower())
    if known or not (access.hosts or is_loopback(request.remote_addr or "")):
        return None
    return _refusal(400, "This host name is not allowed. Add it to PVTEMPFIT_ALLOWED_HOSTS.")


def _cross_site_write(access: Access) -> Response | None:
    if request.method in _READ_METHODS:
        return None
    if site := request.headers.get("Sec-Fetch-Site"):
        allowed = site in ("same-origin", "none")
    elif origin := request.headers.get("Origin"):  # browsers omit the above on plain HTTP
        source = origin.partition("://")[2].lower()
        same_host = source == request.headers.get("Host", "").lower()
        allowed = same_host or _host_name(source) in access.hosts
    else:
        allowed = True  # not a browser
    return None if allowed else _refusal(403, "Requests from other sites are refused.")


def _from_a_proxy(access: Access) -> bool:
    if peer := _address(request.remote_addr or ""):
        return any(peer in network for network in access.proxies)
    connection = request.environ.get("gunicorn.socket")
    return access.unix_proxy and connection is not None and connection.family.name == "AF_UNIX"


def _signed_out(access: Access) -> Response | None:
    if access.user_header:
        trusted = _from_a_proxy(access)
        g.user = request.headers.get(access.user_header, "").strip() if trusted else ""
        if not g.user:
            return _refusal(401, "Sign in through the proxy listed in PVTEMPFIT_PROXY_ADDRESSES.")
    if access.password:
        given = (request.authorization and request.authorization.password) or ""
        if not hmac.compare_digest(given.encode(), access.password.encode()):
            challenge = {"WWW-Authenticate": 'Basic realm="pvtempfit", charset="UTF-8"'}
            return _refusal(401, "Enter the password, with any user name.", challenge)
    return None


def protect(server: Flask, script_hashes: list[str]) -> None:
    access = Access.from_environment()
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )

    def check() -> Response | None:
        return _foreign_host(access) or _cross_site_write(access) or _signed_out(access)

    server.before_request_funcs.setdefault(None, []).insert(0, check)

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["X-Frame-Options"] = "DENY"
        response.headers["Referrer-Policy"] = "same-origin"  # a study's URL gives access to it
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        if not request.path.startswith(STATIC):
            response.headers["Cache-Control"] = "no-store"
        return response


def path_prefix() -> str:
    prefix = os.environ.get("PVTEMPFIT_PATH_PREFIX", "").strip("/")
    return f"/{prefix}/" if prefix else "/"


def under_prefix(
    app: Callable[..., Iterable[bytes]], prefix: str
) -> Callable[..., Iterable[bytes]]:
    """Serve the same whether or not the proxy strips the prefix."""

    def strip(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        if f"{environ['PATH_INFO']}/".startswith(prefix):
            environ["PATH_INFO"] = environ["PATH_INFO"][len(prefix) - 1 :] or "/"
        return app(environ, start_response)

    return strip
