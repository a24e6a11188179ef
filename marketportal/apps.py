import gc
from importlib import import_module

from django.apps import AppConfig
from django.conf import settings
from django.db.models.signals import pre_migrate
from django.utils.module_loading import autodiscover_modules

from marketportal import home


class PortalConfig(AppConfig):
    name = "marketportal"

    def ready(self) -> None:
        """Lets each app register its parameters, kinds of file, jobs, publications and duties."""
        _install_french()
        import_module("marketportal.celery")
        autodiscover_modules("parameters", "files", "jobs", "publications", "tasks", "agenda")
        pre_migrate.connect(import_module("marketportal.schema").shorten, dispatch_uid="shorten")
        gc.freeze()  # what has been imported stays, and forked workers go on sharing its memory


def _install_french() -> None:
    """Compiled here, so that neither a checkout nor a wheel needs gettext or a build step."""
    language = import_module("apps.core.services.language")
    settings.LOCALE_PATHS = [language.compile_catalogues(home.folder("locale"))]
