"""Messages name the app's controls, and never the command line's flags or commands."""

import ast
import re
from pathlib import Path

import pytest

import seedvision

pytestmark = pytest.mark.browser

SOURCE = Path(seedvision.__file__).parent
COMMAND_LINE = re.compile(r"--[a-z]|`|seedvision (batch|cameras|serve)| x1,y1|X,Y|tape:")
# Code whose messages the app cannot reach, and flags whose messages it cannot cause.
OUT_OF_REACH = re.compile(
    r"cli/|simulation/|report/|web/(server|guards)|workflows/(batch|compare|detect|simulate)|runs/folder"
    r"|experiments/(surface|scale)|calibration/(printable|spec)|records/blank"
)
NOT_OFFERED = re.compile(r"--(out|marker|calibration rig)\b|`out`|needs a header|须有表头|have no indices|没有指数")


def reworded(page, messages):
    page.goto("/")
    script = """async (messages) => {
        const { inFormWords } = await import("/static/js/lib/form-words.js");
        return messages.map((message) => inFormWords({ en: message, zh: message })[/[一-鿿]/.test(message) ? "zh" : "en"]);
    }"""
    return page.evaluate(script, messages)


def messages_in(path):
    """The strings given to calls, with a 7 for whatever is filled in."""
    for call in ast.walk(ast.parse(path.read_text("utf-8"))):
        for node in call.args if isinstance(call, ast.Call) else ():
            if isinstance(node, ast.JoinedStr):
                yield "".join(part.value if isinstance(part, ast.Constant) else "7" for part in node.values)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.value


def test_no_message_in_the_source_is_left_in_the_command_lines_words(page):
    files = [path for path in SOURCE.rglob("*.py") if not OUT_OF_REACH.search(path.relative_to(SOURCE).as_posix())]
    messages = [text for path in files for text in messages_in(path) if COMMAND_LINE.search(text)]
    assert len(messages) > 100
    shown = reworded(page, [text for text in messages if not NOT_OFFERED.search(text)])
    assert [text for text in shown if COMMAND_LINE.search(text)] == []


def test_rewording_leaves_a_whole_sentence(page):
    wanted = {
        "Give two marks (--scale points:x1,y1,x2,y2,400mm).": "Give two marks (“Two points”).",
        "--scale points:1.0,2.0,3.0,4.0,5mm: too close.": "“Scale”: too close.",
        "--scale marker:abcmm：“abc”无效。": "“比例尺”：“abc”无效。",
        "如为每穴多粒，请用 --mode hill。": "如为每穴多粒，请用“播种方式: 穴播”。",
        "The spread is uneven (p = 0.01). Try --arcsine.": "The spread is uneven (p = 0.01).",
        "Leave this run out, or choose the others with --response.": "Leave this run out.",
        "请加上 --lens 或 --camera-height。": "请标定镜头，或填写“相机高度”。",
        "body.seeds 缺失或无效。": "“达到粒数后停止”缺失或无效。",
        "a--b.csv has no unit.": "a--b.csv has no unit.",
    }
    assert reworded(page, list(wanted)) == list(wanted.values())
