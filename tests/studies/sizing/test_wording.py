"""What a sizing study says, in the terminal and in its report."""

import pytest

import esehe
from esehe.commands.size import summarise
from esehe.report.language.blocks import block_in
from esehe.report.language.translator import Translator
from esehe.report.studies.size import choice, hourly, ranking
from esehe.studies.sizing.limits import UNITS, Limit, beside_limit
from esehe.studies.sizing.notes import breach

from support.three_days import PLANT, PV


def size(vary=None, scenario=PLANT, **settings):
    changed = scenario.with_settings({f"size.{key}": value for key, value in settings.items()})
    return esehe.size(changed, pv=PV, vary=vary, workers=1)


def tables(result):
    return {t.title: t for part in (choice, hourly, ranking) for t in part(result._outcome)}


def notes(result):
    return " ".join(result.warnings)


@pytest.fixture(scope="module")
def cut_short():
    return size(budget=2)


@pytest.fixture(scope="module")
def sized():
    return size(budget=24)


def test_a_search_that_was_cut_short_says_so_and_what_the_closest_breaks(cut_short):
    percent = round(100 * cut_short.closest["worst_year_shortfall_share"], 2)
    said = notes(cut_short)
    assert f"leaves {percent:g} % of the demand unmet in its worst year; the limit is 1 %" in said
    assert "stopped at size.budget = 2" in said and "Raise size.budget" in said


def test_too_few_confirmations_are_named():
    result = size({"pv.capacity_mw": "1:4"}, confirm=1, min_hydrogen_kg_per_year=1e9)
    assert "size.confirm = 1" in notes(result)


def test_a_whole_grid_is_not_told_to_raise_its_budget():
    said = notes(size({"pv.capacity_mw": [4, 5, 6]}, budget=2, min_hydrogen_kg_per_year=1e9))
    assert "Widen the ranges" in said and "size.budget" not in said


def test_the_closest_design_is_shown_with_its_worst_year(cut_short, capsys):
    percent = 100 * cut_short.closest["worst_year_shortfall_share"]
    summarise(cut_short)
    out = " ".join(capsys.readouterr().out.split())
    assert f"in the worst year {percent:.2f}% breaks the limit" in out
    shown = tables(cut_short)
    assert shown["The closest design"].header[-1] == "Search range"
    assert len(shown["The closest design"].rows) == len(cut_short.varied)
    assert shown["The limits"].rows[-1][2:] == (f"{percent:.2f}\xa0%", "no")


def test_a_screened_design_has_no_simulated_worst_year(sized, capsys):
    shown = tables(sized)
    designs = shown["All designs"]
    worst = [title.startswith("Not met") for title in designs.header].index(True)
    screened = [row for row in designs.rows if row[-1].startswith("screened only")]
    assert len(screened) == sized.designs.screened_only.sum()
    assert {row[worst] for row in screened} == {"–"} and designs.rows[0][worst] != "–"
    assert any("expected to break shortfall_share" in row[-1] for row in screened)
    start = shown["What an hourly model would build"]
    assert "Both columns" not in start.reading
    assert sum(row[1].endswith("(estimate)") for row in start.rows) == 1
    summarise(sized)
    out = capsys.readouterr().out
    assert "worst year (estimate)" in out and "Screened only; expected to break" in out
    assert "Limit 24 h; best design" in out and "Exceeding this limit would save" in out


@pytest.mark.parametrize(
    ("vary", "warned"),
    [({"pv.capacity_mw": [30, 40]}, False), ({"tank.capacity_kg": [9, 99]}, True)],
)
def test_sizes_that_the_study_chose_are_not_taken_for_a_wrong_unit(vary, warned):
    scenario = PLANT.with_settings({"plant.units": 1, "pv.capacity_mw": 30})
    assert ("Check the file's unit" in notes(size(vary, scenario))) == warned


def test_a_near_miss_does_not_read_as_the_limit():
    assert beside_limit("shortfall_share", 0.010487, 0.01) == ("1.05 %", "1 %")
    assert beside_limit("shortfall_share", 0.010004, 0.01) == ("1.0004 %", "1 %")
    assert beside_limit("blackout_hours_per_year", 0, 20) == ("0 h", "20 h")
    assert beside_limit("hydrogen_kg_per_year", 900, 1000) == ("900 kg", "1,000 kg")


def test_all_of_it_is_translated(cut_short, sized):
    say = Translator("zh")
    for figure in UNITS:
        say(breach(Limit(figure, 0.5, not figure.startswith(("hydrogen", "ride"))), 0.7))
    for result in (cut_short, sized):
        for warning in result.warnings:
            say(warning)
        for table in tables(result).values():
            block_in(say, table)
    assert "Default limit: 24 h of blackout in the worst year." in notes(sized)
    assert not list(say.untranslated)
