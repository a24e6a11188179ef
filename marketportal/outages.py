"""Tells a client that the database is away, and that trying again is safe."""

import logging

import psycopg2
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from apps.core.views import errors

logger = logging.getLogger(__name__)


class OutageMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        # COPY raises the driver's own errors.
        if not isinstance(exception, OperationalError | InterfaceError | psycopg2.OperationalError):
            return None
        logger.error("The database failed during a request: %s", str(exception).strip())
        return errors.unavailable(request)
