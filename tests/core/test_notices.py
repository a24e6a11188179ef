import socketserver
import threading
from datetime import UTC, date, datetime, timedelta
from email import message_from_bytes, policy

import pytest
from django.core.mail import EmailMessage
from django.db import DatabaseError, transaction

from apps.core.models import OPERATOR, AuditEntry, Email, Member, Notice
from apps.core.services import agenda, audit, background, mail, notices
from marketportal import home

AT = datetime(2020, 11, 9, 6, tzinfo=UTC)


@pytest.fixture
def reader(make_party, make_user):
    make_party("BETA", "gas_supplier")
    user = make_user(make_party("ALPHA", "gas_supplier"))
    user.email = "desk@alpha.example"
    user.save()
    return user


def test_a_key_tells_each_party_once(reader, mailoutbox):
    assert notices.notify(["ALPHA"], "Due", "Send it.", url="/files/", at=AT, key="k") == ["ALPHA"]
    assert notices.notify(["ALPHA", "BETA"], "Due", "Send it.", at=AT, key="k") == ["BETA"]
    assert not mailoutbox
    assert "Sent 1 email." in background.tick(AT)
    background.tick(AT)
    [email] = mailoutbox
    assert (email.to, email.subject) == (["desk@alpha.example"], "[ALPHA] Due")
    assert email.body == "Send it.\n\nhttp://127.0.0.1:8000/files/\n"


def test_a_change_that_is_undone_tells_nobody(reader):
    with transaction.atomic():
        notices.notify(["ALPHA"], "Due", "", at=AT)
        transaction.set_rollback(True)
    assert not Notice.objects.exists() and not Email.objects.exists()


def test_a_member_can_do_without_emails(reader):
    Member.objects.update(by_email=False)
    notices.notify(["ALPHA"], "Due", "", at=AT)
    assert Notice.objects.exists() and not Email.objects.exists()


def test_a_failed_email_is_tried_again_later_and_given_up_in_the_end(reader, mailoutbox, monkeypatch):
    def refuse(self):
        raise ConnectionRefusedError

    notices.notify(["ALPHA"], "First", "", at=AT)
    with monkeypatch.context() as patch:
        patch.setattr(EmailMessage, "send", refuse)
        for week in range(mail.MOST_ATTEMPTS):
            mail.send_waiting(AT - timedelta(weeks=20 - week))
        notices.notify(["ALPHA"], "Second", "", at=AT)
        mail.send_waiting(AT)
    assert mail.send_waiting(AT + timedelta(seconds=59)) == 0
    assert mail.send_waiting(AT + timedelta(seconds=60)) == 1
    assert [email.subject for email in mailoutbox] == ["[ALPHA] Second"]
    assert list(Email.objects.order_by("id").values_list("state", "body")) == [("failed", ""), ("sent", "")]


def test_an_email_whose_sender_died_is_not_sent_again(reader, monkeypatch):
    def die(self):
        raise SystemExit

    notices.notify(["ALPHA"], "Due", "", at=AT)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(EmailMessage, "send", die)
        mail.send_waiting(AT)
    assert mail.send_waiting(AT + timedelta(days=9)) == 0


def test_without_a_server_emails_are_files_and_a_subject_adds_no_header(reader, settings):
    settings.EMAIL_BACKEND = "marketportal.mail.FolderBackend"
    notices.notify(["ALPHA"], "Échéance\r\nBcc: other@beta.example", "Réseau", at=AT)
    mail.send_waiting(AT)
    email = message_from_bytes(max(home.folder("mail").iterdir()).read_bytes(), policy=policy.default)
    assert (email["Subject"], email["Bcc"]) == ("[ALPHA] Échéance Bcc: other@beta.example", None)


def test_an_audit_entry_has_its_readers_and_never_changes(reader, make_party, actor):
    make_party("GAMMA", "gas_supplier"), make_party("Clearing", "gas_clearing")
    entry = audit.record("Did", "it", by=actor("ALPHA"), at=AT, parties=["BETA"], staff=["gas_clearing"])
    readers = [
        id
        for id in ("ALPHA", "BETA", "GAMMA", "Clearing")
        if entry in AuditEntry.objects.visible_to(actor(id))
    ]
    assert readers == ["ALPHA", "BETA", "Clearing"]
    for change in (lambda: AuditEntry.objects.update(reason="x"), entry.delete):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_the_agenda_is_by_deadline(monkeypatch):
    todos = [agenda.Todo("c", "/"), agenda.Todo("b", "/", date(2020, 11, 9)), agenda.Todo("a", "/", AT)]
    monkeypatch.setattr(agenda, "_sources", [lambda actor, at: todos])
    assert [todo.title for todo in agenda.todos(OPERATOR, AT)] == ["a", "b", "c"]


class MailServer(socketserver.StreamRequestHandler):
    """Speaks just enough SMTP. `server.answer` is its reply to a message; without one, it hangs up."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.messages.append(b"".join(iter(self.rfile.readline, b".\r\n")))
                if not self.server.answer:
                    return
                self.wfile.write(self.server.answer + b"\r\n")
            else:
                self.wfile.write(b"250 fine\r\n")


@pytest.mark.parametrize(
    ("answer", "times", "state"),
    [(b"250 queued", 1, "sent"), (b"451 later", 2, "waiting"), (b"", 1, "sending")],
)
def test_over_smtp_only_a_clear_refusal_is_tried_again(reader, settings, answer, times, state):
    with socketserver.TCPServer(("127.0.0.1", 0), MailServer) as server:
        server.answer, server.messages = answer, []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        notices.notify(["ALPHA"], "Due", "Send it.", at=AT)
        for hours in (0, 1):
            mail.send_waiting(AT + timedelta(hours=hours))
        server.shutdown()
    assert [b"Send it." in message for message in server.messages] == [True] * times
    assert Email.objects.get().state == state
