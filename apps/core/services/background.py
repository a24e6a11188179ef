"""Work for the workers: tasks sent after commit, and the duties that fall due with time."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from celery import current_app
from django.db import Error, connection, transaction

logger = logging.getLogger(__name__)

Duty = Callable[[datetime], Iterable[str]]
_duties: list[Duty] = []
_followers: list[Duty] = []
_last_duties: list[Duty] = []


def enqueue(task: str, *ids: int) -> None:
    """Sends a task once its data is committed. If the broker is down, a duty sends it later."""

    def send() -> None:
        try:
            current_app.send_task(task, args=ids, retry=False)
        except Exception as error:
            logger.warning("%s was not queued, and waits for the scheduler: %s", task, error)

    transaction.on_commit(send)


def duty(function: Duty) -> Duty:
    """Registers what the scheduler does each minute. It says what it did, and is safe to repeat."""
    _duties.append(function)
    return function


def follower(function: Duty) -> Duty:
    """Registers a duty that comes after the others, and also after each load and each published run."""
    _followers.append(function)
    return function


def follow(at: datetime) -> list[str]:
    return [line for function in _followers for line in function(at)]


def announce_change() -> None:
    """Has a worker follow the data now. Without one, the next tick does."""
    enqueue("core.follow")


def last_duty(function: Duty) -> Duty:
    """Registers a duty that finishes what the others start, such as sending their emails."""
    _last_duties.append(function)
    return function


def tick(at: datetime) -> list[str]:
    """Does what has fallen due. A duty that fails doesn't keep the others from their turn."""
    done: list[str] = []
    failures: list[Exception] = []
    with exclusively("tick", wait=True):
        for function in (*_duties, *_followers, *_last_duties):
            try:
                done.extend(function(at))
            except Exception as error:
                failures.append(error)
    for later in failures[1:]:
        logger.error("A duty failed.", exc_info=later)
    if failures:
        raise failures[0]
    return done


@contextmanager
def exclusively(name: str, number: int = 0, *, wait: bool = False) -> Iterator[bool]:
    """Says whether this process now holds that lock. PostgreSQL frees it when its holder dies."""
    function = "pg_advisory_lock" if wait else "pg_try_advisory_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtext(%s), %s)", [name, number])
        held = wait or cursor.fetchone()[0]
    try:
        yield held
    finally:
        if held:
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(hashtext(%s), %s)", [name, number])
