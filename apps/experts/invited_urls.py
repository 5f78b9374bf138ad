from django.urls import re_path

from apps.experts import invited_views

app_name = "expert"
# Whatever follows is taken as the secret, so that a mistyped link gets the polite page too.
urlpatterns = [re_path(r"^answer/(?P<secret>.*?)/?$", invited_views.form, name="form")]
