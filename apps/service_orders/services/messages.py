"""The messages that put a point into service and take it out (Gas Code 6.3.3)."""

from django.utils.translation import gettext_lazy as _

from apps.points.services import slots
from apps.points.services.declarations import Declaration, coded, day, text

REJECTED, ACCEPTED, STILL_SUPPLIED = "0", "1", "2"
PLANNED, EFFECTIVE = "1", "2"
MOVING, DISCONNECTION = "1", "2"

DATE_STATUS = coded(
    "date_status",
    "Statut de la date",
    _("The date is"),
    [(PLANNED, _("planned")), (EFFECTIVE, _("effective"))],
)
IN_ON = day("Date de mise en service", _("First gas day of supply"))
OUT_ON = day("Date de mise hors service", _("First gas day without supply"))

MOVE_IN = Declaration(
    name="demande_miseenservice_point_comptage",
    title="Request to put a point into service",
    section="Gas Code 6.3.3.1",
    file_name="demande_miseenservice_point_comptage_{sender}_{sent_on}_{number}.csv",
    from_grd=False,
    slots=(
        slots.IDPC.optional,
        slots.METER,
        text("connection", "Identification du raccordement", _("Connection, if it has no IDPC yet")).optional,
        slots.ACCESS,
        slots.TRANSPORT,
        *slots.CUSTOMER,
        IN_ON,
        *slots.AGENT,
        text("number", "Identification du message", "").optional,
    ),
)
MOVE_IN_PROGRESS = Declaration(
    name="avancement_miseenservice_point_comptage",
    title="Progress of putting a point into service",
    about="An effective date starts the supply. An IDPC that is new adds its point to the register.",
    section="Gas Code 6.3.3.2",
    file_name="avancement_miseenservice_point_comptage_{sent_on}_{number}.csv",
    from_grd=True,
    to_clearing=True,
    slots=(
        slots.IDPC.optional,
        slots.METER,
        slots.status(
            "Statut de la demande", _("rejected"), _("accepted"), _("the contract was not terminated")
        ),
        IN_ON.optional,
        DATE_STATUS.optional,
        slots.CUSTOMER_TYPE,
        slots.FREQUENCY,
        slots.PROFILE.optional,
        slots.CAP.optional,
        text("reference", "Identification du message", "").optional,
        slots.POWER.optional,
    ),
)
MOVE_OUT = Declaration(
    name="demande_misehorsservice",
    title="Request to take a point out of service",
    section="Gas Code 6.3.3.3",
    file_name="demande_misehorsservice_{sender}_{idpc}_{sent_on}.csv",
    from_grd=False,
    slots=(
        slots.IDPC,
        slots.ACCESS,
        slots.TRANSPORT,
        coded(
            "cause",
            "Raison de la mise hors service",
            _("Reason"),
            [(MOVING, _("the customer moves out")), (DISCONNECTION, _("the connection is closed"))],
        ),
        OUT_ON,
        slots.READ_ON,
        slots.INDEX.optional,
        slots.UNIT.optional,
        slots.QUALITY.optional,
    ),
)
MOVE_OUT_PROGRESS = Declaration(
    name="avancement_misehorsservice",
    title="Progress of taking a point out of service",
    about="An effective date ends the supply.",
    section="Gas Code 6.3.3.4",
    file_name="avancement_misehorsservice_{idpc}_{sent_on}.csv",
    from_grd=True,
    to_clearing=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.status("Statut de la demande", _("rejected"), _("accepted")),
        OUT_ON.optional,
        DATE_STATUS.optional,
    ),
)
INTEGRATION = Declaration(
    name="integration",
    title="A point falls to the default supplier",
    about="The portal sends it when no move-in follows a move-out in time.",
    section="Gas Code 6.3.3.5",
    file_name="integration_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.POWER.optional,
        day("Date début de la fourniture", IN_ON.title),
        slots.ACCESS,
        slots.TRANSPORT,
        *(slot.optional for slot in slots.CUSTOMER),  # whoever has moved in is often unknown
    ),
)
CUT = Declaration(
    name="misehorsservice",
    title="A point is cut off for technical reasons",
    about="The supplier keeps the point. While it is cut off, no switch is registered.",
    section="Gas Code 6.3.3.6",
    file_name="misehorsservice_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(
        slots.IDPC,
        slots.METER,
        day(OUT_ON.label, _("Date of the cut")),
        DATE_STATUS,
        day("Date de remise en service prévue", _("Expected return to service"), "back_on").optional,
    ),
)
RESTORATION = Declaration(
    name="remiseenservice",
    title="A point is restored after a cut",
    section="Gas Code 6.3.3.7",
    file_name="remiseenservice_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(slots.IDPC, slots.METER, day("Date de remise en service effective", _("Back in service on"))),
)
