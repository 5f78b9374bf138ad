import csv
import io
from collections import Counter

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.fmea.document import TEXTS, Document, Line, Person, Task
from apps.fmea.example import example_document
from apps.fmea.files.reading import Options
from apps.fmea.files.writing import as_table
from apps.fmea.models import Worksheet
from apps.fmea.scales import Factor, Term, default_scales
from apps.fmea.selectors import document_of
from apps.tables import TableError, write_csv, write_xlsx
from apps.tables.cells import tidy
from tests.fmea.support import as_typed, at, numeric
from tests.fmea.whole_file import read_worksheet
from tests.methods.samples import quick
from tests.support import public_data

HEADER = "Component,Failure mode,Effect,S,Cause,O,Controls,D\n"


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_worksheet(content, name="Pumps.csv", options=Options(**options))


def exported(document, form="csv"):
    table = as_table(document, document.ranking())
    return write_csv(*table) if form == "csv" else write_xlsx({"Table": table})


def test_the_truck_worksheet_imports_whole_and_its_wrong_rpn_is_reported():
    reading = read(public_data("mining-truck-fmea.csv").read_bytes())
    document = reading.document
    [(line, detail)] = reading.problems
    assert (len(document.lines), document.scales.rating_max, line) == (330, 5, 289)
    assert '"0"' in detail and "12" in detail
    systems = Counter(line.texts["system"] for line in document.lines)
    assert sorted(systems.values()) == [4, 13, 20, 28, 53, 85, 127]
    assert all(line.texts["name"] for line in document.lines)
    modes = document.ranking()["modes"]
    assert Counter(mode["rpn"] for mode in modes).most_common(1) == [(12, 116)]
    # Only rows that are rated alike still tie.
    assert len({mode["rank"] for mode in modes}) == len(
        {tuple(line.agreed.values()) for line in document.lines}
    )
    for form in ("csv", "xlsx"):
        assert read(exported(document, form)).document == document


def test_blanks_are_as_above_within_an_item_and_a_rating_only_follows_its_text():
    text = HEADER + "Seal,Leaks,Spill,7,Wear,4,Round,3\n,,,,Dry run,2,,\n,Weeps,,,,,,\nShaft,Bends,,,,,,\n"
    lines = read(text).document.lines
    assert [[line.texts[name] for name in ("item", "name", "effect", "cause")] for line in lines] == [
        ["Seal", "Leaks", "Spill", "Wear"],
        ["Seal", "Leaks", "Spill", "Dry run"],
        ["Seal", "Weeps", "Spill", "Dry run"],
        ["Shaft", "Bends", "", ""],
    ]
    assert [line.agreed for line in lines[1:]] == [{"severity": 7, "occurrence": 2, "detection": 3}, {}, {}]
    assert read(text, as_above=False).document.lines[1].texts["name"] == ""


def test_a_row_that_only_names_an_item_heads_those_below():
    lines = read(
        HEADER + "Seal,,,,,,,\n,Leaks,Spill,7,Wear,4,Round,3\nShaft,,,,,,,\nKey,Shears,,,,,,\n"
    ).document.lines
    assert [line.label for line in lines] == ["Seal: Leaks", "Shaft", "Key: Shears"]


def test_a_bad_rating_names_its_cell_and_leaves_the_mode_unrated():
    reading = read(
        HEADER + 'Seal,Leaks,Spill,11,Wear,often,Round,3\nShaft,Bends,Stop,8 - high,Load,Low,None,"2,5"\n'
    )
    assert [(line, detail[:30]) for line, detail in reading.problems] == [
        (2, 'Column "S": 11 is off the scal'),
        (2, 'Column "O": "often" is not one'),
    ]
    assert reading.document.lines[1].agreed == {"severity": 8, "occurrence": "L", "detection": 2.5}
    assert [mode["rank"] for mode in reading.document.ranking()["modes"]] == [None, 1]


@pytest.mark.parametrize("stated", ["1000", "1 000", "1,000", "1.000", "1E+03"])
def test_numbers_are_read_as_spreadsheets_write_them(stated):
    reading = read(f"Failure mode;S;O;D;RPN\nLeaks;10,0;1E+01;10;{stated}\n")
    assert (list(reading.document.lines[0].agreed.values()), reading.problems) == ([10] * 3, [])


