"""The notebooks run from top to bottom on the public API, and come to the answers that were planted."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import seedvision

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PRINTED = {
    "1-bench-run": "59 seeds paired, 0 on one side only",
    "2-field-photos": "seeds paired, 0 on one side only",
    "3-disc-comparison": r"The best is: (B or C|C or B) at 6; B at 12\.",
}
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@each_notebook
def test_it_is_stored_without_outputs_and_uses_only_public_names(path):
    cells = code_cells(nbformat.read(path, 4))
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    source = "\n".join(cell.source for cell in cells)
    assert "from seedvision" not in source
    assert set(re.findall(r"\bseedvision\.(\w+)", source)) <= set(seedvision.__all__)


@pytest.mark.notebooks
@each_notebook
def test_it_runs_and_writes_only_to_a_temporary_folder(path, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_images", tmp_path / "sample_images")
    (home := tmp_path / "notebooks").mkdir()
    for name in ("TMPDIR", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    client = NotebookClient(nbformat.read(path, 4), timeout=600, resources={"metadata": {"path": home}})
    outputs = [output for cell in code_cells(client.execute()) for output in cell.outputs]
    assert re.search(PRINTED[path.stem], "".join(output.get("text", "") for output in outputs))
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not list(home.iterdir())
