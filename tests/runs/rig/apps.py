import ctypes
import os
import time
from pathlib import Path

from django.apps import AppConfig


class RigConfig(AppConfig):
    name = "tests.runs.rig"

    def ready(self):
        from apps.runs import jobs
        from tests.runs.rig import levers

        jobs.register("held", label="Held job", work=_work, on_stop=_on_stop)
        levers.install()


def _work(context):
    """Leave the process id in the run's folder, wait for the file "go", and publish one row."""
    from django.contrib.auth.models import Group

    run = context.run
    folder = Path(run.input["folder"])
    (folder / "pid").write_text(str(os.getpid()))
    (folder / "pid").rename(folder / f"attempt-{run.attempt}")
    if run.input.get("solver"):
        # Like a solver, this holds the interpreter's lock, so no Python code can react to anything.
        ctypes.PyDLL(None).sleep(600)
    while not (folder / "go").exists():
        context.progress(0.5, "Held")
        time.sleep(0.02)
    with context.publish() as result:
        Group.objects.create(name=f"{run.pk}:{run.attempt}")
        if run.input.get("hang_while_publishing"):
            time.sleep(600)
        result["published"] = True
    if run.input.get("die_after_publishing"):
        os._exit(1)
    return {"attempt": run.attempt}


def _on_stop(run):
    with (Path(run.input["folder"]) / "stops").open("a") as stops:
        stops.write(f"{run.state}\n")
