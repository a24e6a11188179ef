"""The demo keeps away from a real portal."""

import json
import os
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from apps.core.models import Party, User
from apps.core.rules.errors import PortalError
from apps.core.services import demo


@pytest.mark.parametrize(
    "begin",
    [
        lambda: Party.objects.create(id="REAL", name="Real", roles=[]),
        lambda: User.objects.create(username="ops"),
    ],
    ids=["a party", "an operator"],
)
def test_it_refuses_a_database_that_is_in_use(db, begin):
    begin()
    with pytest.raises(PortalError, match="real market"):
        demo.build(at=datetime.now(UTC), progress=print)
    assert not demo.members().exists()


def test_it_sends_no_email_and_takes_no_real_task(tmp_path):
    def settings(is_demo):
        servers = {"EMAIL_URL": "smtp://127.0.0.1:1", "REDIS_URL": "redis://127.0.0.1:1/0"}
        env = os.environ | servers | {"MARKETPORTAL_HOME": str(tmp_path), "MARKETPORTAL_DEMO": is_demo}
        code = (
            "import json; from marketportal.settings import *;"
            "print(json.dumps([EMAIL_BACKEND, CELERY_BROKER_TRANSPORT_OPTIONS.get('global_keyprefix')]))"
        )
        return json.loads(subprocess.check_output([sys.executable, "-c", code], env=env))

    assert settings("0") == ["django.core.mail.backends.smtp.EmailBackend", None]
    assert settings("1") == ["marketportal.mail.FolderBackend", "demo:"]
