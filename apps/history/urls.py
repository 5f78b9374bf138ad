from apps.history.analysis import urls as analysis
from apps.history.intake import urls as intake

app_name = "history"
urlpatterns = [*intake.urlpatterns, *analysis.urlpatterns]
