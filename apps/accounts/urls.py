from django.urls import path

from apps.accounts.api import views as api
from apps.accounts.views import actions, administration, news, profile, second_factor, signing_in
from apps.core.views import navigation, steps

navigation.add_panel(0, news.agenda_panel)
navigation.add_panel(85, news.notices_panel)

_PAGES = [
    ("sign-in/", signing_in.SignIn, "sign-in"),
    ("sign-in/code/", signing_in.Code, "sign-in-code"),
    ("sign-in/second-factor/", second_factor.EnrolAtSignIn, "sign-in-enrol"),
    ("password/forgotten/", profile.Forgotten, "password-forgotten"),
    ("password/new/<uidb64>/<token>/", profile.NewPassword, "password-new"),
    ("join/<secret>/", profile.Join, "join"),
    ("account/", profile.Profile, "account"),
    ("account/password/", profile.ChangePassword, "password-change"),
    ("account/second-factor/", second_factor.Enrol, "totp-enrol"),
    ("account/second-factor/codes/", second_factor.RenewCodes, "totp-codes"),
    ("account/second-factor/remove/", second_factor.Remove, "totp-remove"),
    ("account/users/", administration.Members, "members"),
    ("account/users/<int:pk>/", administration.ChangeMember, "member"),
    ("account/invitations/", administration.Invitations, "invitations"),
    ("account/invitations/new/", administration.Invite, "invite"),
    ("account/tokens/", administration.Tokens, "tokens"),
    ("account/tokens/new/", administration.CreateToken, "token-new"),
    ("account/delegations/", administration.Delegations, "delegations"),
    ("account/delegations/new/", administration.Delegate, "delegate"),
    ("account/audit/", news.AuditTrail, "audit"),
    ("account/security/", second_factor.Security, "security"),
    ("notices/", news.Notices, "notices"),
]
_API = [
    ("me/", api.Me, "me"),
    ("agenda/", api.Agenda, "agenda"),
    ("members/", api.Members, "members"),
    ("members/<int:pk>/", api.MemberDetail, "member"),
    ("invitations/", api.Invitations, "invitations"),
    ("tokens/", api.Tokens, "tokens"),
    ("delegations/", api.Delegations, "delegations"),
    ("notices/", api.Notices, "notices"),
    ("notices/read/", api.ReadNotices, "notices-read"),
    ("audit/", api.AuditTrail, "audit"),
    ("security/", api.Security, "security"),
]

urlpatterns = [
    *(path(route, view.as_view(), name=name) for route, view, name in _PAGES),
    *steps.routes(*actions.STEPS),
    path("notices/<int:pk>/", news.notice, name="notice"),
    path("notices/read/", news.read_all, name="notices-read"),
    *(path(f"api/v1/{route}", view.as_view(), name=f"api-{name}") for route, view, name in _API),
]
