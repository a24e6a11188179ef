from collections.abc import Sequence
from datetime import datetime

from apps.core.models import Role
from apps.exchange.services import archive, outbox
from apps.reserve.models import STAFF
from apps.reserve.services.book import Book
from apps.runs.models import Result, Run
from apps.runs.services.registry import Calculation, File, Job


class ReserveJob(Job):
    staff = Role.RESERVE_OPERATOR

    @staticmethod
    def calculation(book: Book, files: list[File], results: Sequence[Result]) -> Calculation:
        return Calculation(files, book.flags, list(results), book.sources, book.parameters.used)

    def send(self, run: Run, name: str, data: bytes, to: str, at: datetime) -> None:
        kind = self.name.replace("-", "_")
        outbox.send(name, data, kind=kind, sender=None, to=to, at=at, staff=STAFF, period=run.period)

    def send_outputs(self, run: Run, at: datetime) -> None:
        for output in run.outputs.exclude(audience=[]).select_related("blob"):
            for party in output.audience:
                self.send(run, output.name, archive.read(output.blob), party, at)
