"""The portal's settings, with a data folder for this process alone and no service to wait for."""

import atexit
import os
import shutil
import tempfile

# Set before the settings are read, so that no test can reach the data of a real installation.
os.environ["MARKETPORTAL_HOME"] = tempfile.mkdtemp(prefix="marketportal-test-")
atexit.register(shutil.rmtree, os.environ["MARKETPORTAL_HOME"], ignore_errors=True)

from marketportal.settings import *  # noqa: E402, F403

CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
CELERY_TASK_ROUTES = {}  # one queue, which `work` empties in order
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # otherwise every test client lists the static files
