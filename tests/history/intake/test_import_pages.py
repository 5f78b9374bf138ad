from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.equipment.models import Asset
from apps.history.intake import files, services
from apps.history.intake.models import Import, ImportFile
from apps.history.intake.selectors import current_orders, ready_lives, type_meanings
from apps.tables import write_xlsx
from tests.history.intake.support import CODED, FIRST, HEADER, LIVES, as_upload, costs, counts, load, page
from tests.runs.inline import drain
from tests.support import public_data

CONFIRM = {"confirm": "yes", "create_assets": "yes"}
AMBIGUOUS = "asset,date,type\nK-1,01/02/2022,failure\n"


@pytest.fixture
def client(engineer, sign_in):
    return sign_in(engineer)


@pytest.fixture
def upload(client, plant):
    return lambda text, name="export.csv": (
        client.post(page("upload", plant), {"file": as_upload(text, name)}).url
    )


def _finish(client, url, **said):
    assert client.post(url, CONFIRM | said).status_code == 302
    drain()
    return client.get(url)


def test_the_excavator_file_reconciles(client, upload, plant):
    url = upload(public_data("excavator-work-orders.csv").read_bytes())
    form = client.get(url).context["form"]
    assert [field.value() for _, field in form.type_rows()] == [None] * 6
    said = dict.fromkeys(form.words, "other") | {"type.pm01": "failure", "type.pm02": "preventive"}
    answer = _finish(client, url, **said)
    summary = answer.context["summary"]
    assert (summary["assets"], summary["rows"], summary["added"], summary["repeats"]) == (5, 5485, 5485, 358)
    assert "17,506,162.76 EUR" in answer.text
    assert "17,506,162.76 EUR" in client.get(page("orders", plant)).text


def test_a_draft_stores_nothing_and_is_shown_without_reading_the_file_again(
    client, upload, plant, monkeypatch
):
    url = upload(FIRST)
    monkeypatch.setattr(files, "open_table", None)
    text = client.get(url).text
    assert "replace bearing" in text and "2 assets are not in the registry" in text
    assert client.post(url, CONFIRM).status_code == 302
    assert "progressbar" in client.get(url).text
    assert not Asset.objects.exists()


def test_a_changed_column_is_previewed_before_it_is_imported_and_then_remembered(client, upload, plant):
    text = "asset,date,type,cost,x\nK-1,2022-01-10,failure,1,77\n"
    url = upload(text)
    assert "77.00" in client.post(url, CONFIRM | {"columns.cost": "4"}).text
    assert Import.objects.get().state == "draft"
    _finish(client, url, **{"columns.cost": "4"})
    again = client.get(upload(text.replace("77", "88"))).text
    assert "88.00" in again and "As in the last file" in again


def test_a_missing_column_is_named_and_blocks_the_import(client, upload):
    answer = client.post(upload("asset,type,text\nK-1,failure,belt\n"), CONFIRM)
    assert "No date column" in answer.text and 'name="confirm"' not in answer.text


def test_ambiguous_dates_are_asked_about(client, upload, plant):
    url = upload(AMBIGUOUS)
    assert "One question first" in client.post(url, CONFIRM).text
    assert "2022-01-02" in client.post(url, {"date_order": "mdy"}).text
    _finish(client, url, date_order="mdy")
    assert current_orders(plant).get().date == date(2022, 1, 2)

    again = client.get(upload(AMBIGUOUS.replace("01/02", "03/04"))).text
    assert "2022-03-04" in again and "month first, as in the last file" in again
    # The remembered answer yields to a file that shows its own order.
    assert "2022-04-25" in client.get(upload(AMBIGUOUS.replace("01/02", "25/04"))).text


def test_dates_that_a_spreadsheet_has_swapped_block_the_import_at_their_column(client, upload):
    swapped = [date(2022, 3, day) for day in range(1, 13)] + [f"{day}/03/2022" for day in range(13, 29)]
    rows = [["K-1", date(2022, 1, 20), "failure", day] for day in swapped]
    url = upload(write_xlsx({"Orders": (["asset", "date", "type", "x"], rows)}), "book.xlsx")
    answer = client.post(url, {"columns.date": "3"})
    assert answer.context["survey"].obstacle["field"] == "columns.date"
    assert 'name="confirm"' not in answer.text


def test_the_sheet_can_be_chosen(client, upload, plant):
    headers = ["asset", "date", "type"]
    sheets = {name: (headers, [[f"K-{name}", date(2022, 1, 10), "failure"]]) for name in ("A", "B")}
    url = upload(write_xlsx(sheets), "book.xlsx")
    assert "One question first" in client.get(url).text
    client.post(url, {"sheet": "B"})
    _finish(client, url)
    assert Asset.objects.get().number == "K-B"


def test_with_no_type_column_the_type_is_asked_for(client, upload, plant):
    url = upload("asset,date\nK-1,2022-01-10\n")
    form = client.post(url, CONFIRM | {"asset_class": "Kiln"}).context["form"]
    assert (list(form.errors), form["asset_class"].value()) == (["default_type"], "Kiln")
    _finish(client, url, default_type="preventive")
    assert current_orders(plant).get().type_word == "preventive"


def test_an_unsaid_type_is_pointed_out_until_it_is_said(client, upload, plant):
    url = upload(CODED)
    assert "make no lives" in _finish(client, url, **{"type.zb": "failure", "type.zp": ""}).text
    assert client.get(upload(CODED)).context["form"]["type.zb"].value() == "failure"
    plant.refresh_from_db()
    revision = plant.revision
    client.post(page("types", plant), {"type.zp": "preventive"})
    plant.refresh_from_db()
    assert (type_meanings(plant), plant.revision) == ({"ZB": "failure", "ZP": "preventive"}, revision + 1)
    assert "make no lives" not in client.get(url).text
    client.post(page("types", plant), {"type.zb": ""})
    assert type_meanings(plant) == {"ZP": "preventive"}


