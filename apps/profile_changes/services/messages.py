"""The messages of a change of profile or of installed power (Gas Code 6.3.4)."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from apps.points.services import slots
from apps.points.services.declarations import Declaration, coded, day, text

NORMAL, ACCELERATED = "1", "2"
NEW_PROFILE = replace(slots.PROFILE, label="Nouveau Profil Standard sélectionné", title=_("New profile"))
PROCEDURE = coded(
    "procedure", "Type de procédure", _("Procedure"), [(NORMAL, _("normal")), (ACCELERATED, _("accelerated"))]
)

DECLARATION = Declaration(
    name="declaration_changement_profilstandard",
    title="A GRD's declaration of a new profile",
    section="Gas Code 6.3.4.1",
    file_name="declaration_changement_profilstandard_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(slots.IDPC, slots.METER, NEW_PROFILE, PROCEDURE),
)
CONTESTATION = Declaration(
    name="contestation_changement_profilstandard",
    title="A supplier's contestation of a new profile",
    section="Gas Code 6.3.4.2",
    file_name="contestation_changement_profilstandard_{sender}_{idpc}_{sent_on}.csv",
    from_grd=False,
    slots=(
        slots.IDPC,
        slots.METER,
        replace(slots.PROFILE, label="Profil Standard proposé par le GRD"),
        text("motive", "Motivation de la contestation", _("Why the present profile should stay"), 2000),
    ),
)
REQUEST = Declaration(
    name="demande_changement_profilstandard",
    title="A supplier's request for a new profile",
    about="The accelerated procedure needs an index read in the month of the request.",
    section="Gas Code 6.3.4.3",
    file_name="demande_changement_profilstandard_{sender}_{idpc}_{sent_on}.csv",
    from_grd=False,
    slots=(
        slots.IDPC,
        slots.METER,
        NEW_PROFILE,
        text("motive", "Motivation de la demande de changement", _("Why it fits better"), 2000),
        PROCEDURE,
        slots.READ_ON,
        slots.INDEX.optional,
        slots.UNIT.optional,
    ),
)
DECISION = Declaration(
    name="decision_changement_profilstandard",
    title="A GRD's decision on a request or a contestation",
    section="Gas Code 6.3.4.4",
    file_name="decision_changement_profilstandard_{idpc}_{sent_on}.csv",
    from_grd=True,
    to_clearing=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.status("Statut décision", _("the profile stays"), _("the profile changes")),
        text("answers", "Nom du fichier précédent", "", 255).optional,
    ),
)
ASSIGNMENT = Declaration(
    name="affectation_profilstandard",
    title="Assignment of the new profile",
    about="The profile counts from M+3, or from M+2 in the accelerated procedure.",
    section="Gas Code 6.3.4.5",
    file_name="affectation_profilstandard_{idpc}_{sent_on}.csv",
    from_grd=True,
    to_clearing=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.PROFILE,
        day("Date de changement de Profil Standard", _("Date of the reading")),
        slots.INDEX,
        slots.UNIT,
        slots.CAP.optional,
        slots.POWER.optional,
    ),
)
POWER = Declaration(
    name="changement_puissance_installee",
    title="Change of installed power",
    section="Gas Code 6.3.4.6",
    file_name="changement_puissance_installee_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.CUSTOMER_TYPE,
        slots.PROFILE.optional,
        day("Date de changement de la puissance installée", _("Date of the change")),
        slots.INDEX.optional,
        slots.UNIT.optional,
        slots.QUALITY.optional,
        slots.CAP.optional,
        slots.POWER,
    ),
)
