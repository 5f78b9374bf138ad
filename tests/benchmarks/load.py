import os, sys, time
from tests.servers import installation, wait_for
import psycopg
orders=int(sys.argv[1]); name=f"maintsite_load_{orders}"
with psycopg.connect(os.environ["MAINTSITE_TEST_DATABASE_URL"],autocommit=True) as c:
    c.execute(f"DROP DATABASE IF EXISTS {name}"); c.execute(f"CREATE DATABASE {name}")
with installation("production", env={"DATABASE_URL":"postgres://postgres@127.0.0.1:25439/"+name,"MAINTSITE_RUN_TIME_LIMIT_SECONDS":"20000","MAINTSITE_RUN_STALE_SECONDS":"600"}) as site:
    import django
    os.environ |= site.env | {"DJANGO_SETTINGS_MODULE": "maintsite.settings"}
    django.setup()
    from apps.accounts.models import User
    from apps.equipment.models import Asset
    from apps.history.intake.selectors import current_orders
    from apps.runs.models import Run, ACTIVE
    from apps.review.plan.refresh import review_status
    from maintsite.demo.plant import create_demo_plant
    from tests.load.plant import add_machines
    user=User.objects.create_superuser("first")
    plant=create_demo_plant(user)
    while Run.objects.filter(state__in=ACTIVE,kind__in=["demo"]).exists(): time.sleep(1)
    print("demo",time.ctime(),flush=True)
    add_machines(plant,user,assets=2000-Asset.objects.count(),orders=orders-current_orders(plant).count())
    print("queued",time.ctime(),flush=True)
    while Run.objects.filter(state__in=ACTIVE).exists() or review_status(plant).run: time.sleep(3)
    print("done",time.ctime(),flush=True)
