from apps.reserve.jobs.month import MonthJob
from apps.reserve.jobs.tender import CertificationJob, TenderJob
from apps.runs.services import registry

CERTIFICATION, TENDER, MONTH = CertificationJob(), TenderJob(), MonthJob()
for job in (CERTIFICATION, TENDER, MONTH):
    registry.register(job)
