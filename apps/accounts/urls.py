from django.contrib.auth.views import LogoutView
from django.urls import include, path

from apps.accounts import plant_views, views

app_name = "accounts"
_settings = [
    path("", plant_views.details, name="details"),
    path("members/", plant_views.members, name="members"),
    path("members/<int:pk>/", plant_views.change_member, name="change_member"),
    path("tokens/", plant_views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", plant_views.revoke, name="revoke"),
    path("audit/", plant_views.audit_trail, name="audit"),
]
urlpatterns = [
    path("", views.home, name="home"),
    path("setup/", views.setup, name="setup"),
    path("sign-in/", views.SignIn.as_view(), name="sign_in"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("password/", views.ChangePassword.as_view(), name="password"),
    path("plants/", views.plants, name="plants"),
    path("plants/new/", views.new_plant, name="new_plant"),
    path("p/<slug:plant>/settings/", include(_settings)),
]
