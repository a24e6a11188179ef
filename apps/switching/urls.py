from apps.core.views import steps
from apps.switching import views

urlpatterns = steps.routes(views.ACCEPTANCE)
