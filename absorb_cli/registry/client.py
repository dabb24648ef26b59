"""The only code that uses the network. It sends registration numbers or search terms, no more."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from absorb_cli.common.errors import AbsorbError
from absorb_cli.reading.limits import MEGABYTE
from absorb_cli.registry import store
from absorb_cli.registry.store import Page, RecordError, decoded
from absorb_cli.version import __version__

if TYPE_CHECKING:
    import httpx

API = "https://clinicaltrials.gov/api/v2"
ADDRESS_VARIABLE = "ABSORB_REGISTRY_URL"
PAGE_SIZE = 100
MOST_PAGES = 10
# Seconds to wait before each further try, unless the registry asks for longer.
BACKOFF = (2.0, 4.0, 8.0)
LONGEST_WAIT = 60.0
_MOST_REDIRECTS = 5


class UnreachableError(AbsorbError):
    """The registry cannot be asked at all, so no other request is worth making."""


class TooManyError(AbsorbError):
    """A search has more pages than are followed."""


class _TransientError(Exception):
    """A request that may succeed later. `is_general` if others would fail alike."""

    def __init__(self, reason: str, *, is_general: bool, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.is_general, self.wait = is_general, wait


@dataclass
class Client:
    """Times are in seconds: `pace` between requests, `timeout` of silence, `deadline` a reply."""

    address: str = field(default_factory=lambda: os.environ.get(ADDRESS_VARIABLE) or API)
    pace: float = 1.0
    timeout: float = 20.0
    deadline: float = 180.0
    sleep: Callable[[float], None] = time.sleep
    _ready_at: float = field(default=0.0, init=False)

    def record(self, number: str) -> bytes:
        return self._get(f"studies/{number}", {})

    def search(self, condition: str, intervention: str) -> Iterator[bytes]:
        terms = {"query.cond": condition, "query.intr": intervention, "pageSize": str(PAGE_SIZE)}
        query = {name: term for name, term in terms.items() if term}
        for _ in range(MOST_PAGES):
            page = decoded(self._get("studies", query), Page)
            if page.studies is None:
                raise RecordError("got a reply that lists no studies")
            yield from map(bytes, page.studies)
            if not page.next_page_token:
                return
            query["pageToken"] = page.next_page_token
        raise TooManyError(f"finds over {MOST_PAGES * PAGE_SIZE:,} trials")

    def _get(self, path: str, query: Mapping[str, str]) -> bytes:
        waits = iter(BACKOFF)
        while True:
            try:
                return self._try(path, query)
            except _TransientError as error:
                wait = next(waits, None)
                if wait is not None and error.wait <= LONGEST_WAIT:
                    self.sleep(max(wait, error.wait))
                elif error.is_general:
                    raise UnreachableError(str(error)) from None
                else:
                    raise RecordError(f"could not be fetched: {error}") from None

    def _try(self, path: str, query: Mapping[str, str]) -> bytes:
        import httpx

        headers = {"Accept": "application/json", "User-Agent": f"absorb/{__version__}"}
        try:
            with httpx.Client(headers=headers, timeout=self.timeout) as http:
                url = f"{self.address.rstrip('/')}/{path}"
                return self._followed(http, http.build_request("GET", url, params=query))
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise UnreachableError(f"there is no connection ({error})") from None
        except (httpx.InvalidURL, httpx.UnsupportedProtocol):
            raise UnreachableError(f"{self.address} is not a web address") from None
        except httpx.TimeoutException:
            raise _TransientError("it did not answer in time", is_general=True) from None
        except httpx.RequestError:
            raise _TransientError("the reply was cut short", is_general=False) from None

    def _followed(self, http: "httpx.Client", request: "httpx.Request") -> bytes:
        """Redirects are followed here, so that they keep the pace and stay on the registry."""
        home = request.url.scheme, request.url.netloc
        for _ in range(_MOST_REDIRECTS):
            if (early := self._ready_at - time.monotonic()) > 0:
                self.sleep(early)
            self._ready_at = time.monotonic() + self.pace
            response = http.send(request, stream=True)
            try:
                if response.next_request is None:
                    return self._body(response)
            finally:
                response.close()
            request = response.next_request
            if (request.url.scheme, request.url.netloc) != home:
                raise RecordError("was redirected away from the registry, and not followed")
        raise RecordError("was redirected too many times")

    def _body(self, response: "httpx.Response") -> bytes:
        status = response.status_code
        if status == 429 or status >= 500:
            asked = response.headers.get("Retry-After", "")
            wait = float(asked) if asked.isdecimal() else 0.0
            reason = "it is busy" if status == 429 else "it has a fault"
            raise _TransientError(f"{reason} (HTTP {status})", is_general=status != 500, wait=wait)
        if status in (401, 403):
            raise UnreachableError(f"it refused the request (HTTP {status})")
        if status != 200:
            found = "is not in the registry" if status == 404 else "was refused"
            raise RecordError(f"{found} (HTTP {status})")
        content, end = bytearray(), time.monotonic() + self.deadline
        for chunk in response.iter_bytes():
            content += chunk
            if len(content) > store.MAX_RECORD_BYTES:
                raise RecordError(f"got a reply of over {store.MAX_RECORD_BYTES // MEGABYTE} MB")
            if time.monotonic() > end:
                raise UnreachableError("its reply came too slowly")
        return bytes(content)
