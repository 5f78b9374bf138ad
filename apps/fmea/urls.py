from django.urls import include, path

from apps.fmea.views import importing, modes, results, team, worksheets

app_name = "fmea"
_of_worksheet = [
    path("", worksheets.grid_page, name="grid"),
    path("cells/", worksheets.cells, name="cells"),
    path("export/", worksheets.export, name="export"),
    path("details/", worksheets.details, name="details"),
    path("copy/", worksheets.copy, name="copy"),
    path("delete/", worksheets.delete, name="delete"),
    path("scales/", worksheets.scales, name="scales"),
    path("scales/reset/", worksheets.reset_scales, name="reset_scales"),
    path("ranking/", results.ranking, name="ranking"),
    path("ranking/solve/", results.solve, name="solve"),
    path("history/", results.history, name="history"),
    path("revisions/", results.revisions, name="revisions"),
    path("revisions/<int:number>/", results.revision, name="revision"),
    path("team/", team.team, name="team"),
    path("team/<int:number>/", team.member, name="member"),
    path("modes/<int:number>/", modes.mode_page, name="mode"),
    path("actions/", modes.action_list, name="actions"),
    path("actions/<int:number>/", modes.action_page, name="action"),
]
urlpatterns = [
    path("fmea/", worksheets.worksheet_list, name="list"),
    path("fmea/new/", worksheets.new, name="new"),
    path("fmea/import/", importing.import_file, name="import"),
    path("fmea/<int:pk>/", include(_of_worksheet)),
]
