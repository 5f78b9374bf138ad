import re
import shutil
import subprocess

import pytest
from django.utils import translation

from apps.experts.presets import PRESETS
from apps.fmea.scales import default_scales
from apps.languages.catalogue import FOLDER, PAGES, REASONS, Entry, entries
from apps.languages.stock import translate_stock
from tests.languages.support import PERSIAN

_FIXED = re.compile(r"%\(\w+\)[.0-9]*[a-z]|%[sd%]|\{\w*\}|<[^>]*>|[<>\"]")


def mismatch(entry):
    """Placeholders, tags and quotes must be the English ones: templates do not escape a translation."""
    wanted = sorted(_FIXED.findall(entry.english[-1]))
    # In a string that is formatted, a lone % would raise an error.
    formatted = any(mark.startswith("%") for mark in wanted)
    return any(
        sorted(_FIXED.findall(text)) != wanted or (formatted and "%" in _FIXED.sub("", text))
        for text in entry.persian
    )


@pytest.mark.parametrize("path", [PAGES, REASONS])
def test_every_translation_keeps_its_placeholders_and_markup(path):
    assert len(entries(path)) > 100
    assert [entry.english for entry in entries(path) if mismatch(entry)] == []


@pytest.mark.parametrize(
    ("english", "persian"),
    [
        ("%(n)s rows", "ردیف"),
        ("%(n)s rows", "%(count)s ردیف"),
        ("%(n)s rows", "%(n)d ردیف"),
        ("%(n)s rows", "%(n)s ردیف، 5%"),
        ("Up to {limit} MB", "تا {size} مگابایت"),
        ("<b>Rows</b>", "<b>ردیف"),
        ("Rows", '"ردیف"'),
    ],
)
def test_a_mismatch_is_noticed(english, persian):
    assert mismatch(Entry((english,), (persian,)))


@pytest.mark.parametrize("name", ["django", "reasons"])
def test_the_compiled_catalogue_is_that_of_its_source(name, tmp_path):
    if not shutil.which("msgfmt"):
        pytest.skip("needs GNU gettext")
    source, fresh = FOLDER / f"{name}.po", tmp_path / "fresh.mo"
    subprocess.run(["msgfmt", "--check-format", "--endianness=little", "-o", fresh, source], check=True)
    assert entries(fresh) == entries(source.with_suffix(".mo")), "run scripts/translate"
    assert "Model-made" in source.read_text("utf-8").partition("msgid")[0]


def test_the_heading_of_a_pair_of_numbers_runs_left_to_right_like_the_pair():
    """Else "18 / 43" under "failures / suspensions" would read as 43 failures."""
    pairs = [entry for entry in entries(PAGES) if re.fullmatch(r"\w+( / \w+)+", entry.english[0])]
    assert pairs
    for entry in pairs:
        assert re.fullmatch("\u2066([^/]+\u200e / )+[^/]+\u2069", entry.persian[0]), entry.english


def test_every_preset_criterion_and_default_scale_word_has_its_persian():
    words = [text for preset in PRESETS.values() for criterion in preset for text in criterion.values()]
    for scales in (default_scales(5), default_scales(10)):
        words += [term.words for term in scales.importance_terms]
        for factor in scales.factors:
            words += [factor.label, *(term.words for term in factor.terms)]
    with translation.override("fa"):
        shown = [translate_stock(word) for word in words]
        assert translate_stock("Cost of delay: low") == "Cost of delay: کم"
    assert [word for word in shown if re.search("[A-Za-z]", word) or not PERSIAN.search(word)] == []
