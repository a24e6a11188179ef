"""The messages of a change of supplier or of buyer (Gas Code 6.3.2)."""

from django.utils.translation import gettext_lazy as _

from apps.core.models import Role
from apps.points.services import slots
from apps.points.services.declarations import Declaration, coded, day, text

DAY = day("Date de changement demandée", _("Date of the change")).optional

REQUEST = Declaration(
    name="demande_changement_fournisseur",
    title="Request to change supplier or buyer",
    about="A missing or wrong IDPC, contract or date is answered by a rejection.",
    section="Gas Code 6.3.2.1",
    file_name="demande_changement_fournisseur_{sender}_{idpc}_{sent_on}.csv",
    from_grd=False,
    senders=(Role.GAS_SUPPLIER, Role.GAS_INJECTOR, Role.MINISTRY),
    slots=(slots.IDPC.optional, slots.ACCESS, slots.TRANSPORT, *slots.CUSTOMER, DAY, *slots.AGENT),
)
REGISTRATION = Declaration(
    name="enregistrement_rejet",
    title="Registration or rejection of a request",
    about="The portal sends it at once, except for a new access contract (000), which staff answer.",
    section="Gas Code 6.3.2.2",
    file_name="enregistrement_rejet_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(
        slots.IDPC.optional,
        slots.METER,
        DAY,
        slots.status("Statut de la demande", _("rejected"), _("registered")),
        text("reason", "Raison du rejet", _("Reason for the rejection"), 2000).optional,
    ),
)
INFORMATION = Declaration(
    name="info_ancien_fournisseur",
    title="Notice of a request to the old supplier",
    section="Gas Code 6.3.2.3",
    file_name="info_ancien_fournisseur_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(slots.IDPC, slots.METER, day(DAY.label, DAY.title)),
)
OPPOSITION = Declaration(
    name="opposition_ancien_fournisseur",
    title="The old supplier's opposition",
    about="It ends the request, and is copied to the regulator.",
    section="Gas Code 6.3.2.4",
    file_name="opposition_ancien_fournisseur_{sender}_{idpc}_{sent_on}.csv",
    from_grd=False,
    slots=(
        slots.IDPC,
        slots.METER,
        coded(
            "objection",
            "Raison de l'opposition",
            _("Reason for the opposition"),
            [("1", _("the contract has not expired")), ("2", _("the contract was not terminated"))],
        ),
        day("Date de changement possible", _("Earliest date on which the customer is free"), "free_on"),
    ),
)
DECISION = Declaration(
    name="traitement",
    title="Acceptance or rejection of a request",
    about="One upload decides. The portal then tells both suppliers, each with the fields that are for it.",
    section="Gas Code 6.3.2.5",
    file_name="traitement_{receiver}_{idpc}_{sent_on}.csv",
    from_grd=True,
    to_clearing=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.status("Statut de la demande", _("rejected"), _("accepted")),
        day("Date de changement prévue/possible", DAY.title).optional,
        slots.CUSTOMER_TYPE,
        slots.FREQUENCY,
        slots.PROFILE.optional,
        slots.CAP.optional,
        slots.POWER.optional,
    ),
)
CANCELLATION = Declaration(
    name="annulation_demande_changement",
    title="Cancellation of a request",
    about="Possible until the acceptance. It is copied to the old supplier.",
    section="Gas Code 6.3.2.6",
    file_name="annulation_demande_changement_{sender}_{idpc}_{sent_on}.csv",
    from_grd=False,
    senders=REQUEST.senders,
    to_clearing=True,
    slots=(slots.IDPC,),
)
