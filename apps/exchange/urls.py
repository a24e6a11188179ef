from django.urls import path

from apps.core.views import navigation
from apps.exchange import api
from apps.exchange.views import archive, formats, uploading

navigation.add_entry(80, "Files", "messages")
navigation.add_entry(90, "Formats", "formats")
navigation.add_panel(90, archive.latest_panel)

urlpatterns = [
    path("files/", archive.MessageList.as_view(), name="messages"),
    path("files/send/", uploading.upload, name="upload"),
    path("files/preview/", uploading.preview, name="preview"),
    path("files/deliveries/<int:pk>/", uploading.delivery, name="delivery"),
    path("files/<int:pk>/", archive.message, name="message"),
    path("files/<int:pk>/download/", archive.download, name="message-file"),
    path("formats/", formats.formats, name="formats"),
    path("formats/<slug:name>/blank/", formats.blank, name="blank"),
    path("tables/<slug:name>.<slug:extension>", formats.export, name="table-file"),
    path("api/v1/messages/", api.Messages.as_view(), name="api-messages"),
    path("api/v1/messages/preview/", api.Preview.as_view(), name="api-preview"),
    path("api/v1/messages/<int:pk>/", api.MessageDetail.as_view(), name="api-message"),
    path("api/v1/messages/<int:pk>/file/", api.MessageFile.as_view(), name="api-message-file"),
    path("api/v1/tables/<slug:name>.<slug:extension>", api.TableFile.as_view(), name="api-table-file"),
]
