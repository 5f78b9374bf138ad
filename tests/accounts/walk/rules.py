"""Who may use which route. A route that is not named here gets the usual rule, and is walked all the same.

The usual rule: a plant's viewers read and its engineers write. Names may hold `*`.
"""

from fnmatch import fnmatchcase

from apps.accounts.models import Role

# Outside any plant. Each new route there must be put in one of these.
PUBLIC = """
    accounts:setup accounts:sign_in accounts:sign_out accounts:forgotten accounts:reset accounts:sso
    accounts:sso_return api-schema api-docs api/v1/ health ready languages:*
"""
SIGNED_IN = "accounts:home accounts:plants accounts:password accounts:email accounts:sso_connection"
SUPERUSER = "accounts:new_plant demo"
BY_LINK = {"expert:form": "expert", "rater:form": "rater"}

# Departures from the usual rule.
_READ = {
    Role.ADMINISTRATOR: """
        accounts:details accounts:members accounts:change_member accounts:password_link accounts:audit
        integrations:webhook*
    """,
    Role.ENGINEER: """
        changes:propose review:settings review:assumptions intervals:new intervals:change
        policies:new policies:change policies:adopt policies:rule
        fmea:new fmea:import fmea:member fmea:action
        overhauls:new overhauls:basics overhauls:upload overhauls:settings
        schedules:new schedules:new_block schedules:block schedules:registry schedules:import
        schedules:settings
        experts:new experts:change experts:copy experts:invitation
        history:upload history:new_order history:new_rule history:rule history:rules_import
        equipment:new_* equipment:asset_edit equipment:class_edit equipment:import_*
        equipment:meter_import equipment:costs
    """,
}
_WRITE = {
    Role.VIEWER: "accounts:tokens accounts:revoke",
    Role.APPROVER: "api-changes-approve api-changes-reject",
}
CMMS_POSTS = "order-list import-list import-confirm api-meter-readings-list api-changes-acknowledge"

# What an address's parameter names, by the text before it. The longest ending that fits counts.
ROWS = {
    "members/": "member",
    "tokens/": "token",
    "webhooks/": "webhook",
    "changes/": "change",
    "assets/": "asset",
    "tree/": "asset",
    "meters/": "asset",
    "classes/": "class",
    "components/": "component",
    "advice/": "component",
    "policies/rules/": "component",
    "propose/review/": "component",
    "verdicts/": "verdict",
    "plans/": "plan",
    "imports/": "import",
    "registry-imports/": "asset list",
    "meters/import/": "meter list",
    "orders/": "order",
    "of-order/": "order",
    "events/": "event",
    "corrections/": "correction",
    "trials/": "trial",
    "panels/": "panel",
    "experts/": "expert",
    "invitations/": "invitation",
    "studies/": "interval study",
    "runs/": "interval run",
    "policies/": "policy study",
    "policies/runs/": "policy run",
    "overhauls/": "scenario",
    "overhaul-scenarios/": "scenario",
    "overhauls/runs/": "overhaul run",
    "schedules/": "system",
    "systems/": "system",
    "schedules/runs/": "schedule run",
    "fmea/": "worksheet",
    "worksheets/": "worksheet",
    "modes/": "mode",
    "team/": "rater",
    "raters/": "rater",
    "ratings/": "rating",
    "actions/": "action",
    "revisions/": "revision",
}
ROWS_BY_PARAMETER = {"block_id": "block"}
# Parameters that name no row.
WORDS = {"source": "review", "rule": "age", "place": 1, "uidb64": "MQ", "token": "unknown"}
NUMBERED_IN_EACH_PLANT = "history:rule history:delete_rule"

# Rows that are named in a query or in a body.
QUERIES = (
    "studies/new/?component={component}",
    "studies/new/?source=example&panel={panel}",
    "policies/new/?component={component}",
    "components/costs/?component={component}&asset_class={class}",
    "overhauls/compare/?scenario={scenario}&scenario={scenario}",
    "schedules/{own_system}/components/new/?like={block}",
    "schedules/{own_system}/components/registry/?component={component}",
    "orders/?asset={asset}&source={import}",
    "events/?component={component}&asset={asset}",
    "review/?component={component}",
    "policies/due/?component={component}",
)
BODIES = (
    ("changes", '{"source": "review", "source_id": %(component)s}'),
    ("experts", '{"panel_id": %(panel)s, "name": "Planner"}'),
    ("modes", '{"worksheet_id": %(worksheet)s}'),
    ("modes", '{"worksheet_id": %(own_worksheet)s, "component_id": %(component)s}'),
    ("raters", '{"worksheet_id": %(worksheet)s, "name": "Planner"}'),
    ("revisions", '{"worksheet_id": %(worksheet)s}'),
    ("ratings", '{"mode_id": %(own_mode)s, "rater_id": %(rater)s, "answers": {"severity": 1}}'),
    ("actions", '{"mode_id": %(mode)s, "text": "Look"}'),
    ("review-queue", '{"event_ids": [%(event)s], "action": "confirm", "reason": "Seen"}'),
)


def among(name, names):
    return any(fnmatchcase(name, pattern) for pattern in names.split())


def least_role(name, method):
    read = next((role for role, names in _READ.items() if among(name, names)), Role.VIEWER)
    if method in ("GET", "HEAD", "OPTIONS"):
        return read
    write = next((role for role, names in _WRITE.items() if among(name, names)), Role.ENGINEER)
    return max(read, write, key=Role.values.index)
