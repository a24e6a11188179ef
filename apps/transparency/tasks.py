from apps.core.services import background
from apps.transparency.services import publishing

background.follower(publishing.publish_due)
