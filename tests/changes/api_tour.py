from apps.accounts.models import Role
from tests.changes.support import reviewed_seal


def tour(call, engineer):
    member = engineer.memberships.get()
    proposal = {"source": "review", "source_id": reviewed_seal(member.plant, engineer).pk}
    engineer.memberships.update(role=Role.APPROVER)
    for step in ("withdraw", "reject", "approve"):
        pk = call("post", "changes", proposal, status=201)["id"]
        call("post", f"changes/{{id}}/{step}", {"comment": "As discussed"}, pk=pk)
    call("post", "changes/{id}/acknowledge", pk=pk)
    call("get", "changes/{id}", pk=pk)
    assert all(call("get", route)["results"] for route in ("changes", "changes/approved"))
    engineer.memberships.update(role=member.role)
