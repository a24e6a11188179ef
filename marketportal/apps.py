from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class PortalConfig(AppConfig):
    name = "marketportal"

    def ready(self) -> None:
        """Lets each app register its parameters, kinds of file, jobs, publications and duties."""
        import_module("marketportal.celery")
        autodiscover_modules("parameters", "files", "jobs", "publications", "tasks", "agenda")
