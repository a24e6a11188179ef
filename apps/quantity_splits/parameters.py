from apps.core.models import Role
from apps.core.services.parameters import Parameter, whole

DEFAULT_MODULATION_SUPPLIER = Parameter(
    "gas.default_modulation_supplier",
    "The primary supplier that takes whatever modulation a secondary supplier has not covered",
    "Gas Code 3.3.2",
    str,
    names_a=Role.GAS_SUPPLIER,
)
FIRST_DEADLINE = Parameter(
    "gas.deadline_forms_first",
    "The working day of M-1 for a first list and first forms",
    "Gas Code 3.2.8.1",
    whole(1, 20),
    "4",
)
FINAL_DEADLINE = Parameter(
    "gas.deadline_forms_final",
    "The working day of M-1 for the final list and forms",
    "Gas Code 3.2.8.1",
    whole(1, 20),
    "8",
)
