from apps.core.models import Role
from tests.routes import Route

CHOICE = Route([Role.GAS_DSO], post={"automatic": True}, operator=False)
ROUTES = {
    "switch-acceptance": [Route([Role.GAS_DSO], operator=False), CHOICE],
    "api-switch-acceptance": CHOICE,
}
