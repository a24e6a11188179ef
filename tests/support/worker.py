"""Does a worker's job in the test's own process, from the tasks that were really sent."""

from contextlib import suppress

import pytest
from celery import current_app
from django.db import connection


@pytest.fixture
def work(db):
    """work() runs every task sent so far, and those that they send, and gives their names."""
    with current_app.connection_for_read() as broker, broker.SimpleQueue("celery", no_ack=True) as queue:
        queue.clear()

        def work():
            done = []
            with suppress(queue.Empty):
                while True:
                    # A test's transaction never commits, so what waits for that is sent from here.
                    while connection.run_on_commit:
                        connection.run_on_commit.pop(0)[1]()
                    message = queue.get_nowait()
                    arguments, keywords, _ = message.payload
                    current_app.tasks[message.headers["task"]](*arguments, **keywords)
                    done.append(message.headers["task"])
            return done

        yield work
