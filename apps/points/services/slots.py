"""The fields that several messages of Gas Code 6.3 share."""

from django.utils.translation import gettext_lazy as _

from apps.exchange.rules import fields
from apps.metering.files import common
from apps.metering.rules.points import PointKind
from apps.points.models import Quality
from apps.points.services.declarations import Label, Slot, coded, day, text

NEW_CONTRACT = "000"
CUBIC_METRES, NORMAL_CUBIC_METRES = "1", "2"
YES, NO = "1", "0"
CUSTOMER_TYPES = {
    PointKind.REALTIME: "1",
    PointKind.FREE_INJECTION: "1",
    PointKind.REGULATED_INJECTION: "1",
    PointKind.RECORDED: "2",
    PointKind.PROFILED: "3",
}
PROFILES = {
    "PC": _("business, heating"),
    "PP": _("business, process"),
    "PM": _("business, mixed"),
    "HI": _("house"),
    "HC": _("block of flats"),
    "TC": _("cooking"),
    "EC": _("hot water"),
}
FREQUENCIES = {"1": _("yearly"), "2": _("monthly"), "3": _("half-yearly")}

IDPC = Slot("idpc", "IDPC", common.IDPC, title=_("Metering point (IDPC)"))
METER = text("meter_number", "N° Compteur", _("Meter number"), 60).optional
METER_DATA = text("meter_data", "Données Compteur", _("Meter data")).optional
ACCESS = text(
    "access_contract", "N° Contrat d'Accès au Réseau", _("Access contract (000 for a new one)"), 60
).optional
TRANSPORT = text("transport_contract", "N° Contrat d'Acheminement", _("Transport contract"), 60).optional
PROFILE = coded("profile", "Profil Standard", _("Profile"), PROFILES.items())
FREQUENCY = coded(
    "reading_frequency", "Fréquence des relevés d'index", _("Reading frequency"), FREQUENCIES.items()
).optional
CUSTOMER_TYPE = coded(
    "customer_type",
    "Type Client Final / Injecteur",
    _("Type of customer"),
    {"1": _("real-time, or injection"), "2": _("recorded"), "3": _("profiled")}.items(),
).optional
CAP = Slot("cap", "CAP", fields.Number(3, 0, 10**10, "kWh", rounded=True), title=_("CAP (kWh)"))
POWER = Slot(
    "installed_w",
    "Puissance installée",
    fields.Number(3, 0, 10**7, "kW", rounded=True, written_places=0),
    title=_("Installed power (kW)"),
)
READ_ON = day("Date de Relevé d'Index", _("Date of the reading"), "read_on").optional
INDEX = Slot("litres", "Index brut", common.INDEX, title=_("Index"))
UNIT = coded(
    "unit", "Unité de l'index brut", _("Unit"), {CUBIC_METRES: "m³", NORMAL_CUBIC_METRES: "Nm³"}.items()
)
QUALITY = coded("quality", "Qualification de l'index brut", _("Source of the index"), Quality.choices)

CUSTOMER = (
    text("company", "Raison sociale du client", _("Company, unless a private customer")).optional,
    text("contact", "Interlocuteur du client", _("Customer's name")),
    text("floor", "Etage - Escalier - Appartement", _("Floor or flat")).optional,
    text("building", "Immeuble - Bâtiment - Résidence", _("Building")).optional,
    text("street", "Libellé de la rue", _("Street")),
    text("street_number", "N° dans la rue", _("House number")),
    text("po_box", "Boîte postale", _("PO box")).optional,
    text("postcode", "Code Postal", _("Postcode")),
    text("town", "Localité", _("Town")),
    text("phone", "Téléphone", _("Customer's telephone")),
    text("email", "E-mail", _("Customer's email")).optional,
)
AGENT = (
    text("agent", "Nom interlocuteur du Fournisseur", _("Supplier contact's name")),
    text("agent_phone", "Téléphone interlocuteur du Fournisseur", _("Supplier contact's telephone")),
    text("agent_email", "E-mail interlocuteur du Fournisseur", _("Supplier contact's email")).optional,
)


def status(label: str, *meanings: Label) -> Slot:
    """A status whose codes count from 0."""
    return coded("status", label, "", ((str(code), meaning) for code, meaning in enumerate(meanings)))
