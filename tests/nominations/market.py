"""A small invented market, and schedules written without the portal's own writer."""

from datetime import date, datetime, time, timedelta

from lxml import etree
from stdnum.eu import eic

from apps.core.rules import calendar, quarters
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.nominations.models import Answer, Report
from apps.nominations.rules import gates
from tests.support.files import load_files


def code(stem):
    return stem + eic.calc_check_digit(stem)


COORD, ABROAD = code("20XTEST-COORD--"), code("10XTEST-ABROAD-")
AREA, ABROAD_AREA = code("10YTEST-HERE---"), code("10YTEST-THERE--")
ALPHA, BETA, LOSS, DIFF_T, DIFF_D = (
    code(f"20XTEST-{name:-<7}") for name in ("ALPHA", "BETA", "LOSS", "DIFFT", "DIFFD")
)
FC_CONS, FC_PROD = "11XFC-CONS-----0", "11XFC-PROD-----E"
DAY = date(2025, 12, 2)  # a Tuesday


def build():
    load_files(
        "parties.csv",
        "id,name,roles\nCOORD,Coordination,power_coordinator\nNEXT,Neighbour,power_neighbour\n"
        "TSO,Transport,power_tso power_brp\nDSO,Distribution,power_dso power_brp\n"
        "ALPHA,Alpha <Énergie>,power_brp\nBETA,Beta Energy,power_brp",
    )
    names = {"coordinator": COORD, "area": AREA, "neighbour": ABROAD, "neighbour_area": ABROAD_AREA}
    load_files(
        "parameters.csv",
        "name,valid_from,value\n" + "\n".join(f"power.{n}_eic,2023-01-01,{v}" for n, v in names.items()),
    )
    load_files("power_networks.csv", "id,operator,upstream\nT,TSO,\nD,DSO,T")
    rows = [f"{ALPHA},ALPHA,supplier,", f"{BETA},BETA,supplier,", f"{LOSS},DSO,losses,D"]
    rows += [f"{DIFF_T},TSO,differential,T", f"{DIFF_D},DSO,differential,D"]
    load_files(
        "power_perimeters.csv",
        "eic,party,kind,network,start,end\n" + "\n".join(f"{row},2023-01-01," for row in rows),
    )


def eve(hour, minute=0, second=0, day=DAY):
    """A local time on the working day before delivery."""
    return calendar.instant(gates.working_day_before(day), time(hour, minute, second))


def open_day():
    """A day whose gate is still open by the real clock."""
    return quarters.day_of(datetime.now(calendar.LUXEMBOURG)) + timedelta(days=9)


def interval(day):
    return "/".join(f"{quarters.midnight(each):%Y-%m-%dT%H:%MZ}" for each in (day, day + calendar.DAY))


def _v(**fields):
    return "".join(f'<{name} v="{value}"/>' for name, value in fields.items())


def _head(sender, sent):
    role = "A04" if sender == ABROAD else "A08"
    return _v(
        SenderIdentification=sender, SenderRole=role, ReceiverIdentification=COORD, ReceiverRole="A04"
    ) + _v(MessageDateTime=f"{sent:%Y-%m-%dT%H:%M:%SZ}")


def _trades(trades, day):
    """Each is (from, to, MW), with None for abroad, and one value or one per quarter-hour."""
    for number, (giver, taker, mw) in enumerate(trades, 1):
        values = mw if isinstance(mw, list) else [mw] * len(quarters.of_day(day))
        areas = (AREA if taker else ABROAD_AREA, AREA if giver else ABROAD_AREA)
        yield (
            f"TS{number}",
            "A02" if giver and taker else "A06",
            *areas,
            taker or giver,
            giver or taker,
            values,
        )


