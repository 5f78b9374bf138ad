from maintsite.settings import *  # noqa: F403
from maintsite.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.runs.rig"]
ROOT_URLCONF = "tests.runs.rig.urls"
