"""The reference and the docstrings say all that a user of a wheel needs."""

import ast
import doctest
import inspect
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import streamgeo as sg
from streamgeo.findings.codes import CODES
from streamgeo.project.names import MODELS

ROOT = Path(__file__).parents[2]
SCRIPT = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
PUBLIC = {
    f"{package}.{name}": one
    for package, objects in SCRIPT["public_objects"]()
    for name, one in objects.items()
}
METHODS = {
    f"{owner}.{name}": method
    for owner, one in PUBLIC.items()
    if inspect.isclass(one)
    for name, method in vars(one).items()
    if inspect.isfunction(method) and not name.startswith("_")
}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if not inspect.isclass(one)} | METHODS
WITH_EXAMPLES = {
    name: one for name, one in (PUBLIC | METHODS).items() if ">>>" in (one.__doc__ or "")
}


def test_the_pages_are_up_to_date_and_whole():
    pages = dict(SCRIPT["pages"]())
    for path, text in pages.items():
        assert path.read_text(encoding="utf-8") == text, "run python docs/make_reference.py"
    names = [name.replace("_", "-") for model in MODELS.values() for name in model.model_fields]
    text = "".join(pages.values())
    assert [name for name in (*names, *CODES) if f"| `{name}` |" not in text] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_names_every_argument_and_the_result(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    section = text.partition("Parameters\n---")[2]
    listed = re.findall(r"\w+", " ".join(re.findall(r"^\S.*(?=\n +\S)", section, re.MULTILINE)))
    assert set(signature.parameters) - {"self", *listed} == set()
    assert "Returns\n---" in text or signature.return_annotation in (None, "None")


def test_the_main_calls_have_examples():
    main = {"load", "run", "ensemble", "study", "experiments.compare", "experiments.calibrate"}
    assert {f"streamgeo.{name}" for name in main} <= WITH_EXAMPLES.keys()


@pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")
@pytest.mark.parametrize("thing", dict.fromkeys(WITH_EXAMPLES.values()), ids=lambda f: f.__name__)
def test_an_example_runs_as_shown(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, thing.__name__, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    plt.close("all")
    assert outcome.attempted and not outcome.failed


def test_no_message_or_docstring_points_to_a_file_that_a_wheel_lacks():
    for path in (ROOT / "streamgeo").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                assert not re.search(r"\w\.md\b|io/samples|studies/\w+\.", node.value), path


def test_the_citation_is_of_this_version():
    assert f"\nversion: {sg.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {sg.__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
