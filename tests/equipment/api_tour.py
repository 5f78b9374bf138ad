def tour(call, engineer):
    call("post", "assets", {"number": "M-1"}, status=201)
    reading = {"asset": "M-1", "clock": "hours", "date": "2023-01-01", "value": 120}
    assert call("post", "meter-readings", {"readings": [reading]})["saved"] == 1
    assert call("get", "meter-readings")["count"] == 1
