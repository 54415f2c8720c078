"""For every parameter, a slip of its likely unit or a reversed curve draws a remark naming it."""

import re
import typing
from pathlib import Path

import numpy as np
import pytest

import streamgeo as sg
from streamgeo.findings.finding import held_findings
from streamgeo.project.declaration import display_name, unit_of
from streamgeo.project.names import MODELS
from streamgeo.project.parameter_checks import flag_parameters
from streamgeo.project.plausible import PLAUSIBLE, RISES
from streamgeo.project.presets import PRESETS
from streamgeo.project.species import SpeciesParameters
from tests.findings.helpers import STATED, codes, sound_project, texts
from tests.model.builders import daily, fish, make_project

# What a user would type who had the right value in another unit. Written apart from the code's own.
TYPED = {
    "cm": {"m": lambda v: v / 100, "mm": lambda v: v * 10},
    "cm/s": {"m/s": lambda v: v / 100},
    "cm2": {"m2": lambda v: v / 1e4},
    "1/cm": {"1/m": lambda v: v * 100},
    "1/cm2": {"1/m2": lambda v: v * 1e4},
    "1/cm/NTU": {"1/m/NTU": lambda v: v * 100},
    "m": {"km": lambda v: v / 1000},
    "m3/s": {"cfs": lambda v: v * 35.315},
    "degC": {"°F": lambda v: v * 1.8 + 32},
    "degrees": {"radians": np.radians},
    "g/cm3": {"g/m3": lambda v: v * 1e6},
    "g/cm2/d": {"g/m2/d": lambda v: v * 1e4},
    "g/d": {"mg/d": lambda v: v * 1000},
    "J/g": {"kJ/g": lambda v: v / 1000},
    "J/d": {"kJ/d": lambda v: v / 1000},
    "W/m2": {"lux": lambda v: v * 120},
    "d": {"hours": lambda v: v * 24},
    "min": {"seconds": lambda v: v * 60},
    "years": {"months": lambda v: v * 12},
    **{rate: {"per cent": lambda v: v * 100} for rate in ("1/d", "1/d/degC", "1/d/degC2")},
}
FIELDS = {
    name: (model, field)
    for model in MODELS.values()
    for name, field in model.model_fields.items()
    if {field.annotation, *typing.get_args(field.annotation)} & {float, int}
    and typing.get_origin(field.annotation) is not tuple
}
LABELS_AND_COUNTS = {
    *("random_number_seed", "shuffle_rand_seed", "file_output_frequency", "census_years_to_skip"),
    *("reach_upstream_junction", "reach_downstream_junction", "trout_superind_max_rep"),
    *("trout_spawn_max_males", "trait_neutral_mean", "trait_neutral_variance"),
}
# Usual values of those whose default is 0 or unset.
USUAL = {
    "step_flow_change": 0.1,
    "step_drift_change": 0.2,
    "step_temperature_change": 1,
    "reach_light_turbid_const": 0.002,
    "reach_shear_A": 0.013,
    "reach_length": 300,
    "reach_max_spawn_flow": 6,
    "reach_angling_pressure": 60,
    "reach_exploitation_rate": 0.3,
    **{f"reach_pass_{way}_{end}_flow": 2 for way in ("up", "down") for end in ("min", "max")},
    "trout_stray_fraction": 0.1,
    "mort_condition_S_at_K8": 0.995,
    "mort_terr_pred_D1": 50,
    "redd_devel_A": 0.002,
    "trout_spawn_defense_area": 200_000,
    "trout_spawn_site_noise": 0.15,
    "trait_emergence_length_mean": 2.8,
    "trait_maturity_length_mean_female": 17,
    "trait_maturity_length_mean_male": 17,
}


@pytest.fixture(scope="module")
def project():
    return sound_project()


def remarks(project, values):
    try:
        with held_findings() as found:
            flag_parameters(project.with_parameters(values))
    except sg.InputError as error:
        return str(error)
    return " ".join(finding.text for finding in found)


def slips_of(name):
    model, field = FIELDS[name]
    limits = [getattr(rule, "le", None) for rule in field.metadata]
    is_share = 1 in limits or name.endswith("_change")
    unit = unit_of(model, name)
    return {"per cent": lambda v: v * 100} if unit == "1" and is_share else TYPED.get(unit, {})


def documented(heading):
    """The names that docs/reference/findings.md lists in the paragraph that starts so."""
    page = (Path(__file__).parents[2] / "docs/reference/findings.md").read_text(encoding="utf-8")
    [paragraph] = re.findall(rf"^- {heading}.*?(?=^- |^$)", page, re.MULTILINE | re.DOTALL)
    return set(re.findall(r"`([\w-]+)`", paragraph))


def test_every_number_has_a_plausible_range_that_holds_its_default():
    assert FIELDS.keys() - PLAUSIBLE.keys() == LABELS_AND_COUNTS
    for name in FIELDS.keys() & PLAUSIBLE.keys():
        assert PLAUSIBLE[name].holds(USUAL.get(name, FIELDS[name][1].default)), name


@pytest.mark.parametrize("preset", PRESETS)
def test_no_preset_is_doubted(preset):
    assert remarks(make_project(species=[preset]), {}) == ""


