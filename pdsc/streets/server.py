"""An OSRM server that the user has named."""

import base64
import email.utils
import json
import re
import time
import urllib.request
from collections.abc import Mapping
from contextlib import suppress
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import quote, unquote, urlencode, urlsplit

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.streets.router import RefusalError
from pdsc.version import __version__

TIMEOUT_SECONDS = 20.0
RETRY_PAUSES = (0.5, 2.0)  # seconds
MOST_PAUSE = 30.0
_SHORT_URL = 2000  # which every server takes
_OF_TABLES = ("scale_factor", "fallback_speed", "fallback_coordinate")
_MOST_BYTES = 64 * 2**20
_BUSY = (408, 429, 500, 502, 503, 504)
_URL_TOO_LONG = (413, 414, 431)
_SERVICE = re.compile(r"/(?:table|route|nearest|trip|match)/v1(?:/([^/]*).*)?$")


def is_address(source: object) -> bool:
    return isinstance(source, str) and bool(re.match(r"[a-zA-Z][a-zA-Z+]+://", source))


class _Passing(InputError):
    """A failure after which another try may work."""

    pause = 0.0  # that the server has asked for, in seconds


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Customers' places go only where the user said."""

    def redirect_request(self, *_: Any) -> None:
        return None


class Server:
    description = "an OSRM server"
    table_side = 100  # a default server allows a table of 100 by 100
    preparing_seconds = 0.0

    def __init__(self, address: str) -> None:
        try:
            parts = urlsplit(address.strip())
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise InputError("--streets needs a map file, or an address such as http://host:5000")
        service, host = _SERVICE.search(parts.path), parts.netloc.rpartition("@")[2]
        path = quote(_SERVICE.sub("", parts.path).rstrip("/"), safe="/%")
        self.name = f"{parts.scheme}://{host}{path}"  # without a password or a key
        self._profile = quote((service and service[1]) or "driving")
        self._query = quote(parts.query, safe="=&%+")
        self._is_local = parts.hostname in ("localhost", "127.0.0.1", "::1")
        self._headers = {"User-Agent": f"pdsc/{__version__}"}
        if parts.username:
            login = unquote(f"{parts.username}:{parts.password or ''}").encode()
            self._headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"

    def ask(self, service: str, places: Floats, options: Mapping[str, Any]) -> Mapping[str, Any]:
        points = ";".join(f"{east:.6f},{north:.6f}" for north, east in places.tolist())
        query = urlencode({key: _spelt(key, value) for key, value in options.items()}, safe=",;")
        own = (part for part in self._query.split("&") if part)
        own = (p for p in own if service == "table" or p.partition("=")[0] not in _OF_TABLES)
        url = f"{self.name}/{service}/v1/{self._profile}/{points}?{'&'.join([query, *own])}"
        for pause in (*RETRY_PAUSES, None):
            try:
                return _parsed(*self._fetch(url))
            except _Passing as failure:
                if pause is None:
                    raise InputError(f"{failure}, in {len(RETRY_PAUSES) + 1} tries") from None
                if failure.pause > MOST_PAUSE:
                    wait = f"it asks to be left alone for {failure.pause:,.0f} s"
                    raise InputError(f"{failure}, and {wait}") from None
                time.sleep(max(pause, failure.pause))
        raise AssertionError

    def scenery(self, places: Floats) -> dict[str, list[Floats]]:
        return {}

    def _fetch(self, url: str) -> tuple[int, bytes]:
        proxies = urllib.request.ProxyHandler({} if self._is_local else None)
        opener = urllib.request.build_opener(_NoRedirects, proxies)
        deadline = time.monotonic() + TIMEOUT_SECONDS
        try:
            try:
                request = urllib.request.Request(url, headers=self._headers)
                response = opener.open(request, timeout=TIMEOUT_SECONDS)
            except HTTPError as refusal:  # OSRM says why in the body
                response = refusal
            with response:
                if response.status in _BUSY:
                    raise _busy(response.status, response.headers.get("Retry-After", ""))
                return response.status, _body(response, deadline)
        except UnicodeError:
            raise InputError("this is no valid address") from None
        except (OSError, HTTPException) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, ConnectionResetError | BrokenPipeError) and len(url) > _SHORT_URL:
                raise RefusalError("TooBig", "it hung up") from None  # as osrm-routed does
            raise _Passing(_failure(cause)) from None


def _busy(status: int, retry_after: str) -> _Passing:
    """That header has seconds, or a date."""
    failure = _Passing(f"the server is busy or broken (HTTP {status})")
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"\d{1,9}(\.\d+)?", retry_after.strip()):
            failure.pause = float(retry_after)
        elif parts := email.utils.parsedate_tz(retry_after):
            failure.pause = email.utils.mktime_tz(parts) - time.time()
    return failure


def _spelt(key: str, value: Any) -> str:
    if isinstance(value, list):
        return ("," if key == "annotations" else ";").join(map(str, value))
    return str(value).lower()


def _body(response: Any, deadline: float) -> bytes:
    """A socket's time-out alone would let an answer trickle for ever."""
    body = bytearray()
    while piece := response.read1(2**16):
        body += piece
        if time.monotonic() > deadline:
            raise TimeoutError
        if len(body) > _MOST_BYTES:
            raise InputError(f"the server's answer is past the limit of {_MOST_BYTES >> 20} MiB")
    if response.length:
        raise ConnectionError("its answer was cut off")
    return bytes(body)


def _failure(cause: object) -> str:
    if isinstance(cause, TimeoutError):
        return f"the server did not answer within {TIMEOUT_SECONDS:g} s"
    if not isinstance(cause, OSError):
        return "the server gave no valid HTTP answer"
    return f"the server cannot be reached ({str(cause.strerror or cause).lower()})"


def _parsed(status: int, body: bytes) -> Mapping[str, Any]:
    if status in _URL_TOO_LONG:
        raise RefusalError("TooBig", f"HTTP {status}")
    if 300 <= status < 400:
        raise InputError(f"the server redirects (HTTP {status}); give its final address")
    try:
        reply = json.loads(body)
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict) or not isinstance(reply.get("code"), str):
        raise InputError(f"the answer (HTTP {status}) is not OSRM's; is this an OSRM server?")
    if reply["code"] != "Ok":
        raise RefusalError(reply["code"], str(reply.get("message", "")))
    return reply