def test_the_columns_of_an_automotive_form():
    text = (
        "Focus Element;Failure Effects (FE);Severity (S);Failure Mode (FM);Failure Cause (FC);"
        "Current Prevention Control (PC);Occurrence (O);Current Detection Controls (DC);Detection (D);"
        "Action Priority;Prevention Action;Responsible Person;Target Completion Date;Status;"
        "Severity (S);Occurrence (O);Detection (D)\n"
        "Seal;Spill;7;Leaks;Wear;Flush;4;Round;3;M;Alarm;Planner;31.01.2027;Closed;7;2;3\n"
    )
    reading = read(text)
    [line] = reading.document.lines
    assert (line.label, line.texts["controls"], reading.problems) == ("Seal: Leaks", "Flush\nRound", [])
    assert (list(line.agreed.values()), list(line.after.values())) == ([7, 4, 3], [7, 2, 3])
    assert line.actions == [Task("Alarm", "Planner", "2027-01-31", "done")]
    assert "Action Priority" in reading.notes[-1]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("S,O,D", "Severity,Occurrence,Detection"),
        ("Severity,Occurrence,Detection", "S,O,D"),
        ("Sev,Occur,Detec", "Sev,Occ,Det"),
        ("S1,O1,D1", "S2,O2,D2"),
        ("SEV,OCC,DET", "pSEV,pOCC,pDET"),
        ("Severity,Likelihood,Detection", "Residual severity,Residual likelihood,Residual detection"),
    ],
)
def test_the_left_ratings_are_before_the_actions_however_each_set_is_spelt(before, after):
    reading = read(f"S.No,Failure mode,{before},RPN,Action,{after},RPN\n1,Leaks,7,4,3,84,Alarm,6,2,1,12\n")
    [line] = reading.document.lines
    assert (list(line.agreed.values()), list(line.after.values())) == ([7, 4, 3], [6, 2, 1])
    assert reading.problems == []


@pytest.mark.parametrize("before", [",,", "n/a,tbd,?"])
def test_ratings_after_the_actions_never_stand_for_blank_ones_before(before):
    reading = read(f"Failure mode,S,O,D,Action,S,O,D\nLeaks,{before},Alarm,7,2,1\n")
    assert 'after the actions: "S (#6)"' in reading.notes[0]
    [line] = reading.document.lines
    assert (line.agreed, list(line.after.values())) == ({}, [7, 2, 1])


@pytest.mark.parametrize("texts", [["Item", "Failure mode"], ["Item", "Failure mode", "Effect", "Cause"]])
def test_two_rows_of_merged_headers_under_a_title(texts):
    book, width = openpyxl.Workbook(), len(texts)
    book.active.append(["FMEA of the pumps"])
    book.active.append([*texts, "Initial risk", None, None, None, "Action", "Residual risk"])
    book.active.append([None] * width + ["S", "O", "D", "RPN", None, "S", "O", "D", "RPN"])
    book.active.append([*["Seal", "Leaks", "Spill", "Wear"][:width], 7, 4, 3, 84, "Alarm", 6, 2, 1, 12])
    for column in (*range(1, width + 1), width + 5):
        book.active.merge_cells(start_row=2, end_row=3, start_column=column, end_column=column)
    book.save(file := io.BytesIO())
    reading = read(file.getvalue())
    [line] = reading.document.lines
    assert (line.label, line.actions, reading.problems) == ("Seal: Leaks", [Task("Alarm")], [])
    assert (list(line.agreed.values()), list(line.after.values())) == ([7, 4, 3], [6, 2, 1])


def test_a_further_action_joins_its_mode_and_no_action_is_carried_down():
    header = "Failure mode,Cause,S,O,D,Action,Responsibility & Target Completion Date\n"
    rows = "Leaks,Wear,7,4,3,Alarm,Planner by May\n,,,,,Train,ditto\n,Dry run,,2,,,\n"
    first, second = read(header + rows).document.lines
    assert first.actions == [Task("Alarm", "Planner by May"), Task("Train", "Planner by May")]
    assert (second.texts["cause"], second.actions) == ("Dry run", [])


def test_a_mode_named_again_is_the_same_and_another_keeps_its_own_blanks():
    rows = "Seal,Leaks,Spill,7,Wear,4,Round,3\nSeal,Leaks,,,Dry run,2,Trip,3\n,Weeps,,,Age,2,,9\n"
    reading = read(HEADER + rows)
    _, again, other = reading.document.lines
    assert (again.agreed["severity"], other.texts["controls"], other.agreed.get("severity")) == (7, "", None)
    assert "Rows that lack a rating: 1." in reading.notes[-1]


def test_a_header_that_states_the_scale_is_believed():
    assert read("Failure mode,S (1-10),O (1-10),D (1-10)\nLeaks,5,4,3\n").document.scales.rating_max == 10


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER, "no rows"),
        ("Part,S,O,D\nSeal,1,2,3\n", "No column holds the failure mode"),
        (HEADER + "Seal,Leaks,Spill,7,Wear,4,Round,3\n" * 5001, "a worksheet holds 5000"),
        ("Failure mode,Action,Due\nLeaks,Fix,01/02/2027\n", "01/02/2027"),
        ("Failure mode,maintsite setup\nLeaks,[{}]\n", "line 2 is damaged"),
    ],
    ids=["empty", "no mode", "too long", "date", "setup"],
)
def test_a_file_that_cannot_be_read_says_why(text, said):
    with pytest.raises(TableError, match=said):
        read(text)


