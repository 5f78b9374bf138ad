"""A file past a limit is refused cheaply at every door, by a message that names the limit."""

import functools
import io
import struct
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import get_resolver

from maintsite.cli import main
from tests.limits.caps import capped
from tests.overhauls.support import create
from tests.runs.inline import drain
from tests.schedules.api_tour import SYSTEM

# The address, the limit in MB, and a header with the limit in rows.
DOORS = {
    "orders": ("/p/north/imports/new/", 100, None, None),
    "orders by API": ("/api/v1/imports/", 100, None, None),
    "assets": ("/p/north/assets/import/", 20, "number", 50_000),
    "components": ("/p/north/components/import/", 20, "component", 50_000),
    "meters": ("/p/north/meters/import/", 20, "asset", 100_000),
    "rules": ("/p/north/rules/import/", 5, None, None),
    "plan": ("/p/north/plant-review/plans/", 20, "component", 50_000),
    "plan by API": ("/api/v1/plans/", 20, "component", 50_000),
    "worksheet": ("/p/north/fmea/import/", 20, "Failure mode", 5_000),
    "worksheet by API": ("/api/v1/worksheets/import/", 20, "Failure mode", 5_000),
    "fleet": ("/p/north/overhauls/{fleet}/upload/", 10, "Machine", 300_000),
    "system": ("/p/north/schedules/{system}/components/import/", 5, None, None),
}


@functools.cache
def swelling_workbook():
    """Its directory says that it unpacks to 2 GB."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/workbook.xml", " " * 1000)
    content = bytearray(buffer.getvalue())
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 2 * 10**9)
    return bytes(content)


ANY_TABLE = {
    "1,000 MB": swelling_workbook,
    "1,000 columns": lambda: b"a," * 1000 + b"a\n" + b"1," * 1000 + b"1\n",
    "32,767 characters": lambda: b"asset,text\n1," + b"a" * 32_768 + b"\n",
    "1,000,000 characters": lambda: b"a" * 1_000_001,
}


@pytest.fixture
def send(api, sign_in, engineer, plant):
    assert get_resolver().url_patterns  # Imports are no part of what is capped.
    client, browser = api(engineer), sign_in(engineer)

    def answer(door, content, *, megabytes=200):
        address, data = DOORS[door][0], {"file": SimpleUploadedFile("table.csv", content)}
        if door == "fleet":
            address = address.format(fleet=create(plant).pk)
        if door == "system":
            address = address.format(system=client.post("/api/v1/systems/", SYSTEM).json()["id"])
        with capped(megabytes=megabytes, seconds=15):
            if address.startswith("/api/"):
                return client.post(address, data, format="multipart").text
            page = browser.post(address, data, follow=True)
            if drain():  # A large file is read in the background.
                page = browser.get(page.redirect_chain[-1][0])
            return page.text

    return answer


@pytest.mark.parametrize("door", DOORS)
def test_a_file_with_too_many_bytes_is_refused(send, door):
    most = DOORS[door][1]
    # The test's client holds copies of the request.
    answer = send(door, bytes(most * 10**6 + 1), megabytes=100 + 5 * most)
    assert any(f"{words} {most} MB" in answer for words in ("larger than", "the limit of", "at most"))


@pytest.mark.parametrize("door", [door for door in DOORS if DOORS[door][3]])
def test_a_file_with_too_many_rows_is_refused(send, door):
    _, _, header, most = DOORS[door]
    answer = send(door, f"{header},note\n".encode() + b"1,2\n" * (most + 1))
    assert f"{most:,}" in answer or f" {most}" in answer


@pytest.mark.parametrize("door", DOORS)
def test_the_limits_of_any_table_hold_at_every_door(send, door):
    for named, content in ANY_TABLE.items():
        assert named in send(door, content())


@pytest.mark.parametrize("named", [*ANY_TABLE, "2,500,000 lines", "500 MB"])
def test_the_command_refuses_a_table_past_a_limit(tmp_path, capsys, named):
    import maintsite.cli.analyze  # noqa: F401  Imports are no part of what is capped.

    with (tmp_path / "table.csv").open("wb") as file:
        if named == "500 MB":
            file.truncate(5 * 10**9)  # It takes no room on the disk.
        else:
            file.write(ANY_TABLE[named]() if named in ANY_TABLE else b"age\n" + b"1\n" * 2_600_000)
    with capped(megabytes=700, seconds=10):
        assert main(["analyze", file.name]) == 2
    assert named in capsys.readouterr().err
