"""The bundled examples. Their rivers and records are synthetic: they describe no real place."""

from importlib import import_module
from pathlib import Path

from streamgeo.project.draft import Draft

EXAMPLES = {
    "trout": "Rainbow trout in a meandering pool-riffle reach",
    "salmon": "Chinook salmon spawning and migrating out through a network of reaches",
    "steelhead": "Steelhead whose young choose between the sea and the river",
    "hydropeaking": "Lake-migrating salmon and trout below a peaking power station",
    "evolution": "Fifty years of brown trout with inheritance",
}
FIELD_FILES = Path(__file__).with_name("field_files")  # made by studies/practice_files.py


def example_draft(name: str) -> Draft:
    """Each example is the `draft` function of the module with its name."""
    return import_module(f"{__name__}.{name}").draft()
