"""The messages that bring curves."""

from apps.core.models import Role
from apps.exchange.rules import fields, series
from apps.exchange.rules.messages import Content, Item, Layout
from apps.exchange.rules.problems import Findings
from apps.exchange.services import kinds
from apps.exchange.services.messages import MessageKind
from apps.metering.files import common
from apps.metering.files.common import A_GRD, STAFF, STATUS, clearing_or, monthly_header, party
from apps.metering.rules import names
from apps.metering.services import curves

NETWORK = party("network", "ID GRD", A_GRD)
IDPC = Item("idpc", "IDPC", common.IDPC)
LAST_HOUR = "Fin de la période"
LONGEST_PERIOD_DAYS = 4 * 366  # a customer's history is handed over whole (Gas Code 6.5)

NETWORK_CURVE = kinds.register(
    MessageKind(
        name="netloadcurve",
        title="A network's load curve",
        section="Gas Code 6.4.1.4",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=40,
        layout=Layout(
            names.NETWORK,
            monthly_header(common.A_GRT, clearing_or(Role.GAS_DSO), NETWORK, STATUS),
            common.MEASURED_HOURS,
            series.every_hour,
        ),
        receive=curves.receive_network,
    )
)

CONNECTOR_CURVE = kinds.register(
    MessageKind(
        name="connectorloadcurve",
        title="A connector's curve",
        about=(
            "Positive from GRD1 to GRD2. Once sent, it is expected every month, until one is zero throughout."
        ),
        section="Gas Code 6.4.1.8",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=41,
        layout=Layout(
            names.CONNECTOR,
            monthly_header(
                A_GRD,
                clearing_or(Role.GAS_DSO),
                NETWORK,
                Item("connector", "Connector ID", fields.Code("a connector's id", upper=True)),
                party("source", "Identifiant GRD1", A_GRD),
                party("target", "Identifiant GRD2", A_GRD),
                STATUS,
            ),
            common.MEASURED_HOURS,
            series.every_hour,
        ),
        receive=curves.receive_connector,
    )
)

SUPPLIER_CURVE = kinds.register(
    MessageKind(
        name="loadcurve",
        title="A supplier's curve on a network",
        about="A GRD's own curve takes the place of the one that the portal calculates from the register.",
        section="Gas Code 6.4.1.9",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=42,
        layout=Layout(
            names.SUPPLIER,
            monthly_header(
                A_GRD,
                clearing_or(Role.GAS_SUPPLIER),
                NETWORK,
                STATUS,
                party("supplier", "ID Fournisseur", common.A_SUPPLIER),
            ),
            common.HOURS,
            series.every_hour,
        ),
        receive=curves.receive_supplier,
    )
)

INJECTION_CURVE = kinds.register(
    MessageKind(
        name="injectcurve",
        title="An injection point's curve",
        about="Written positive. A curve that is negative throughout means the same.",
        section="Gas Code 6.4.1.10",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=43,
        layout=Layout(
            names.INJECTION,
            monthly_header(
                A_GRD,
                clearing_or(Role.GAS_INJECTOR, Role.GAS_SUPPLIER),
                NETWORK,
                IDPC,
                Item("injector", "Type d'Injecteur", fields.Choice(tuple(curves.INJECTOR_TYPES))),
                STATUS,
            ),
            common.HOURS,
            series.every_hour,
        ),
        receive=curves.receive_injection,
    )
)


def _stated_period(content: Content, findings: Findings) -> None:
    first, last = content.header.values.get("first"), content.header.values.get("last")
    if not first or not last:
        return
    if last < first:
        findings.add(content.header.line, LAST_HOUR, "The period ends before it starts.")
    elif (last[0] - first[0]).days > LONGEST_PERIOD_DAYS:
        findings.add(content.header.line, LAST_HOUR, "The period is longer than four years.")
    else:
        series.cover(content, series.hours_between(first, last), "the header's period", findings)


POINT_CURVE = kinds.register(
    MessageKind(
        name="releve_courbedecharge",
        title="A metered point's curve",
        about="For any period; its last hour is included. Injections are negative.",
        section="Gas Code 6.3.1.1",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=44,
        layout=Layout(
            names.POINT,
            (
                *common.addressed(A_GRD, clearing_or(Role.GAS_SUPPLIER, Role.GAS_INJECTOR)),
                IDPC,
                Item("meter_number", "N° Compteur", fields.Text(60), may_be_empty=True),
                Item("meter_data", "Données Compteur", fields.Text(), may_be_empty=True),
                Item("read_on", "Date de relève", fields.Day()),
                Item("first", "Début de la période", series.DayAndHour()),
                Item("last", LAST_HOUR, series.DayAndHour()),
                Item("first_index", "Index brut de début", common.INDEX),
                Item("first_unit", "Unité de l'index de début", fields.Choice(("1", "2"))),
                Item("last_index", "Index brut de fin", common.INDEX),
                Item("last_unit", "Unité de l'index de fin", fields.Choice(("1", "2"))),
                Item(
                    "correction_factor", "Facteur de correction", common.CORRECTION_FACTOR, may_be_empty=True
                ),
            ),
            common.MEASURED_HOURS,
            _stated_period,
        ),
        receive=curves.receive_point,
    )
)
