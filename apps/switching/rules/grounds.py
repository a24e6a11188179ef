"""The grounds on which a request is rejected (Gas Code 5.2.2, 5.3, 5.4.2)."""

from dataclasses import dataclass
from datetime import date

from apps.switching.rules.timetable import earliest_date, open_from

NEW_CONTRACT = "000"
# The one ground that only the GRD's staff can know of.
NO_PAPER = "The signed copy of the new access contract did not reach the GRD in time (Gas Code 5.2.2)."


@dataclass(frozen=True)
class Request:
    idpc: str
    access_contract: str
    transport_contract: str
    day: date | None
    received_on: date
    from_ministry: bool = False


@dataclass(frozen=True)
class Standing:
    """How the point stands."""

    access_contract: str
    is_injection: bool = False
    has_request: bool = False
    is_suspended: bool = False
    is_multi_supplier: bool = False
    is_with_requester: bool = False


def grounds(
    request: Request, point: Standing | None, *, access_exists: bool, transport_holds: bool
) -> list[str]:
    """`access_exists`: some point of the network has that contract."""
    found = []
    if not request.idpc:
        found.append("The IDPC is missing (Gas Code 5.2.2).")
    elif point is None:
        found.append("The IDPC is not that of a point on this network (Gas Code 5.2.2).")
    if not request.access_contract:
        found.append("The number of the access contract is missing (Gas Code 5.2.2).")
    elif point and not fits(request, point):
        found.append(
            "The access contract is not that of this point (Gas Code 5.2.2)."
            if access_exists
            else "The number of the access contract is wrong (Gas Code 5.2.2)."
        )
    if not request.from_ministry and not transport_holds:
        found.append(
            "The transport contract is not one of yours on this network (Gas Code 5.2.2)."
            if request.transport_contract
            else "The number of the transport contract is missing (Gas Code 5.2.2)."
        )
    earliest, opens = earliest_date(request.received_on), open_from(request.received_on)
    if request.day != earliest or opens != request.received_on:
        fault = "The date is missing (Gas Code 5.2.2)." if request.day is None else _WRONG_DATE
        found += [fault, f"The earliest possible date is {earliest} ({earliest:%Y%m%d})."]
    if opens != request.received_on:
        found.append(f"Send the request again from {opens}.")
    # What follows would tell of the customer, so it is only said to a supplier that has its contract.
    return found + (_of_point(request, point) if point and fits(request, point) else [])


_WRONG_DATE = (
    "A change holds from the first day of M+2, for a request received before the last working day of M "
    "(Gas Code 5.2.2)."
)


def fits(request: Request, point: Standing) -> bool:
    if request.access_contract == NEW_CONTRACT:
        return not point.is_injection
    return bool(request.access_contract) and request.access_contract.upper() == point.access_contract.upper()


def _of_point(request: Request, point: Standing) -> list[str]:
    found = {
        "Another request is under way for this point (Gas Code 5.2.2).": point.has_request,
        "The access contract is suspended for technical reasons (Gas Code 5.2.2).": point.is_suspended,
        "A multi-supplier customer changes suppliers by its monthly forms (Gas Code 5.3).": (
            point.is_multi_supplier
        ),
        "The point is already yours on that date (Gas Code 5.1).": point.is_with_requester,
        "Only an injection point can join the compensation mechanism (Gas Code 5.4.2).": (
            request.from_ministry and not point.is_injection
        ),
    }
    return [ground for ground, applies in found.items() if applies]
