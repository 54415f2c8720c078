"""The older projects in STREAMGEO_TEST_DATA, as `streamgeo convert` gives them."""

import os
import tempfile
import warnings
from pathlib import Path

import streamgeo as sg
from streamgeo.io.projects.reading import convert_project


def converted(folder, parameters):
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    source = Path(os.environ["STREAMGEO_TEST_DATA"]) / folder
    with tempfile.TemporaryDirectory() as temporary:
        file, _ = convert_project(source, Path(temporary) / source.name)
        return sg.load(file, parameters)