def rich_document():
    document = example_document()
    cost = Factor(
        key="cost", label="Item", importance="L", terms=[Term(code="C", label="=dear", number=[7, 8, 9])]
    )
    document.scales = document.scales.model_copy(update={"factors": [*document.scales.factors, cost]})
    document.members.append(Person("=Planner; (nights)", "VH", {"cost": 0.5}, counted=False))
    first = document.lines[0]
    first.texts |= {"item": "=1+1", "effect": 'Two\nlines, "quoted"', "cause": "007", "notes": "-"}
    first.agreed, first.after = {"cost": "C", "severity": 7.25}, {"occurrence": "R"}
    first.team["=Planner; (nights)"] = {"cost": 3}
    first.actions = [Task("@fix", "Planner", "2027-01-02"), Task("none", "", None, "done", "2026-03-04")]
    document.lines.append(Line())
    return document


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_comes_back_unchanged_with_its_team_and_scales(form):
    reading = read(exported(rich_document(), form))
    assert (reading.document, reading.problems) == (rich_document(), [])


def test_text_that_starts_like_a_formula_stays_text():
    sheet = openpyxl.load_workbook(io.BytesIO(exported(rich_document(), "xlsx"))).active
    assert (sheet["D2"].value, sheet["D2"].data_type) == ("=1+1", "s")
    rows = list(csv.reader(io.StringIO(exported(rich_document()).decode("utf-8-sig"))))
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def test_an_export_that_lost_its_setup_keeps_the_ratings_and_says_so():
    headers, rows = as_table(document := example_document(), document.ranking())
    reading = read(write_csv(headers, rows[1:]))
    assert reading.document.lines == document.lines[1:]
    assert ["lost its setup" in note for note in reading.notes] == [True]


texts = st.text("aé=+-@'\",;|\t\n 0.#", max_size=6).map(tidy) | st.sampled_from(
    ["Total", "ditto", "Item", "n/a"]
)
ratings = st.dictionaries(st.sampled_from(default_scales().keys), st.integers(1, 10) | st.just("H"))
lines = st.builds(
    Line, texts=st.fixed_dictionaries(dict.fromkeys(TEXTS, texts)), agreed=ratings, after=ratings
)


@settings(quick, max_examples=40)
@given(st.lists(lines, min_size=1, max_size=4))
def test_any_rows_come_back_unchanged(rows):
    document = Document("Any", default_scales(), lines=rows)
    assert read(exported(document)).document == document


def upload(session, content, name="old.csv"):
    return session.post("/p/north/fmea/import/", {"file": SimpleUploadedFile(name, content)})


def confirm(session, draft, **changes):
    columns = {f"column-{at}": column["role"] for at, column in enumerate(draft.context.get("columns") or ())}
    return session.post("/p/north/fmea/import/", as_typed(draft.context["form"]) | columns | changes)


def test_the_draft_takes_corrections_and_stores_nothing_until_confirmed(session):
    draft = upload(session, b"Part,What goes wrong,S,O,D\nSeal,Leaks,4,2,3\n,Weeps,2,2,3\n")
    assert "No column holds the failure mode" in draft.text
    draft = confirm(session, draft, **{"column-1": "name", "rating_max": "10"})
    assert "2 rows are ready to import, on a scale of 1 to 10" in draft.text
    assert not Worksheet.objects.exists()
    assert confirm(session, draft, confirm="").status_code == 302
    document = document_of(Worksheet.objects.get(name="old"))
    assert ([line.label for line in document.lines], document.scales.rating_max) == (
        ["Seal: Leaks", "Seal: Weeps"],
        10,
    )


def test_the_draft_asks_which_sheet(session):
    table = as_table(numeric((1, 2, 3)), numeric((1, 2, 3)).ranking())
    other = as_table(example_document(), example_document().ranking())
    draft = upload(session, write_xlsx({"Old": table, "New": other}), "two.xlsx")
    assert '<option value="New"' in draft.text
    draft = confirm(session, draft, sheet="New")
    assert "7 rows are ready" in draft.text
    confirm(session, draft, confirm="")
    assert document_of(Worksheet.objects.get()) == example_document()


def test_a_downloaded_worksheet_imports_as_its_twin(session, paper):
    confirm(session, upload(session, session.get(at(paper, "export")).content), confirm="")
    assert document_of(Worksheet.objects.exclude(pk=paper.pk).get()) == document_of(paper)
    assert "The file is empty" in upload(session, b"\n").text
