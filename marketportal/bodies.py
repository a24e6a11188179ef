"""Two things about a request's body that Django leaves to a proxy, which `serve` doesn't have."""

import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from typing import IO
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from apps.exchange.rules import limits


def _copy(source: InputStream, target: IO[bytes] | None, most: int) -> int:
    done = 0
    while done < most and (block := source.read(limits.MB)):
        done += target.write(block) if target else len(block)
    return done


def with_whole_bodies(application: WSGIApplication) -> WSGIApplication:
    def handle(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ.get("wsgi.input_terminated"):  # reading to the end would block under this server
            return application(environ, start_response)
        body = environ["wsgi.input"]
        with ExitStack() as stack:
            # Django takes a body without a stated length, as streaming clients send it, for an empty one.
            if "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
                kept = stack.enter_context(tempfile.SpooledTemporaryFile(limits.MB))
                length = _copy(body, kept, limits.FILE_BYTES + 2 * limits.MB)
                kept.seek(0)
                environ |= {"wsgi.input": kept, "CONTENT_LENGTH": str(length)}
            response = application(environ, start_response)
        # A client that is refused while it still sends gets a broken connection, and never reads why.
        with suppress(OSError):
            _copy(body, None, 4 * limits.FILE_BYTES)
        return response

    return handle
