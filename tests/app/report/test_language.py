"""Reports in Chinese. Run this file to list what the catalogue lacks:

PYTHONPATH=tests python tests/app/report/test_language.py [RESULT_FOLDER ...]
"""

import re
import sys
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import esehe
from esehe.datasets.reader.repairs import REPAIRS, described
from esehe.report.language.catalogue import entries, folded
from esehe.report.language.translator import Translator
from esehe.report.page import compose, untranslated
from esehe.report.parts.blocks import Chart, Note, Table

from support import command
from support.reports import MAKERS, plant, result_of

HAN = re.compile("[\u4e00-\u9fff]")


def sentences(report):
    """Every text of a report that is not in a chart, in order."""
    yield from (report.title, report.answer.sentence, report.answer.subject, *report.warnings)
    for block in (block for blocks in report.sections.values() for block in blocks):
        yield from (block.text,) if isinstance(block, Note) else (block.title, block.reading)
        if isinstance(block, Table):
            yield from (cell for row in (block.header, *block.rows) for cell in row)


def numbers(text):
    return Counter(re.findall(r"(?<![\w.])[1-9][\d,]*(?:\.\d+)?(?<!,)|0\.\d+", text, re.ASCII))


@pytest.mark.parametrize("kind", MAKERS)
def test_each_kind_of_report_is_in_chinese_with_the_same_figures(kind):
    outcome = result_of(kind)._outcome
    english, chinese = (list(sentences(compose(outcome, code))) for code in ("en", "zh"))
    for ours, theirs in zip(english, chinese, strict=True):
        assert not numbers(ours) - numbers(theirs), (ours, theirs)
    # New English may stand for a while before it is translated.
    assert len(untranslated(outcome, "zh")) <= 15, "run this file to list them"
    assert HAN.search(chinese[0]) and HAN.search(chinese[1])


def test_every_entry_keeps_each_of_its_slots_once_and_is_given_once():
    seen = set()
    for english, chinese in entries("zh"):
        assert folded(english) not in seen, english
        seen.add(folded(english))
        count, used = len(re.findall(r"\{=?\}", english)), re.findall(r"\{(\d?)\}", chinese)
        assert used == [""] * count or sorted(used) == [str(n + 1) for n in range(count)], english


@pytest.mark.parametrize("count", [1, 2])
def test_each_repair_is_translated_in_the_singular_and_the_plural(count):
    for note in described(dict.fromkeys(REPAIRS, count)):
        assert (" was " if count == 1 else " were ") in note and HAN.search(Translator("zh")(note))


def test_users_names_stay_as_they_are_even_where_they_are_our_words(tmp_path):
    names = ["Stacks", "No battery", "Wind and PV. Supply"]
    fleet = {"plant": {"name": "Energy", "units": 3}, "unit": [{"name": name} for name in names]}
    result = esehe.run(**plant(1, pv={"capacity_mw": 15}, **fleet))
    blocks = [b for blocks in compose(result._outcome, "zh").sections.values() for b in blocks]
    assert names in [[row[0] for row in b.rows] for b in blocks if isinstance(b, Table)]
    assert [b.traces[0]["text"] for b in blocks if isinstance(b, Chart) and b.name == "units"] == [
        names
    ]
    page = result.report(tmp_path / "r.html", language="zh").read_text(encoding="utf-8")
    assert "<h1>Energy</h1>" in page and '<html lang="zh-CN">' in page
    say = Translator("zh", ["wind and sun.csv"])
    assert say("wind and sun.csv: it is zero throughout.") == "wind and sun.csv：全部为零。"


def test_a_stored_result_is_reported_in_either_language(tmp_path):
    result_of("run").save(tmp_path / "out")
    assert command("report", tmp_path / "out", "--language", "zh-CN").code == 0
    assert "平准化制氢成本" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert HAN.search(result_of("run").plot("costs", language="zh").layout.xaxis.title.text)
    refused = command("run", "--language", "fr")
    assert refused.code == 2 and "Use en, or zh" in refused.err


@pytest.mark.parametrize(
    ("english", "chinese"),
    [
        ("in 3 days", "3 天内"),
        ("PV: 3 days", "光伏：3 天"),
        ("No battery: 5 MW of PV, 9 MW in 2 stacks.", "无储能：5 MW 光伏，2 台电解槽共 9 MW。"),
        ("The day: 2 June 2021, 2,669 kg of hydrogen", "当日：2021年6月2日，产氢 2,669 kg"),
        ("'Wind, PV, Supply' was taken as global horizontal irradiance.", "'Wind, PV, Supply' 按"),
    ],
)  # fmt: skip
def test_a_slot_takes_no_more_than_its_own(english, chinese):
    assert Translator("zh")(english).startswith(chinese)


def test_a_sentence_that_is_not_known_stays_whole_among_the_others():
    say = Translator("zh")
    assert say("Stacks, and zebras. 40% of the supply is curtailed.").startswith(
        "Stacks, and zebras. "
    )
    assert list(say.untranslated) == ["Stacks, and zebras."]


@given(
    st.lists(st.sampled_from(["Stacks", "1.5", "zebra", ", ", " and ", ". ", "(", ")", "{}", " "]))
)
def test_any_text_keeps_its_figures_and_its_unknown_words(pieces):
    text = "".join(pieces)
    said = Translator("zh")(text)
    assert all(said.count(piece) == text.count(piece) for piece in ("1.5", "zebra", "{}"))


if __name__ == "__main__":
    results = map(esehe.load_result, sys.argv[1:]) if sys.argv[1:] else map(result_of, MAKERS)
    lacking = {line: None for result in results for line in untranslated(result._outcome, "zh")}
    print(*lacking, sep="\n")
