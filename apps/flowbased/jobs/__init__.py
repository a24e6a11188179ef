from apps.flowbased.jobs.auction import AuctionJob
from apps.flowbased.jobs.day import DayJob
from apps.runs.services import registry

DAY = DayJob()
AUCTION = AuctionJob()
registry.register(DAY)
registry.register(AUCTION)
