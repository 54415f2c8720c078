"""Runs the commands and Python of the README, the tutorial and the guides, with fewer runs."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from streamgeo.cli.app import main
from streamgeo.sites import examples

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs" / "guides").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- not run: .+ -->\n)?```(sh|python|toml)\n((?s:.*?))^```", re.MULTILINE)
ONE_RANGE = "range.reach-drift-conc = [4e-10, 7e-10]"
# Fewer runs, years and fish. No name or option that the reader sees is changed.
SHORTER = {
    r"(latitude = 41\n)": r"\1trout-spawn-egg-viability = 0.05\n",
    r"(replicates[ =]+)\d\d\b": r"\g<1>3",
    r"runs = 60": "runs = 48",
    r"runs = 120": f"runs = 20\n{ONE_RANGE}",
    r"(leave = \[0\.1, 3\])": r"\1\nruns = 48",
    r"(survey = \{.*\})": rf"\1\nruns = 20\n{ONE_RANGE}",
    r"(--method posterior)": r"\1 --runs 20 --range reach-drift-conc=4e-10,7e-10",
    r"--samples 20": "--samples 4",
    r"(run evolution)": r"\1 --end 2003-09-30",
    r"(run hydropeaking)": r"\1 --end 2010-12-31",
    r"(fit_survey\(catches, model)": r"\1, method='laplace'",
    r"end-date = 2013-09-30": "end-date = 2011-09-30",
    r"end-date = 2015-09-30": "end-date = 2013-09-30",
    r"2014-2015": "2013",
    r"warm-up = 2": "warm-up = 1",
}

pytestmark = pytest.mark.filterwarnings("ignore::streamgeo.StreamgeoWarning")


def shortened(text):
    for pattern, replacement in SHORTER.items():
        text = re.sub(pattern, replacement, text)
    return text


def succeeds(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(list(arguments))
    assert not stopped.value.code, arguments


def follow(page, patch):
    """Returns how many commands and blocks of Python were run."""
    names, toml, count = {}, None, 0
    for is_left_out, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if is_left_out:
            continue
        text = shortened(text)
        if language == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            toml = Path(named[1])
            toml.write_text(text, encoding="utf-8")
        elif language == "toml":
            toml.write_text(toml.read_text(encoding="utf-8") + text, encoding="utf-8")
            succeeds("check", str(toml))
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
            plt.close("all")
            count += 1
        else:
            for program, *arguments in (shlex.split(one, True) for one in text.splitlines()):
                assert program in ("streamgeo", "cd", "pip", "make", "python")
                if program == "cd":
                    patch.chdir(*arguments)
                elif program == "streamgeo":
                    succeeds(*arguments)
                    count += 1
    return count


@pytest.fixture(scope="module")
def creek(tmp_path_factory):
    """The folder as the tutorial leaves it, but with the first three surveys only."""
    files = shutil.copytree(examples.FIELD_FILES, tmp_path_factory.mktemp("field") / "files")
    pd.read_csv(files / "catch.csv").query("date < '2014'").to_csv(files / "catch.csv", index=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(examples, "FIELD_FILES", files)
        patch.chdir(tmp_path_factory.mktemp("tutorial"))
        follow(ROOT / "docs" / "tutorial.md", patch)
        return Path.cwd()


def test_the_tutorial_ends_in_a_report(creek):
    assert (creek / "first.html").is_file()
    assert "Present licence" in (creek / "results" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_can_be_followed(page, creek, tmp_path, monkeypatch):
    shutil.copytree(creek, tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "io" / "samples", tmp_path / "io" / "samples")
    (tmp_path / "studies").mkdir()
    demo = (ROOT / "studies" / "demo.toml").read_text(encoding="utf-8")
    (tmp_path / "studies" / "demo.toml").write_text(shortened(demo), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    assert follow(page, monkeypatch) > 0
