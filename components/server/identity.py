"""Whose request this is, for listing and deleting their own studies and data."""

import re
import secrets

from flask import Response, g, request

from ...service.storage.store import Store

COOKIE = "pvtempfit_owner"
_COOKIE_SECONDS = 400 * 86400  # the longest that browsers allow; each visit renews it


def _token() -> str:
    if "owner_token" not in g:
        sent = request.cookies.get(COOKIE, "")
        g.owner_token = sent if re.fullmatch("[0-9a-f]{32}", sent) else secrets.token_hex(16)
    return g.owner_token


def owner(store: Store) -> str:
    """The user that a proxy signed in, or else this browser. Only a digest is stored."""
    return store.digest(f"user {g.user}" if g.get("user") else f"browser {_token()}")


def remember_browser(response: Response) -> Response:
    if "owner_token" in g or (response.mimetype == "text/html" and response.status_code == 200):
        secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"
        response.set_cookie(
            COOKIE, _token(), _COOKIE_SECONDS, httponly=True, samesite="Lax", secure=secure
        )
    return response
