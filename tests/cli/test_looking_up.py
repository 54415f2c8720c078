"""What a user of a wheel has in place of the repository's files."""

import pytest

from streamgeo.project.names import MODELS


def names(output):
    return [
        line.split(" = ")[0] for line in output.splitlines() if " = " in line and line[0] != " "
    ]


def test_all_parameters_are_listed(command):
    expected = [name.replace("_", "-") for model in MODELS.values() for name in model.model_fields]
    assert sorted(names(command("parameters")[1])) == sorted(expected)


@pytest.mark.parametrize("words", [["REACH_DRIFT_CONC"], ["reach-drift-concs"], ["drift", "conc"]])
def test_a_parameter_is_found_however_it_is_spelt(command, words):
    output = command("parameters", *words)[1]
    assert names(output) == ["reach-drift-conc"]
    assert "5e-10 (g/cm3)" in output and "Set it for your site" in output


def test_a_misspelt_word_gets_the_nearest_name(command):
    code, _, error = command("parameters", "reach-drfit-conc")
    assert code == 1 and "'reach-drift-conc'" in error


def test_field_files_replace_nothing_unasked(command, tmp_path):
    (tmp_path / "gauge.csv").write_text("mine")
    assert command("init", tmp_path, "--field-files")[0] == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert command("init", tmp_path, "--field-files", "--overwrite")[0] == 0
    assert (tmp_path / "gauge.csv").read_text().startswith("date,flow")
