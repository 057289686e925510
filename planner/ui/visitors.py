"""Whose work a tab may see: the computer's own user's, or only that of one browser."""

import os
import re
import secrets
from collections.abc import Mapping
from urllib.parse import urlsplit

COOKIE = "locker-planner-visitor"
LOOPBACK = ("127.0.0.1", "localhost", "::1")

_ALONE = "LOCKER_PLANNER_ALONE"  # from the launcher to the pages
_PROXIES = ("forwarded", "via", "x-forwarded-", "x-real-ip")
_SECRET = re.compile(r"[0-9a-f]{64}")
_COOKIE_SECONDS = 400 * 86_400  # the most that browsers allow; each visit renews it


def serve(*, alone: bool) -> None:
    """Unless the launcher says that there is one user, each browser is a stranger."""
    os.environ[_ALONE] = "yes" if alone else ""


def secret_of(headers: Mapping[str, str], cookies: Mapping[str, str]) -> str | None:
    """None for the computer's own user. A visitor with no cookie yet gets a new secret."""
    named = {name.lower(): value for name, value in headers.items()}
    hosts = (urlsplit(named.get("origin", "")), urlsplit("//" + named.get("host", "")))
    direct = not any(name.startswith(_PROXIES) for name in named)
    if os.environ.get(_ALONE) and direct and all(url.hostname in LOOPBACK for url in hosts):
        return None
    known = cookies.get(COOKIE, "")
    return known if _SECRET.fullmatch(known) else secrets.token_hex(32)


def cookie_script(secret: str) -> str:
    cookie = f"{COOKIE}={secret}; max-age={_COOKIE_SECONDS}; path=/; samesite=strict"
    secure = '(location.protocol === "https:" ? "; secure" : "")'
    return f'<script>document.cookie = "{cookie}" + {secure}</script>'
