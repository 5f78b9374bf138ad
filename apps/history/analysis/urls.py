from django.urls import path

from apps.history.analysis import (
    advice_views,
    component_views,
    correction_views,
    event_views,
    review_views,
    rule_views,
)

urlpatterns = [
    path("advice/", advice_views.advice, name="advice"),
    path("advice/export/", advice_views.export, name="advice_export"),
    path("advice/analyse/", advice_views.analyse, name="analyse"),
    path("advice/lives/", component_views.export_all_lives, name="all_lives_export"),
    path("advice/<int:pk>/", component_views.component, name="component"),
    path("advice/<int:pk>/lives/", component_views.export_lives, name="lives_export"),
    path("advice/trials/<int:pk>/", component_views.trial, name="trial"),
    path("quality/", review_views.quality, name="quality"),
    path("review/", review_views.review_queue, name="queue"),
    path("events/", event_views.events, name="events"),
    path("events/export/", event_views.export, name="events_export"),
    path("events/<int:pk>/", event_views.event, name="event"),
    path("events/of-order/<int:pk>/<int:place>/", event_views.order_event, name="order_event"),
    path("events/of-order/<int:pk>/correct/", correction_views.correct_order, name="correct_order"),
    path("events/corrections/", correction_views.corrections, name="corrections"),
    path("events/corrections/<int:pk>/undo/", correction_views.undo, name="undo_correction"),
    path("rules/", rule_views.rules, name="rules"),
    path("rules/new/", rule_views.edit, name="new_rule"),
    path("rules/<int:number>/", rule_views.edit, name="rule"),
    path("rules/<int:number>/delete/", rule_views.delete, name="delete_rule"),
    path("rules/export/", rule_views.export, name="rules_export"),
    path("rules/import/", rule_views.upload, name="rules_import"),
    path("rules/reset/", rule_views.reset, name="reset_rules"),
    path("rules/settings/", rule_views.settings, name="reading_settings"),
    path("rules/unmatched/", rule_views.unmatched, name="unmatched"),
]
