from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from apps.accounts.plant_api import PlantView
from apps.changes import api as changes_api
from apps.equipment import api as equipment_api
from apps.experts import api as experts_api
from apps.fmea import api as fmea_api
from apps.history import api as history_api
from apps.overhauls import api as overhauls_api
from apps.policies import api as policies_api
from apps.review import api as review_api
from apps.runs import api as runs_api
from apps.schedules import api as schedules_api
from apps.web import views as web
from apps.web.schema import KeptSchema
from maintsite.demo.views import create_demo

# It has no template with which to answer OPTIONS.
_api_docs = SpectacularSwaggerSplitView.as_view(url_name="api-schema", http_method_names=["get", "head"])
_api = [
    path("plant/", PlantView.as_view(), name="api-plant"),
    *changes_api.router.urls,
    *equipment_api.router.urls,
    *experts_api.router.urls,
    *history_api.router.urls,
    *review_api.urlpatterns,
    *runs_api.router.urls,
    *overhauls_api.router.urls,
    *policies_api.router.urls,
    *fmea_api.router.urls,
    *schedules_api.router.urls,
    path("schema/", SpectacularJSONAPIView.as_view(generator_class=KeptSchema), name="api-schema"),
    path("docs/", _api_docs, name="api-docs"),
    re_path("", web.unknown_api_route),
]
_WITH_PAGES = (
    "integrations review changes intervals policies fmea overhauls schedules experts history equipment runs"
)
_plant_pages = [path("", include(f"apps.{app}.urls")) for app in _WITH_PAGES.split()]
urlpatterns = [
    path("", include("apps.accounts.urls")),
    path("", include("apps.experts.invited_urls")),
    path("", include("apps.fmea.invited_urls")),
    path("demo/", create_demo, name="demo"),
    path("p/<slug:plant>/", include(_plant_pages)),
    path("api/v1/", include(_api)),
    path("", include("apps.languages.urls")),
    path("", include("apps.runs.health")),
]
handler400 = web.bad_request
handler500 = web.server_error
