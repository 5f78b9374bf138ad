from django.urls import URLPattern

app_name = "fmea"
urlpatterns: list[URLPattern] = []