def ess(sender, *trades, day=DAY, version=1, sent=None):
    series = "".join(
        "<ScheduleTimeSeries>"
        + _v(SendersTimeSeriesIdentification=name, SendersTimeSeriesVersion=version, BusinessType=business)
        + _v(Product="8716867000016")
        + _v(InArea=in_area, OutArea=out_area, InParty=taker, OutParty=giver, MeasurementUnit="MAW")
        + f"<Period>{_v(TimeInterval=interval(day), Resolution='PT15M')}"
        + "".join(f"<Interval>{_v(Pos=at, Qty=value)}</Interval>\n" for at, value in enumerate(values, 1))
        + "</Period></ScheduleTimeSeries>"
        for name, business, in_area, out_area, taker, giver, values in _trades(trades, day)
    )
    return (
        '\ufeff<?xml version="1.0" encoding="UTF-8"?>\n'
        '<!DOCTYPE ScheduleMessage SYSTEM "../dtd/schedule-xml.dtd">\n'
        '<ScheduleMessage DtdVersion="2" DtdRelease="3">'
        + _v(MessageIdentification=f"{sender}-{day}", MessageVersion=version)
        + _v(MessageType="A04" if sender == ABROAD else "A01", ProcessType="A01")
        + _head(sender, sent or eve(10, day=day))
        + _v(ScheduleTimeInterval=interval(day))
        + f"{series}</ScheduleMessage>"
    )


def _t(fields):
    return "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())


def _cim_head(sender):
    return {
        "sender_MarketParticipant.mRID": sender,
        "receiver_MarketParticipant.mRID": COORD,
        "createdDateTime": "2025-12-01T09:00:00Z",
    }


def cim(sender, *trades, version=1, curve_type="A01"):
    ends = _t(dict(zip(("start", "end"), interval(DAY).split("/"), strict=True)))
    series = ""
    for name, business, in_area, out_area, taker, giver, values in _trades(trades, DAY):
        points = "".join(
            _t({"Point": _t({"position": at, "quantity": v})})
            for at, v in enumerate(values, 1)
            if v is not None
        )
        fields = {"mRID": name, "version": version, "businessType": business, "in_Domain.mRID": in_area}
        fields |= {
            "out_Domain.mRID": out_area,
            "in_MarketParticipant.mRID": taker,
            "out_MarketParticipant.mRID": giver,
        }
        fields |= {"measurement_Unit.name": "MAW", "curveType": curve_type}
        series += _t(
            {
                "TimeSeries": _t(
                    fields | {"Period": _t({"timeInterval": ends, "resolution": "PT15M"}) + points}
                )
            }
        )
    head = {
        "mRID": f"{sender}-{DAY}",
        "revisionNumber": version,
        "type": "A04" if sender == ABROAD else "A01",
    }
    head |= {
        "process.processType": "A17",
        **_cim_head(sender),
        "schedule_Time_Period.timeInterval": ends,
        "domain.mRID": AREA,
    }
    namespace = "urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:0"
    return f'<Schedule_MarketDocument xmlns="{namespace}">{_t(head)}{series}</Schedule_MarketDocument>'


def status_request(sender, name="SRQ", dialect="ESS", day=DAY):
    if dialect == "CIM":
        asked = _t(
            {
                "AttributeInstanceComponent": _t(
                    {"attribute": "RequestedTimeInterval", "attributeValue": interval(day)}
                )
            }
        )
        return _t(
            {"StatusRequest_MarketDocument": _t({"mRID": name, "type": "A59", **_cim_head(sender)}) + asked}
        )
    body = (
        _v(MessageIdentification=name, MessageType="A59")
        + _head(sender, eve(11))
        + _v(RequestedTimeInterval=interval(day))
    )
    return f"<StatusRequest>{body}</StatusRequest>"


def tree(message):
    return etree.fromstring(archive.read(Message.objects.get(id=message.id).blob))


def codes(element):
    """The reason codes directly under an element."""
    return [each[0].get("v") or each[0].text for each in element.findall("{*}Reason")]


def submit(text, at=None, by=None):
    """The reply that the sender finds in its outbox."""
    message = load_files("document.xml", text, at=at or eve(10), by=by)
    reply = Answer.objects.get(revision=message.revision).reply
    return None if reply is None else tree(reply)


def answer(text, at=None, by=None):
    return codes(submit(text, at, by))


def reports(kind, receiver):
    return [tree(each.message) for each in Report.objects.filter(kind=kind, receiver=receiver).order_by("id")]


def quantities(series):
    return [each.get("v") or each.text for each in series.iter("{*}Qty", "{*}quantity")]
