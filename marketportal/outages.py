"""Tells a client that the database is away, and that trying again is safe."""

import logging

import psycopg2
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.deprecation import MiddlewareMixin

logger = logging.getLogger(__name__)

SAID = "The database does not answer. Try again in a minute: a file that is sent twice is taken once."


class OutageMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        # COPY raises the driver's own errors.
        if not isinstance(exception, OperationalError | InterfaceError | psycopg2.OperationalError):
            return None
        logger.error("The database failed during a request: %s", str(exception).strip())
        if request.path.startswith("/api/"):
            response: HttpResponse = JsonResponse(
                {"errors": [{"line": None, "field": None, "message": SAID}]}
            )
        else:  # a page's frame would ask the database who is signed in
            response = HttpResponse(SAID, content_type="text/plain")
        response.status_code, response["Retry-After"] = 503, 60
        return response
