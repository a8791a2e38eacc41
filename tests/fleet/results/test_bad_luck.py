"""Result folders among virus scanners, spreadsheets, odd names and editors."""

import errno
import json
import shutil
from pathlib import Path

import pytest

import esehe
from esehe.common import folders
from esehe.fleet.plant import time_series
from esehe.report import page

from support import command, plant


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(folders, "PAUSES_S", (0, 0, 0))
    monkeypatch.setattr(page, "page_html", lambda *_, **__: "")


@pytest.fixture(scope="module")
def result():
    return esehe.run(plant(simulation__days=1, simulation__step_s=60))


@pytest.fixture
def stored(result, tmp_path):
    result.save(tmp_path / "out")
    return tmp_path / "out"


def refuse_renames(monkeypatch, refused):
    """As Windows does while another program has a file open."""
    replace = Path.replace

    def picky(source, target):
        if refused(source, Path(target)):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", picky)


def test_a_scanner_that_lets_go_is_waited_for(result, stored, monkeypatch):
    refusals = [False, True, True]
    refuse_renames(monkeypatch, lambda old, _: "draft" in old.name and refusals.pop())
    result.economics(discount_rate=0.01).save(stored)
    assert not refusals and list(stored.parent.iterdir()) == [stored]
    assert esehe.load_result(stored).lcoh_per_kg < result.lcoh_per_kg


@pytest.mark.parametrize(
    "refused",
    [
        lambda old, new: old.name == "out",
        lambda old, new: "draft" in old.name,
        lambda old, new: new.name == "out",
    ],
    ids=["the earlier one is held", "the new one is held", "the name is held"],
)
def test_a_rename_that_stays_refused_loses_neither_result(result, stored, monkeypatch, refused):
    cheaper = result.economics(discount_rate=0.01)
    refuse_renames(monkeypatch, refused)
    with pytest.raises(esehe.InputError, match="The new result is whole") as error:
        cheaper.save(stored)
    kept = {esehe.load_result(path).lcoh_per_kg: path for path in stored.parent.iterdir()}
    assert set(kept) == {result.lcoh_per_kg, cheaper.lcoh_per_kg}
    assert all(str(path) in str(error.value) for path in kept.values())


def test_a_file_that_is_open_in_excel_is_found_before_the_run(stored, monkeypatch):
    refuse_renames(monkeypatch, lambda old, _: old.name == "monthly.csv")
    monkeypatch.setattr("esehe.api.annual.run", None)
    finished = command("run", "--out", stored)
    assert finished.code == 2 and "monthly.csv is open in another program" in finished.err


def test_a_folder_that_is_taken_during_the_run_does_not_lose_it(result, stored, monkeypatch):
    def run(*_, **__):
        (stored / "notes.txt").write_text("mine")
        return result

    monkeypatch.setattr("esehe.api.annual.run", run)
    finished = command("run", "--out", stored)
    assert finished.code == 2 and "out-2" in finished.err and (stored / "notes.txt").exists()
    assert esehe.load_result(stored.with_name("out-2")).to_dict() == result.to_dict()


def test_what_file_managers_leave_does_not_block_a_new_result(result, stored):
    for name in ("desktop.ini", "Thumbs.db", ".DS_Store", "._units.csv", ".~lock.units.csv#"):
        (stored / name).touch()
    result.save(stored)
    assert not (stored / "desktop.ini").exists()


@pytest.mark.parametrize("name", ["run-12:30", "~/res", "s3://x", "a#b%20[1]*", "结果 1"])
def test_a_folder_of_any_name_opens_again(result, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    result.save(name)
    assert esehe.load_result(name).timeseries.equals(result.timeseries)
    assert (tmp_path / name.replace("~", "home") / "summary.json").exists()


def test_an_edited_scenario_is_not_shown_beside_the_figures(result, stored):
    file = stored / "scenario.toml"
    file.write_text("# A remark.\n" + file.read_text())
    assert esehe.load_result(stored).warnings == result.warnings
    file.write_text(file.read_text().replace("energy_mwh = 0.8", "energy_mwh = 5"))
    opened = esehe.load_result(stored)
    assert opened.scenario.model_dump() == result.scenario.model_dump()
    assert "edited after the run (battery.energy_mwh)" in opened.warnings[0]
    opened.save(stored)
    assert esehe.load_result(stored).warnings == result.warnings
    file.unlink()
    assert esehe.load_result(stored).scenario.battery == result.scenario.battery


def test_an_edit_is_noticed_in_a_folder_of_the_first_release(tmp_path):
    sample = Path(__file__).parents[2] / "app" / "format1" / "result"
    assert "edited" not in " ".join(esehe.load_result(sample).warnings)
    file = shutil.copytree(sample, tmp_path / "old") / "scenario.toml"
    file.write_text(file.read_text().replace("energy_mwh = 0.8", "energy_mwh = 5"))
    assert "its battery_mwh is not that" in esehe.load_result(file.parent).warnings[0]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"warnings": [1]}, "warnings.0"),
        ({"files": None}, "files"),
        ({"tables": 3}, "tables"),
        ({"kind": []}, "kind"),
        ({"figures": {"npv": float("nan")}}, "NaN"),
        ({"scenario": "[plant]\nunits = 0"}, "plant.units"),
    ],
)
def test_a_spoilt_summary_gets_one_message(stored, edit, cause):
    file = stored / "summary.json"
    file.write_text(json.dumps(json.loads(file.read_text(encoding="utf-8")) | edit))
    finished = command("report", stored, "--json")
    assert finished.code == 2 and "damaged" in finished.err and cause in finished.err


def test_edited_figures_are_doubted_and_a_new_layout_is_not(result, stored):
    file = stored / "summary.json"
    summary = json.loads(file.read_text(encoding="utf-8"))
    summary["figures"]["days"] = 1
    file.write_text(json.dumps(summary, sort_keys=True), encoding="utf-16")
    assert esehe.load_result(stored).warnings == result.warnings
    del summary["figures"]["ratings"]
    file.write_text(json.dumps(summary))
    assert "figures in summary.json were edited" in esehe.load_result(stored).warnings[0]
    with pytest.raises(esehe.InputError, match="damaged"):
        esehe.load_result(stored).economics(years=10)


def test_a_missing_table_is_named_and_the_rest_is_shown(result, stored):
    (stored / "timeseries.parquet").unlink()
    opened = esehe.load_result(stored)
    assert "timeseries.parquet is missing" in opened.warnings[0] and "costs" in opened.plot
    assert opened.economics(years=10).lcoh_per_kg == result.economics(years=10).lcoh_per_kg
    with pytest.raises(esehe.InputError, match="timeseries"):
        opened.plot.day("2019-01-01")
    (stored / "wear.parquet").unlink()
    with pytest.raises(esehe.InputError, match=r"wear\.parquet is missing"):
        esehe.load_result(stored).economics(years=10)


def test_a_series_too_long_for_the_memory_is_refused_with_its_size(monkeypatch):
    monkeypatch.setattr(time_series, "free_bytes", lambda: 3_000_000_000)
    with pytest.raises(esehe.InputError, match=r"31,536,000 rows, would need .* 3.0 GB are free"):
        esehe.Simulation(plant(simulation__record_step_s=1))
