import ast
import importlib
import os
import re
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from streamgeo.io.stores.store import stored_attributes

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
EACH = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_the_readme_lists_all_six():
    readme = (FOLDER / "README.md").read_text(encoding="utf-8")
    assert sum(f"({path.name})" in readme for path in NOTEBOOKS) == len(NOTEBOOKS) == 6


@EACH
def test_is_stored_with_small_outputs_and_uses_public_names(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    text = path.read_text(encoding="utf-8")
    assert "image/png" in text and len(text) < 400_000
    assert not re.search(r"site-packages|/tmp/|/home/|\\Users\\", text)
    for node in ast.walk(ast.parse("\n".join(cell.source for cell in cells))):
        if isinstance(node, ast.Import | ast.ImportFrom) and "streamgeo" in ast.unparse(node):
            assert ast.unparse(node) == "import streamgeo as sg"
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            owner = ast.unparse(node.value)
            if owner in ("sg", "sg.experiments", "sg.plot", "sg.sites", "sg.survey"):
                assert node.attr in importlib.import_module(f"streamgeo{owner[2:]}").__all__


@EACH
def test_runs_and_draws(path, tmp_path, monkeypatch):
    monkeypatch.setenv("STREAMGEO_QUICK", "1")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    # The kernel is started as plain `python`, which must be this one.
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, timeout=1800, startup_timeout=300, resources=resources).execute()

    for cell in code_cells(notebook):
        if "plt.subplots" in cell.source or cell.source.endswith(";"):
            assert any("image/png" in output.get("data", {}) for output in cell.outputs), (
                cell.source
            )
    assert [entry.name for entry in tmp_path.iterdir()] == ["output"]
    # Members that fail raise no error in the notebook.
    for store in tmp_path.rglob("*.zarr"):
        if (found := stored_attributes(store))["streamgeo_kind"] in ("result", "ensemble"):
            assert found["status"] == "complete", store
