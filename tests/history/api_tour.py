from tests.runs.inline import drain


def tour(call, engineer):
    days = ("2020-01-01", "2020-06-01", "2020-06-10", "2021-01-01", "2021-08-01")
    orders = [{"asset": "R-1", "date": day, "type": "failure", "text": "replace battery"} for day in days]
    call("post", "orders", {"orders": orders, "create_assets": True})
    drain()
    call("get", "analysis")
    drain()
    case = next(case for case in call("get", "review-queue")["results"] if case["event"]["asset"] == "R-1")
    decision = {"event_ids": [case["event"]["id"]], "action": case["suggestion"], "reason": "One job"}
    call("post", "review-queue", decision | {"action": "guess"}, status=400)
    call("post", "review-queue", decision, status=204)
    call("post", "review-queue/undo", status=204)
    call("post", "review-queue/undo", status=409)
