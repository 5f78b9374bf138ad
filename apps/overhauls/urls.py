from django.urls import path

from apps.overhauls.views import plans, setup

app_name = "overhauls"
urlpatterns = [
    path("overhauls/", setup.scenario_list, name="list"),
    path("overhauls/new/", setup.basics, name="new"),
    path("overhauls/example/", setup.example, name="example"),
    path("overhauls/compare/", plans.compare, name="compare"),
    path("overhauls/<int:pk>/", plans.plan, name="plan"),
    path("overhauls/<int:pk>/basics/", setup.basics, name="basics"),
    path("overhauls/<int:pk>/data/", setup.data, name="data"),
    path("overhauls/<int:pk>/tables/", setup.tables, name="tables"),
    path("overhauls/<int:pk>/template/", setup.template, name="template"),
    path("overhauls/<int:pk>/upload/", setup.upload, name="upload"),
    path("overhauls/<int:pk>/settings/", setup.solver_settings, name="settings"),
    path("overhauls/<int:pk>/solve/", plans.solve, name="solve"),
    path("overhauls/<int:pk>/keep/", plans.keep, name="keep"),
    path("overhauls/<int:pk>/copy/", setup.copy, name="copy"),
    path("overhauls/<int:pk>/delete/", setup.delete, name="delete"),
    path("overhauls/runs/<int:pk>/", plans.run_detail, name="run"),
    *(
        path(f"overhauls/runs/<int:pk>/{what}/", plans.export, {"what": what}, name=what)
        for what in ("workbook", "purchases", "calendar")
    ),
]
