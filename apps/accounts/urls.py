from django.contrib.auth.views import LogoutView
from django.urls import include, path

from apps.accounts import account_views, audit_views, plant_views, sign_in_views, views

app_name = "accounts"
_settings = [
    path("", plant_views.details, name="details"),
    path("members/", plant_views.members, name="members"),
    path("members/<int:pk>/", plant_views.change_member, name="change_member"),
    path("members/<int:pk>/link/", plant_views.password_link, name="password_link"),
    path("tokens/", plant_views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", plant_views.revoke, name="revoke"),
    path("audit/", audit_views.trail, name="audit"),
]
urlpatterns = [
    path("", views.home, name="home"),
    path("setup/", views.setup, name="setup"),
    path("sign-in/", sign_in_views.SignIn.as_view(), name="sign_in"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("reset/", sign_in_views.forgotten, name="forgotten"),
    path("reset/<uidb64>/<token>/", sign_in_views.Reset.as_view(), name="reset"),
    path("sso/", sign_in_views.sso, name="sso"),
    path("sso/return/", sign_in_views.sso_return, name="sso_return"),
    path("password/", account_views.password, name="password"),
    path("password/email/", account_views.email, name="email"),
    path("password/sso/", account_views.sso_connection, name="sso_connection"),
    path("plants/", views.plants, name="plants"),
    path("plants/new/", views.new_plant, name="new_plant"),
    path("p/<slug:plant>/settings/", include(_settings)),
]
