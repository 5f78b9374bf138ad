from django.urls import reverse

from apps.experts import selectors, services
from apps.experts.presets import PRESETS


def make_panel(plant, user, answers, criteria=PRESETS["interval"]):
    panel = services.save_panel(plant=plant, user=user, name="Pump priorities", criteria=criteria)
    for name, grades in answers.items():
        services.record_grades(services.invite_expert(panel, user=user, name=name), dict(enumerate(grades)))
    return panel


def link(expert):
    return reverse("expert:form", args=[expert.invitation.secret])


def page(name, row):
    return reverse(f"experts:{name}", args=[row.plant.slug, row.pk])


def answer(client, expert, number, grade, edition=1):
    more = "equal" if grade == 1 else "first" if grade > 0 else "second"
    strength = {} if grade == 1 else {"strength": abs(grade)}
    return client.post(f"{link(expert)}?pair={number}", {"edition": edition, "more": more, **strength})


def counted(panel, round=None):
    """The grades that count, by expert."""
    verdict = selectors.verdict_of(selectors.panels_with_answers(panel.plant).get(pk=panel.pk), round)
    return {str(each.expert): each.counted for each in verdict.answers} if verdict else {}
