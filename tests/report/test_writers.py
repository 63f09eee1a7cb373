import base64
import io
import re
import zipfile

import openpyxl
import pypdf
import pytest
from fontTools.ttLib import TTFont
from hypothesis import given, settings
from hypothesis import strategies as st

from seedvision.core.errors import InputError
from seedvision.core.text import Text
from seedvision.report import document as doc
from seedvision.report.figures import plots
from seedvision.report.figures.svg import Canvas
from seedvision.report.save import FORMATS, parse_formats, render, save_document
from seedvision.report.writers import pdf
from tests.report.reading import Page, cells, pdf_pages, squeezed, text_of

AWKWARD = [
    "=1+1",
    "<b>x</b>",
    "#let x = 1",
    "$x$",
    "*a* _b_ @c // d",
    "{{ 7*7 }}",
    "<r><t>a</t></r>",
    '"\\ ]',
    "http://a.b",
]
PLACES = 20  # in `everywhere`, outside its drawing


def drawing(text):
    canvas = Canvas(30)
    canvas.text((360, 20), text)
    return canvas.svg()


def everywhere(text, lang="en"):
    blocks = [
        doc.Heading(text),
        doc.Heading(text, 2),
        doc.Paragraph(text),
        doc.Headline([doc.KeyFigure(text, doc.Number(1), "%", [text], doc.Status(text, "good"))]),
        doc.Callout(text, [text], "bad"),
        doc.Notes([text]),
        doc.Facts([(text, text)]),
        doc.Table(text, [text], [[text]], [text]),
        doc.Figure(text, [drawing(text)]),
        doc.Signatures([text]),
    ]
    return doc.Document(text, text, lang, blocks, text, [doc.Table(text, [text], [[text]])])


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text_in_every_place(text, suffix):
    content = render(everywhere(text), suffix)
    # HTML repeats the title and subtitle in its head, and a workbook has the data sheet but no text in a picture.
    expected = PLACES + {"html": 3, "pdf": 1, "xlsx": 3}[suffix]
    assert text_of(content, suffix).count(squeezed(text)) == expected
    if suffix == "xlsx":
        assert not [cell for cell in cells(content) if cell.data_type == "f" or cell.hyperlink]


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(st.text(st.characters(), max_size=30) | st.sampled_from(["\x00\x1b", "\udc80", "", "'", "x" * 200]))
def test_any_text_gives_files_that_open(text):
    document = everywhere(text)
    assert Page(render(document, "html")).tags == Page(render(everywhere("plain"), "html")).tags
    assert "Signature" in pdf_pages(render(document, "pdf"))[-1]
    assert "Signature" in text_of(render(document, "xlsx"), "xlsx")


def test_a_workbook_holds_unrounded_numbers():
    table = doc.Table("Data", ["a", "b"], [(doc.Number(86.466165), doc.Number(None)), (doc.Number(3, 0), "007")])
    book = openpyxl.load_workbook(
        io.BytesIO(render(doc.Document("T", "S", "en", [table], data=[table, table]), "xlsx"))
    )
    found = {cell.value: cell.number_format for row in book["Report"].iter_rows() for cell in row}
    assert (found[86.466165], found[3], found["007"]) == ("0.00", "0", "General")
    assert list(book["Data"].values) == [("a", "b"), (86.466165, None), (3, "007")]
    assert len(book.sheetnames) == 3


def test_a_workbook_holds_the_figures_meant_for_it():
    blocks = [doc.Figure("a", [drawing("a")]), doc.Figure("b", [drawing("b")], in_workbook=False)]
    names = zipfile.ZipFile(io.BytesIO(render(doc.Document("T", "S", "en", blocks), "xlsx"))).namelist()
    assert len([name for name in names if name.endswith(".png")]) == 1


def test_a_chinese_page_carries_its_own_glyphs():
    page = render(
        doc.Document(Text("Report", "报告"), "S", "zh", [doc.Figure("图", [drawing("漏播")])]), "html"
    ).decode()
    font = TTFont(io.BytesIO(base64.b64decode(re.search(r"font/otf;base64,([^)]+)", page)[1])))
    assert font["name"].getDebugName(1) == "Noto Sans CJK SC"
    assert set(map(ord, "报告图漏播")) <= font.getBestCmap().keys()
    assert len(page) < 60_000
    assert b"@font-face" not in render(doc.Document(Text("Report", "报告"), "S", "en", []), "html")


def test_a_pdf_embeds_the_simplified_chinese_face_and_no_other():
    page = pypdf.PdfReader(io.BytesIO(render(everywhere("重播指数", "zh"), "pdf"))).pages[0]
    assert {font["/BaseFont"].partition("+")[2] for font in page["/Resources"]["/Font"].values()} == {
        "NotoSansCJKsc-Regular-Identity-H"
    }


def test_chinese_in_a_drawing_is_not_empty_boxes():
    assert len({pdf.render_png(drawing(character), 720) for character in "重漏 "}) == 3


def test_a_missing_font_is_refused_even_where_the_system_has_it(monkeypatch, tmp_path):
    monkeypatch.setattr(pdf, "FONT_FILE", tmp_path / "gone.ttc")
    monkeypatch.setattr(pdf, "_fonts", pdf._fonts.__wrapped__)
    with pytest.raises(InputError, match="font is missing"):
        render(everywhere("重播"), "pdf")


@pytest.mark.parametrize("lines", range(34, 50, 2))
def test_signatures_never_stand_alone_on_a_page(lines):
    blocks = [doc.Notes(["line"] * lines), doc.Table("Files", ["File"], [["last"]]), doc.Signatures(["Tested by"])]
    assert "last" in pdf_pages(render(doc.Document("T", "S", "en", blocks), "pdf"))[-1]


def test_a_matplotlib_figure_draws_chinese_and_dollars_as_they_are():
    with plots.report_style():  # A missing glyph is a warning, and warnings fail the tests.
        figure = plots.new_figure(40)
        figure.subplots().set_title(r"排种盘 $\nosuch$ --><b>")
        svg, png = plots.svg_of(figure), plots.png_of(figure)
    assert "NotoSansCJKsc" in svg
    assert "nosuch" not in svg
    assert png.startswith(b"\x89PNG")
    assert "Plot" in text_of(render(doc.Document("T", "S", "en", [doc.Figure("Plot", [svg])]), "pdf"), "pdf")


def test_formats_as_people_type_them():
    assert parse_formats("PDF， .xlsx,pdf") == parse_formats(["pdf", "xlsx"]) == ("pdf", "xlsx")
    with pytest.raises(InputError, match="Did you mean 'xlsx'"):
        parse_formats("xls")
    with pytest.raises(InputError, match="Name a report format"):
        parse_formats(",")


def test_a_ragged_table_writes_nothing(tmp_path):
    with pytest.raises(ValueError, match="does not match"):
        save_document(doc.Document("T", "S", "en", [doc.Table("t", ["a", "b"], [["x"]])]), tmp_path, FORMATS)
    assert not list(tmp_path.iterdir())