def test_lifetimes_need_their_component(client, upload, plant):
    url = upload(LIVES)
    assert client.get(url).context["form"]["clock"].value() == "hours"
    assert list(client.post(url, CONFIRM | {"clock": "hours"}).context["form"].errors) == ["component"]
    assert "3 rows of lifetimes were added" in _finish(client, url, clock="hours", component="Seal").text
    assert ready_lives(plant).filter(failed=True).count() == 2


def test_set_aside_rows_can_be_downloaded_mended_and_imported(client, upload, plant):
    source = load(plant, FIRST + "4,K-1,2022-02-30,failure,=1+1,-9\n" * 2)
    assert "2022-02-30" in client.get(page("import", plant, source.pk)).text
    download = client.get(page("set_aside", plant, source.pk)).content
    assert b",=1+1" not in download
    _finish(client, upload(download.replace(b"2022-02-30", b"2022-02-28")))
    mended = Import.objects.first()
    assert (counts(mended), mended.summary["repeats"]) == ((2, 0, 0, 0), 1)
    assert set(current_orders(plant).filter(number="4").values_list("text", "cost")) == {("=1+1", -9)}


@pytest.mark.parametrize(
    "content", [b"", b"%PDF-1.7\n\x00\x01", FIRST.encode() * 9], ids=["empty", "pdf", "large"]
)
def test_a_file_that_is_no_table_or_too_large_is_refused_at_its_field(client, plant, monkeypatch, content):
    monkeypatch.setattr(services, "MAX_FILE_BYTES", 1000)
    answer = client.post(page("upload", plant), {"file": as_upload(content)})
    assert list(answer.context["form"].errors) == ["file"]
    assert not Import.objects.exists()


@pytest.mark.parametrize("column", range(7))
@pytest.mark.parametrize("cell", ["a\0b", "".join(map(chr, range(0x4E00, 0x7E00)))], ids=["NUL", "long"])
def test_a_cell_that_no_database_takes_as_it_is_spoils_no_other_row(client, upload, plant, column, cell):
    cells = ["9", "K-1", "2022-03-01", "failure", "belt", "1", "Belt"]
    cells[column] = cell
    text = FIRST.replace("\n", ",\n").replace("cost,", "cost,component") + ",".join(cells) + "\n"
    summary = _finish(client, upload(text)).context["summary"]
    assert summary["rows"] == 4
    assert costs(plant).items() >= {"1": 100, "2": 40.5, "3": 300}.items()


def test_users_text_stays_text(client, upload, plant):
    url = upload(
        f"<i>x</i>,{HEADER}\0,1,<i>K</i>,2022-01-10,<i>T</i>,<i>be\0lt</i>,1\n,2,K,<i>,T,,\n", "<i>.csv"
    )
    shown = [client.get(url), _finish(client, url)]
    shown += [client.get(page(name, plant)) for name in ("imports", "orders", "types")]
    shown.append(client.get(page("order", plant, current_orders(plant).get().pk)))
    assert all("&lt;i&gt;" in answer.text and "<i>" not in answer.text for answer in shown)


def test_the_original_can_be_downloaded_and_the_import_undone(client, plant):
    source = load(plant, FIRST)
    assert client.get(page("import_file", plant, source.pk)).content == FIRST.encode()
    assert "3 rows are withdrawn" in client.post(page("undo_import", plant, source.pk), follow=True).text
    assert "only once" in client.post(page("undo_import", plant, source.pk), follow=True).text
    assert costs(plant) == {}


def test_a_draft_is_discarded_with_its_file(client, upload, plant):
    client.post(upload(FIRST) + "discard/")
    assert not ImportFile.objects.exists()


def test_a_viewer_reads_but_changes_nothing(upload, viewer, sign_in, plant):
    source, draft, client = load(plant, CODED), upload(FIRST), sign_in(viewer)
    for url in (draft, page("import", plant, source.pk), page("types", plant), page("imports", plant)):
        main = client.get(url).text.partition("<main")[2]
        assert "<button" not in main and "<select" not in main
    writes = [draft, draft + "discard/", page("undo_import", plant, source.pk)]
    writes += [page(name, plant) for name in ("upload", "types", "new_order")]
    assert {client.post(url, CONFIRM).status_code for url in writes} == {403}


def test_an_outsider_finds_nothing_under_either_plant(outsider, sign_in, plant, other_plant):
    source, client = load(plant, FIRST), sign_in(outsider)
    for at in (plant, other_plant):
        reads = [page(name, at, source.pk) for name in ("import", "import_file", "set_aside")]
        reads.append(page("order", at, current_orders(plant).first().pk))
        assert {client.get(url).status_code for url in reads} == {404}
        writes = [page(name, at, source.pk) for name in ("import", "undo_import", "discard_import")]
        assert {client.post(url).status_code for url in writes} == {404}


def test_the_queries_of_the_lists_do_not_grow_with_their_rows(client, plant):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for name in ("imports", "orders", "types"):
                client.get(page(name, plant))
        return len(made)

    load(plant, CODED)
    few = queries()
    load(plant, HEADER + "".join(f"{n},K-{n},2022-01-10,Z{n},x,1\n" for n in range(10, 40)))
    assert queries() == few
