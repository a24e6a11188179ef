"""What a step can be about. Its name, its route, its lookup and its answer follow from that."""

from functools import partial
from typing import Any

from apps.contracts.services.agreements import COORDINATOR
from apps.contracts.views import finders, serializers
from apps.core.views.steps import Step

_SUBJECTS: dict[str, tuple[str, Any, Any]] = {
    "contract": ("<int:pk>", finders.contract, serializers.BalanceContractSerializer),
    "annex": ("annexes/<int:pk>", finders.annex, serializers.AnnexSerializer),
    "letter": ("letters/<int:pk>", finders.letter, serializers.LetterSerializer),
    "perimeter": ("perimeters/<str:eic>", finders.perimeter, serializers.PerimeterSerializer),
    "brp": ("parties/<str:party>", finders.standing, serializers.StandingSerializer),
    "wording": ("wording/<slug:kind>/<slug:language>", finders.wording, serializers.WordingSerializer),
}


def step(subject: str, verb: str, *states: str, **options: Any) -> Step:
    """With `states`, the step has a button only while its subject is in one of them."""
    path, find, answer = _SUBJECTS[subject]
    defaults = {"answer": answer, "offered": lambda found: not states or found.state in states}
    return Step(name=f"{subject}-{verb}", route=f"contracts/{path}/{verb}/", find=find, **defaults | options)


decision = partial(step, roles=(COORDINATOR,))
