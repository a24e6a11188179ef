"""Who may reach each route. A route that isn't declared here fails the tests.

Each app has one module, `tests/routes/<app>.py`, with `build` and `ROUTES`:

    def build(make_party, load):                  # takes pytest fixtures by name
        make_party("GRD1", "gas_dso")
        ...
        return {"point": point}                   # what the lambdas below get as `made.point`

    ROUTES = {
        "feed": Route(PUBLIC),
        "points": Route(EVERY_ROLE, private={"LU0001": ["GRD1", Role.GAS_CLEARING]}),
        "point": Route(["GRD1", Role.GAS_CLEARING], args=lambda made: [made.point.id]),
        "point-close": Route(["GRD1"], args=lambda made: [made.point.id], post={"reason": "Demolished"}),
        "api-points": [Route([Role.GAS_DSO]), Route([Role.GAS_DSO], post={"idpc": "LU0002"})],
    }

A `Role` lets in any party with that role; a plain string is the id of one party that `build` made. The
operator gets in too, unless `operator=False`.

Every route is visited by a stranger, a user without a party, the operator, each party that it names, and one
outside party per role. So naming "GRD1" also proves that another GRD is kept out. Routes under /api/ are
visited with a token. To be kept out is to get 401, 403, 404 or the sign-in page. A GET that gets in answers
200 or redirects; a POST may also answer 400. Whoever is kept out must write nothing, and neither may a viewer
of a party that gets in. Each visit is rolled back, so the order doesn't matter.

Every `ListPage` is also sorted, filtered and exported, and must make as many queries for many rows as for
one. `build` has to give it two rows or more, as seen by the operator or by one of those who get in.

One app's routes: `pytest tests/routes -k <app>`.
"""

from dataclasses import dataclass, field

from apps.core.models import Role

EVERY_ROLE = tuple(Role)
PUBLIC = (*EVERY_ROLE, "a stranger")


@dataclass(frozen=True)
class Route:
    """`args`, `query`, `post` and `private` are each a value, or a function of what `build` made."""

    who: object
    args: object = ()  # for `reverse`: a list, or a dict of names
    query: object = None  # a dict
    post: object = (
        None  # a dict, even an empty one, makes the visit a POST: JSON for the API, unless it has a file
    )
    method: str = ""  # in place of GET or POST
    private: object = field(default_factory=dict)  # text of the answer: who sees it, and nobody else does
    kept_out: tuple = ()  # more of `build`'s parties to try, such as the counterpart of a trade
    operator: bool = True
    viewers_write: bool = False  # for what only concerns the user, such as signing out
