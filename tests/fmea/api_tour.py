from django.core.files.uploadedfile import SimpleUploadedFile


def tour(call, engineer):
    file = SimpleUploadedFile("old.csv", b"Failure mode,S,O,D,RPN\nLeaks,7,2,3,0\n")
    call("post", "worksheets/import", {"file": file}, status=201, format="multipart")
    sheet = call("post", "worksheets", {"name": "Pumps"}, status=201)["id"]
    mode = call("post", "modes", {"worksheet_id": sheet, "agreed": {"severity": "H"}}, status=201)["id"]
    rater = call("post", "raters", {"worksheet_id": sheet, "name": "Fitter"}, status=201)["id"]
    answers = {"answers": {"occurrence": 3, "detection": "M"}}
    rating = call("post", "ratings", {"mode_id": mode, "rater_id": rater} | answers, status=201)["id"]
    action = call("post", "actions", {"mode_id": mode, "text": "Fit an alarm"}, status=201)["id"]
    call("get", "revisions/{id}", pk=call("post", "revisions", {"worksheet_id": sheet}, status=201)["id"])
    call("get", "revisions")
    call("post", "worksheets/{id}/copy", {}, pk=sheet, status=201)
    assert call("get", "worksheets/{id}/ranking", pk=sheet)["order"] == [0]
    assert b"Fit an alarm" in call("get", "worksheets/{id}/export", pk=sheet)
    for route, pk, change in (
        ("actions", action, {"state": "done"}),
        ("ratings", rating, answers),
        ("raters", rater, {"weight": "H"}),
        ("modes", mode, {"name": "Leaks"}),
        ("worksheets", sheet, {"scales": {"severe_from": 8}}),
    ):
        call("get", route)
        call("get", f"{route}/{{id}}", pk=pk)
        call("patch", f"{route}/{{id}}", change, pk=pk)
        call("delete", f"{route}/{{id}}", pk=pk, status=204)
