def tour(call, engineer):
    panel = call("post", "panels", {"name": "Pumps"}, status=201)["id"]
    expert = call("post", "experts", {"panel_id": panel, "name": "Planner"}, status=201)
    link = expert["invitation"]["id"]
    for route, pk in (("panels", panel), ("experts", expert["id"])):
        for method in ("put", "patch"):
            call(method, f"{route}/{{id}}", {"name": "Renamed"}, pk=pk)
    call("put", "experts/{id}/judgements", {"grades": [9, 9, -9]}, pk=expert["id"])
    call("post", "invitations/{id}/send", pk=link, status=409)
    for step in ("revoke", "renew"):
        call("post", f"invitations/{{id}}/{step}", pk=link)
    for step in ("close", "next-round"):
        call("post", f"panels/{{id}}/{step}", pk=panel)
    call("get", "panels/{id}/result", pk=panel)
    assert call("get", "judgements")["results"]
    for route, pk in (("panels", panel), ("experts", expert["id"]), ("invitations", link)):
        assert call("get", route)["results"]
        call("get", f"{route}/{{id}}", pk=pk)
    call("delete", "experts/{id}", pk=expert["id"], status=204)
    call("delete", "panels/{id}", pk=panel, status=204)
