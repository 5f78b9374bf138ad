from django.urls import path

from apps.review import views
from apps.review.plan import urls as plan

app_name = "review"
urlpatterns = [
    path("", views.dashboard, name="dashboard"),
    path("agenda/", views.agenda_cards, name="agenda"),
    path("assets/<int:pk>/", views.asset_page, name="asset"),
    *plan.urlpatterns,
]
