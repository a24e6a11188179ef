from datetime import timedelta
from typing import Any

from django import template
from django.conf import settings

from apps.core.services import language
from apps.transparency.declare import Topic
from apps.transparency.services import reading
from apps.transparency.views import display

register = template.Library()
register.filter("page", display.page_of)
register.filter("data", display.data_of)
register.filter("audience", display.audience_of)


@register.filter
def duration(length: timedelta) -> str:
    """To the minute, rounded up, so that no delay is 0 min."""
    hours, minutes = divmod(-(-length // timedelta(minutes=1)), 60)
    return f"{hours} h {minutes:02}" if hours else f"{minutes} min"  # not translated


@register.simple_tag
def site() -> dict[str, Any]:
    """What every public page shows. A notice that has no French is shown in English."""
    french = settings.OPERATOR_NOTICES_FR if language.is_french() else {}
    return {
        "topics": [topic for topic in Topic if any(each.topic is topic for each in reading.public())],
        **{name: french.get(name) or text for name, text in settings.OPERATOR_NOTICES.items()},
    }
