import html
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.kinds import KINDS
from apps.languages.direction import arranged
from apps.languages.sentences import translate_message, translate_text


@pytest.mark.parametrize(
    ("line", "isolated"),
    [
        ("از 2024-01-05 تا -4,500.", ["2024-01-05", "-4,500"]),
        ("خرابی 18 / 43", ["18 / 43"]),
        ("فایل CSV (95%)", ["CSV", "95%"]),
        ("توجه: It failed on P-101 (twice).", ["It failed on P-101 (twice)."]),
        ("تجهیز Slurry pump (2.5 روز)", ["Slurry pump", "2.5"]),
        ("It is due on 4 دی 1405, in 3 روز.", ["4 دی 1405", "روز"]),
        ("Only English, from 3 to 5.", []),
    ],
)
def test_what_runs_the_other_way_is_isolated(line, isolated):
    assert re.findall("<bdi>(.*?)</bdi>", arranged(f"<p>{line}</p>")) == isolated


def test_scripts_fields_and_attributes_are_left_alone():
    page = '<script>{"a": "سن 1.5"}</script><textarea>سن P-1</textarea><input value="سن P-1">'
    page += "<select><option>سن P-1</option></select>"
    assert arranged(page) == page


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.sampled_from([*" .()<>&\"'-%", "سن ", " the ", "pump ", "1.5", "<b>", "&lt;"])).map("".join)
)
def test_a_users_text_stays_whole_and_stays_text(text):
    marked = arranged(f"<p>{html.escape(text)}</p>")
    bare = re.sub("</?(p|bdi|span)>", "", marked)
    assert "<" not in bare
    assert html.unescape(bare) == text


@pytest.mark.parametrize("costs", [{}, {"cost_failure": 5000, "cost_preventive": 1000}])
def test_the_reason_of_a_real_fit_is_translated_with_all_its_figures(costs):
    ages = [61, 75, 82, 90, 97, 104, 113, 126]
    reason = KINDS["fit"].compute({"ages": ages, "failed": [True] * 8, **costs})["advice"]["reason"]
    shown = translate_text(reason)
    assert not re.search("[A-Za-z]", shown)
    assert sorted(re.findall(r"\d+(?:\.\d+)?", shown)) == sorted(re.findall(r"\d+(?:\.\d+)?", reason))


@pytest.mark.parametrize(
    "text",
    [
        "8 failures never show wear-out (shape 2 to 3).",
        "8 doubtful failures show wear-out (shape 2 to 3).",
        "Greased after 30 days",
        "Saved.",
    ],
)
def test_what_matches_only_in_part_or_may_be_a_users_stays_english(text):
    assert translate_text(text) == text


def test_messages_and_stored_intervals_are_translated():
    assert translate_message("The asset <P-1> is saved.") == "تجهیز <P-1> ذخیره شد."
    assert translate_text("6 months") == "6 ماه"