def test_every_slip_of_unit_is_named_or_listed_as_undetectable(project):
    random, missed = np.random.default_rng(16), {"mm": set(), "other": set()}
    for name in sorted(FIELDS.keys() - LABELS_AND_COUNTS):
        shown, usual = display_name(name), USUAL.get(name, FIELDS[name][1].default)
        for unit, typed in slips_of(name).items():
            for factor in (1, *random.uniform(0.9, 1.1, 2)):
                value = float(typed(usual * factor))
                is_whole = FIELDS[name][1].annotation is int
                if shown not in remarks(project, {name: round(value) if is_whole else value}):
                    missed["mm" if unit == "mm" else "other"].add(shown)
    assert missed["other"] == documented("No slip is seen")
    assert missed["mm"] == documented("A value in mm")


def test_a_hundredfold_value_is_named_wherever_there_is_a_unit(project):
    unseen = set()
    for name in sorted(FIELDS.keys() - LABELS_AND_COUNTS):
        model, field = FIELDS[name]
        if unit_of(model, name) != "1" and field.default:
            value = field.default * 100
            if display_name(name) not in remarks(project, {name: value}):
                unseen.add(display_name(name))
    # These are left open by a large value, or stay small.
    assert unseen == {"max-days-between-time-series-inputs", "mort-angling-slot-upper"}


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("reach-drift-conc", 5e-4, "in g/m3, write 5e-10."),
        ("reach-search-prod", 0.1, "in g/m2/d, write 1e-05."),
        ("mort-terr-pred-D9", 2, "in m, write 200."),
        ("mort-high-temp-T1", 86, "in °F, write 30."),
        ("mort-high-temp-T1", 303.15, "in K, write 30."),
        ("reach-prey-energy-density", 2.5, "in kJ/g, write 2500."),
        ("trout-spawn-min-length", 120, "in mm, write 12."),
        ("trout-spawn-prob", 10, "in per cent, write 0.1."),
        ("reach-terr-pred-min", 0.04, "risk of 0.04, write 0.96."),
        ("reach-max-spawn-flow", 353.147, "in cfs, write 10."),
        ("trout-spawn-depth-table", [[0, 0], [0.2, 1], [0.4, 1], [1, 0]], "in m, write 30."),
        ("trout-spawn-vel-table", [[0, 0], [0.2, 1], [0.8, 1], [1, 0]], "in m/s, write 50."),
        ("trout-spawn-vel-table", [[0, 0], [0.5, 1]], "in m/s, write 50."),
        ("trout-cmax-table", [[32, 0.1], [68, 1], [86, 0]], "in °F, write 20."),
        ("trout-cmax-table", [[0, 5], [22, 100], [30, 0]], "in per cent, write 1."),
        ("length-classes", [0.08, 0.13], "in m, write 8."),
        ("trout-weight-B", 3.6, "would weigh 73.6 g"),
        ("trout-spawn-fecund-exp", 1, "would lay 5 eggs"),
        ("redd-devel-B", -0.001, "never develop"),
        ("trout-spawn-end-day", "1/31", "lasts 306 days"),
    ],
)
def test_a_remark_gives_the_likely_slip(project, name, value, advice):
    remark = remarks(project, {name: value})
    assert name in remark and advice in remark


@pytest.mark.parametrize("preset", ["rainbow", "gullspang-trout"])
def test_every_reversed_curve_is_named(preset):
    curves = {name[:-1] for name in SpeciesParameters.model_fields if re.search("_[A-Z]1$", name)}
    assert curves == RISES.keys()
    project = make_project(species=[preset])
    for curve in curves:
        first, second = (getattr(project.species[preset], curve + point) for point in "19")
        remark = remarks(project, {f"{curve}1": second, f"{curve}9": first})
        assert re.search("reversed|exceeds", remark) and display_name(curve) in remark, curve


def test_one_point_moved_past_the_other_reverses_a_curve(project):
    [text] = texts(project.with_parameters({"mort-high-temp-T1": 25}))
    assert "0.1 at 25 and 0.9 at 25.8 degC" in text


def test_only_the_owner_of_a_slip_is_named():
    project = make_project(species=["rainbow", "brown"])
    assert remarks(project, {"brown.redd-area": 0.12}).startswith("redd-area of brown: ")
    assert remarks(project, {"redd-area": 0.12}).count("redd-area") == 1


def test_defaults_are_doubted_until_they_are_stated_and_stay_so_when_saved(tmp_path):
    bare = make_project(series=daily(3), population=[fish(1, 16.0)])
    doubts = ["default-food-and-predation", "default-spawning-flows", "default-fitness-length"]
    assert codes(bare) == codes(sg.load(sg.save(bare, tmp_path / "bare"))) == doubts
    as_they_were = {name: bare.parameters[f"A.{name}"] for name in STATED if "reach" in name}
    stated = bare.with_parameters(as_they_were, trout_fitness_length=15)
    assert codes(stated) == codes(sg.load(sg.save(stated, tmp_path / "stated"))) == []
    assert doubts[2] not in codes(bare.replace(initial_population=[fish(1, 14.0)]))
