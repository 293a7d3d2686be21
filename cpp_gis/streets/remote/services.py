"""Requests to Overpass and Nominatim, made through OSMnx with its habits held in check.

Left alone, OSMnx retries a busy server for ever, passes on partial replies, caches in the working folder
and may ask a third host for addresses. None of its public functions gives the members of a relation, which
a turn restriction consists of, so Overpass is asked through a private one. A test guards that call.
"""

import html
import logging
import os
import re
import socket
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeAlias

import requests
from osmnx import _overpass, geocode_to_gdf, settings
from shapely.errors import ShapelyError
from urllib3.exceptions import ProtocolError

from cpp_gis.errors import DownloadError

log = logging.getLogger(__name__)

QUERY_TIMEOUT_S = 180
# To connect, and to hear from a server that may use all of the query's time.
TIMEOUTS_S = (15, QUERY_TIMEOUT_S + 30)
# The waits before each new try. Overpass asks for 30 s after "too many requests". There are two at most,
# since it refuses a query that it has had three times in three minutes.
RATE_LIMIT_WAITS_S = (30, 60)
OVERLOAD_WAITS_S = (10, 40)
DROPPED_WAITS_S = (1, 3)
LONGEST_WAIT_S = 120
# The memory that a query declares. A busy server admits a modest one sooner, and without a figure it
# reserves the usual. A whole town needs a few MiB, so these leave room for the densest city.
MEMORY_MIB_PER_KM2 = 1
LEAST_MEMORY_MIB = 32
USUAL_MEMORY_MIB = 512
PLACES_ASKED_FOR = 10
# Enough of an error page to hold its message, and of that message to show.
PAGE_BYTES_SEARCHED = 20_000
LONGEST_QUOTE = 400

_Request: TypeAlias = Callable[[list[requests.Response]], Any]
"""Calls OSMnx. It is given the list to which each reply is added as it arrives."""

# OSMnx's settings are global, and neither service takes parallel requests.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Service:
    """A web service, the environment variable that moves it, and the OSMnx setting that is its default."""

    name: str
    variable: str
    setting: str

    @property
    def url(self) -> str:
        """The base URL in use."""
        return (os.environ.get(self.variable) or str(getattr(settings, self.setting))).strip().rstrip("/")

    def failure(self, cause: str, remedy: str = "Try again later") -> DownloadError:
        """Make the error for a request that gave no usable answer."""
        return DownloadError(
            f"{self.name} at {self.url} {cause}. {remedy}, or set {self.variable} to another server."
        )


OVERPASS = Service("Overpass", "CPP_GIS_OVERPASS_URL", "overpass_url")
NOMINATIM = Service("Nominatim", "CPP_GIS_NOMINATIM_URL", "nominatim_url")


class _SetbackError(Exception):
    """A failure that may pass, with the waits in seconds that it is worth."""

    def __init__(self, cause: str, waits_s: tuple[float, ...]) -> None:
        super().__init__(cause)
        self.waits_s = waits_s


def ask_overpass(statements: str, size_km2: float) -> dict[str, Any]:
    """Run Overpass statements about an area of this size, and return the whole reply."""
    memory_mib = min(max(round(MEMORY_MIB_PER_KM2 * size_km2), LEAST_MEMORY_MIB), USUAL_MEMORY_MIB)
    reply = _run_statements(statements, memory_mib)
    if "out of memory" in str(reply.get("remark")) and memory_mib < USUAL_MEMORY_MIB:
        log.info("Overpass needs more than %d MiB for this area. Asking again with more", memory_mib)
        reply = _run_statements(statements, USUAL_MEMORY_MIB)
    if reply.get("remark"):
        raise OVERPASS.failure(f"stopped early ({reply['remark']})", "Try a smaller area or again later")
    if not isinstance(reply.get("elements"), list):
        raise OVERPASS.failure("sent a reply without map data")
    return reply


def _run_statements(statements: str, memory_mib: int) -> dict[str, Any]:
    query = OrderedDict(
        data=f"[out:json][timeout:{QUERY_TIMEOUT_S}][maxsize:{memory_mib << 20}];{statements}"
    )
    reply: dict[str, Any] = _ask(OVERPASS, lambda _: _overpass._overpass_request(query))
    return reply


def ask_nominatim(name: str) -> Any:
    """Return the places of a name with their boundaries, the best match first."""

    def request(replies: list[requests.Response]) -> Any:
        # OSMnx asks for so many places, and gives the last or complains. All of them are in its reply.
        try:
            geocode_to_gdf(name, which_result=PLACES_ASKED_FOR)
        except (ValueError, LookupError, TypeError, AttributeError, ShapelyError):
            if not replies:
                raise
        places = replies[-1].json()
        if not isinstance(places, list):
            raise ValueError("The reply is no list of places.")
        return places

    return _ask(NOMINATIM, request)


