from django.urls import re_path

from apps.fmea.views import invited

app_name = "rater"
urlpatterns = [re_path(r"^rate/(?P<secret>.*?)/?$", invited.form, name="form")]
