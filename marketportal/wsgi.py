import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

from marketportal.bodies import with_whole_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "marketportal.settings")

application = with_whole_bodies(get_wsgi_application())
import_module("marketportal.urls")  # once, before gunicorn forks, and not in each first request