def _ask(service: Service, request: _Request) -> Any:
    tries = 0
    while True:
        try:
            return _ask_once(service, request)
        except _SetbackError as setback:
            if tries >= len(setback.waits_s) or setback.waits_s[tries] > LONGEST_WAIT_S:
                raise service.failure(str(setback), "Try again in a few minutes") from setback
            log.warning("%s %s. Waiting %g s to try again.", service.name, setback, setback.waits_s[tries])
            _wait(setback.waits_s[tries])
            tries += 1


def _wait(seconds: float) -> None:
    time.sleep(seconds)


def _ask_once(service: Service, request: _Request) -> Any:
    replies: list[requests.Response] = []

    def inspect(response: requests.Response, **_: Any) -> None:
        replies.append(response)
        _check_status(service, response)

    try:
        with _one_at_a_time, _osmnx_set_for(service, inspect):
            return request(replies)
    except requests.Timeout as error:
        raise service.failure("did not answer in time") from error
    except (OSError, ValueError, RecursionError) as error:
        if error.args and isinstance(error.args[0], ProtocolError):
            raise _SetbackError("dropped the connection", DROPPED_WAITS_S) from error
        if not replies:
            remedy = "Check your network connection, read the streets from a file"
            raise service.failure(f"cannot be reached ({type(error).__name__})", remedy) from error
        said = _own_words(replies[-1])
        cause = (
            "answered with an error"
            if said
            else "sent an empty or garbled reply, or a web page in place of data"
        )
        raise service.failure(cause + said) from error


def _check_status(service: Service, response: requests.Response) -> None:
    # The refusal is a web page, whatever its status, and each further try would count against us.
    if "json" not in response.headers.get("Content-Type", "") and "duplicate_query" in _own_words(response):
        raise service.failure("has had this query too often just now", "Try again in three minutes")
    if response.status_code == 200:
        return
    status, said = f"HTTP {response.status_code}", _own_words(response)
    if response.status_code in (429, 502, 503, 504):
        waits_s = RATE_LIMIT_WAITS_S if response.status_code == 429 else OVERLOAD_WAITS_S
        asked = response.headers.get("Retry-After", "")
        least_s = int(asked) if asked.isdecimal() else 0
        raise _SetbackError(f"is too busy ({status}){said}", tuple(max(wait, least_s) for wait in waits_s))
    if response.is_redirect:
        raise service.failure(f"points to {response.headers['Location']} ({status})", "Check the address")
    cause = f"({status} {response.reason}){said}"
    if response.status_code in (401, 403, 406):
        remedy = "Waiting will not help. Read the streets from a file"
        raise service.failure(f"refuses this program or network {cause}", remedy)
    remedies = {
        400: "Try a simpler area",
        404: "Check the address",
        405: "Check the address",
        413: "Try a simpler area",
    }
    raise service.failure(
        f"answered with an error {cause}", remedies.get(response.status_code, "Try again later")
    )


def _own_words(response: requests.Response) -> str:
    """Quote the error in a reply, which Overpass puts in a web page and Nominatim in JSON or plain text."""
    try:
        page = response.content[:PAGE_BYTES_SEARCHED].decode(errors="replace")
    except (OSError, RuntimeError):
        return ""
    found = re.findall(r'>Error(?:</strong>)?:([^<]*)|"(?:message|error|remark)"\s*:\s*"([^"]*)', page)
    text = " ".join(map("".join, found))
    if not text and response.headers.get("Content-Type", "").startswith("text/plain"):
        text = page
    words = "".join(filter(str.isprintable, " ".join(html.unescape(text).split())))[:LONGEST_QUOTE]
    return f', saying "{words.rstrip(". ")}"' if words else ""


@contextmanager
def _osmnx_set_for(service: Service, inspect: Callable[..., None]) -> Iterator[None]:
    agent = f"cpp-gis/{version('cpp-gis')} (street route planner, using OSMnx)"
    ours = {
        service.setting: service.url,
        "use_cache": False,
        "doh_url_template": None,
        "overpass_rate_limit": False,
        "requests_timeout": TIMEOUTS_S,
        "http_user_agent": agent,
        "http_referer": agent,
        "requests_kwargs": {
            **settings.requests_kwargs,
            "hooks": {"response": inspect},
            "allow_redirects": False,
        },
    }
    theirs = {name: getattr(settings, name) for name in ours}
    # OSMnx replaces this function, to stay with one of a host's addresses.
    getaddrinfo = socket.getaddrinfo
    vars(settings).update(ours)
    try:
        yield
    finally:
        vars(settings).update(theirs)
        socket.getaddrinfo = getaddrinfo
