"""The documents that the reserve operator makes public (Reserve Rules 7.2)."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import one_version
from apps.exchange.models import Blob
from apps.reserve.models.common import NAME, ReserveFact


class Shelf(models.TextChoices):
    RULES = "rules", _("functioning rules")
    PROCEDURE = "procedure", _("tender procedure")
    MINUTES = "minutes", _("minutes of a consultation")
    OTHER = "other", _("other document")


class Document(ReserveFact):
    document = models.CharField(max_length=NAME)
    title = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Shelf)
    day = models.DateField()
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    class Meta(ReserveFact.Meta):
        constraints = [one_version("reserve_document", "document")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("reserve-documents")

    @property
    def file_url(self) -> str:
        return reverse("reserve-document-file", args=[self.document])
