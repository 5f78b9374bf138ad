from django.urls import URLPattern

app_name = "overhauls"
urlpatterns: list[URLPattern] = []
