"""Pages that the crawl does not reach: drafts, forms for the invited, and those for the signed-out."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from apps.changes.models import Change
from apps.changes.services import approve
from apps.experts.models import Expert
from apps.fmea.models import Action, Rater, Revision
from apps.history.analysis.selectors import current_assessments, current_events
from apps.history.analysis.trials import start_trial
from apps.integrations.models import Webhook
from tests.runs.inline import drain
from tests.support import ROOT

_UPLOADS = {
    "history:upload": (ROOT / "docs/samples/simulated-orders.csv").read_bytes(),
    "review:plans": (ROOT / "docs/samples/simulated-plan.csv").read_bytes(),
    "equipment:import_assets": b"asset,name\nX-1,Mixer\n,No number\n",
    "equipment:import_meters": b"asset,date,hours\nP-101,2020-01-01,5\n",
    "fmea:import": b"Item,Failure mode,Severity,Occurrence,Detection\nSeal,Leaks,5,4,3\n",
}


def signed_out(plant):
    experts = Expert.objects.filter(panel__name__startswith="Replacement").order_by("pk")
    finished, unfinished = (
        reverse("expert:form", args=[expert.invitation.secret]) for expert in (experts[3], experts.last())
    )
    rating = reverse("rater:form", args=[Rater.objects.filter(worksheet__plant=plant)[0].invitation.secret])
    addresses = ["/sign-in/", "/nowhere/", "/answer/mistyped/", finished, unfinished, f"{unfinished}?pair=2"]
    return {address: Client().get(address, follow=True) for address in [*addresses, rating]}


def work_in_hand(session, plant, user):
    """Changes the plant."""
    found = {}
    for name, content in _UPLOADS.items():
        address = reverse(name, args=[plant.slug])
        response = session.post(address, {"file": SimpleUploadedFile("list.csv", content)})
        drain()
        if response.status_code == 302:
            found[response.url] = session.get(response.url)
        else:
            found[f"{address}?draft"] = response
    change = Change.objects.get(plant=plant)
    approve(change, user=user)
    trial = start_trial(current_assessments(plant).filter(verdict="replace")[0], user=user, shape=3)
    drain()
    webhook = Webhook.objects.create(plant=plant, url="https://cmms.invalid/", events=[], paused=True)
    action = Action.objects.filter(mode__worksheet__plant=plant)[0]
    revision = Revision.objects.filter(worksheet__plant=plant)[0]
    for address in (
        reverse("fmea:action", args=[plant.slug, action.mode.worksheet_id, action.pk]),
        reverse("fmea:revision", args=[plant.slug, revision.worksheet_id, revision.pk]),
        f"{change.get_absolute_url()}?approved",
        reverse("history:event", args=[plant.slug, current_events(plant)[0].pk]),
        reverse("history:trial", args=[plant.slug, trial.pk]),
        webhook.get_absolute_url(),
    ):
        found[address] = session.get(address, follow=True)
    return found
