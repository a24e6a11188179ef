from tests.routes import EVERY_ROLE, PUBLIC, Route

ROUTES = {
    "home": Route(EVERY_ROLE),
    "sign-out": Route(EVERY_ROLE, post={}, viewers_write=True),
    "act-for": Route(EVERY_ROLE, post={"party": ""}),
    "healthz": Route(PUBLIC),
    "metrics": Route([]),
    "api-schema": Route(PUBLIC, method="options"),  # making the schema for each visitor would take seconds
    "api-docs": Route(PUBLIC),
}
