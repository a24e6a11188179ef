"""Rate limits on pages.

@login_not_required
@guards.limited(limits.PUBLIC_FORMS)
def apply(request): ...

An API view calls `guards.spend(limits.PUBLIC_FORMS, request)` in its `post`.
"""

import ipaddress
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from apps.core.services.limits import Limit

View = Callable[..., Any]


def address_of(request: HttpRequest) -> str | None:
    """Where a request comes from. Only what our own proxies added to X-Forwarded-For is believed."""
    forwarded = [each.strip() for each in request.META.get("HTTP_X_FORWARDED_FOR", "").split(",") if each]
    hops = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    try:
        address = ipaddress.ip_address(hops[max(len(hops) - 1 - settings.PROXIES, 0)])
    except ValueError:
        return None
    if isinstance(address, ipaddress.IPv6Address):
        # One subscriber has a whole /64.
        return str(address.ipv4_mapped or ipaddress.IPv6Address(int(address) >> 64 << 64))
    return str(address)


def spend(limit: Limit, request: HttpRequest) -> None:
    limit.spend(address_of(request) or "", at=timezone.now())


def limited(limit: Limit) -> Callable[[View], View]:
    """Counts a view's POSTs by address, and answers 429 past the limit."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            if request.method == "POST":
                spend(limit, request)
            return view(request, *args, **kwargs)

        return guarded

    return decorate
