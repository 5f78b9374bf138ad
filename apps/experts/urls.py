from django.urls import path

from apps.experts import invitation_views, views

app_name = "experts"
urlpatterns = [
    path("panels/", views.panel_list, name="list"),
    path("panels/new/", views.new, name="new"),
    path("panels/<int:pk>/", views.detail, name="panel"),
    path("panels/<int:pk>/change/", views.change, name="change"),
    path("panels/<int:pk>/copy/", views.copy, name="copy"),
    path("panels/<int:pk>/close/", views.close, name="close"),
    path("panels/<int:pk>/next-round/", views.next_round, name="next_round"),
    path("panels/<int:pk>/send/", views.send_links, name="send"),
    path("panels/<int:pk>/delete/", views.delete, name="delete"),
    path("panels/<int:pk>/paper/", views.paper, name="paper"),
    path("panels/<int:pk>/workbook/", views.workbook, name="workbook"),
    path("panels/experts/<int:pk>/", views.expert_detail, name="expert"),
    path("invitations/<int:pk>/", invitation_views.detail, name="invitation"),
]
