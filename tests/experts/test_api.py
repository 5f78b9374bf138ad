import pytest

from apps.kinds import KINDS

API = "/api/v1"


def test_from_a_new_panel_to_the_papers_weights(api, engineer, client):
    ours = api(engineer)
    panel = ours.post(f"{API}/panels/", {"name": "Pumps"}).json()["id"]
    assert ours.get(f"{API}/panels/{panel}/result/").status_code == 409
    for number, grades in enumerate([*KINDS["weights"].example()["experts"], [-9, None, None]]):
        expert = ours.post(f"{API}/experts/", {"panel_id": panel, "name": f"Expert {number}"}).json()
        saved = ours.put(f"{API}/experts/{expert['id']}/judgements/", {"grades": grades}).json()
        assert saved["grades"] == grades
    assert saved["counted_round"] is None
    assert "answered 1 of 3" in client.get(expert["invitation"]["link"]).text
    result = ours.get(f"{API}/panels/{panel}/result/").json()
    assert result["weights"] == pytest.approx([0.7876, 0.0888, 0.1236], abs=5e-5)
    [row] = ours.get(f"{API}/judgements/", {"expert_id": expert["id"]}).json()["results"]
    assert (row["criteria"], row["grade"]) == (["Reliability", "Cost"], -9)


@pytest.mark.parametrize(
    ("method", "route", "body", "pointer"),
    [
        ("post", "panels", {"name": "P", "criteria": []}, "#/criteria"),
        ("post", "panels", {"name": "P", "criteria": [{"name": "A", "x": 1}]}, "#/criteria/0/x"),
        ("post", "panels", {"name": "P", "criteria": [], "preset": "overhaul"}, "#/preset"),
        ("patch", "panels/{panel}", {"criteria": [{"description": "A"}]}, "#/criteria/0/name"),
        ("post", "experts", {"panel_id": 10**9, "name": "A"}, "#/panel_id"),
        ("patch", "experts/{expert}", {"email": "none"}, "#/email"),
        ("put", "experts/{expert}/judgements", {"grades": [1, 2]}, "#/grades"),
        ("put", "experts/{expert}/judgements", {"grades": [1, 0, 1]}, "#/grades/1"),
        ("put", "experts/{expert}/judgements", {"grades": [1, 1, 10]}, "#/grades/2"),
        ("get", "panels/{panel}/result", {"round": 2}, "#/round"),
    ],
)
def test_bad_input_is_refused_with_its_pointer(api, engineer, panel, fitter, method, route, body, pointer):
    address = f"{API}/{route.format(panel=panel.pk, expert=fitter.pk)}/"
    response = getattr(api(engineer), method)(address, body)
    assert (response.status_code, response.json()["errors"][0]["pointer"]) == (400, pointer)


def test_the_panels_state_forbids_with_a_conflict(api, engineer, panel, fitter):
    ours, address = api(engineer), f"{API}/panels/{panel.pk}/"
    assert ours.patch(address, {"preset": "overhaul"}).status_code == 409
    assert ours.post(f"{address}next-round/").status_code == 409
    ours.post(f"{address}close/")
    assert ours.put(f"{API}/experts/{fitter.pk}/judgements/", {"grades": [1, 1, 1]}).status_code == 409


def test_links_go_only_to_tokens_that_may_write_and_nothing_to_another_plant(
    api, engineer, viewer, outsider, panel, fitter
):
    for reader in (api(viewer), api(engineer, read_only=True)):
        for route in ("experts", "invitations"):
            response = reader.get(f"{API}/{route}/")
            assert response.json()["count"] == 2
            assert fitter.invitation.secret not in response.text
    theirs = api(outsider)
    assert theirs.get(f"{API}/judgements/").json()["count"] == 0
    assert theirs.get(f"{API}/panels/{panel.pk}/result/").status_code == 404
    assert theirs.post(f"{API}/invitations/{fitter.invitation_id}/revoke/").status_code == 404
    assert theirs.post(f"{API}/experts/", {"panel_id": panel.pk, "name": "A"}).status_code == 400
