"""Parameters of a reach. The defaults are the manual's example (§14.2); calibrate them (§24)."""

import math
from typing import Annotated

from pydantic import Field

from streamgeo.project.declaration import DayOfYear, Parameters, fraction, parameter

_Factor = Annotated[float, Field(ge=0, le=100)]


class ReachParameters(Parameters):
    """Reaches"""

    ORDERED = (
        ("reach_pass_up_min_flow", "reach_pass_up_max_flow"),
        ("reach_pass_down_min_flow", "reach_pass_down_max_flow"),
    )

    reach_drift_conc: float = parameter(5e-10, "g/cm3", "Drift food (§9.11)", ge=0, le=1e-3)
    reach_drift_regen_distance: float = parameter(
        1000.0, "cm", "Distance over which eaten drift is replaced", gt=0
    )
    reach_search_prod: float = parameter(1e-5, "g/cm2/d", "Production of search food", ge=0)
    reach_prey_energy_density: float = parameter(2500.0, "J/g", "Energy in food (§9.21)", gt=0)
    reach_shelter_speed_frac: float = fraction(0.3, "Swimming speed in shelter over velocity")
    reach_shading: float = fraction(0.8, "Share of sunlight that shade lets through (§9.10)")
    reach_light_turbid_coef: float = parameter(
        0.0017, "1/cm/NTU", "Light attenuation per unit of turbidity", ge=0
    )
    reach_light_turbid_const: float = parameter(
        0.0, "1/cm", "Light attenuation in clear water; the sum stops at 0"
    )
    reach_terr_pred_min: float = fraction(0.9, "Lowest daily survival of land predators (§9.18)")
    reach_fish_pred_min: float = fraction(0.9, "Lowest daily survival of fish predators (§9.19)")
    reach_max_spawn_flow: float = parameter(40.0, "m3/s", "Highest flow for spawning", ge=0)
    reach_shear_A: float = parameter(0.0, "s/m3", "Multiplier of Shields stress on flow", ge=0)
    reach_shear_B: float = parameter(1.0, "1", "Exponent of Shields stress on flow", ge=0, le=10)
    reach_upstream_junction: int | None = parameter(None, "1", "Junction at which it starts")
    reach_downstream_junction: int | None = parameter(None, "1", "Junction at which it ends")
    reach_pass_up_min_flow: float | None = parameter(
        None, "m3/s", "Least flow at which fish can enter at its foot, going up", ge=0
    )
    reach_pass_up_max_flow: float | None = parameter(
        None, "m3/s", "Greatest flow at which fish can enter at its foot, going up", ge=0
    )
    reach_pass_down_min_flow: float | None = parameter(
        None, "m3/s", "Least flow at which fish can leave at its foot, going down", ge=0
    )
    reach_pass_down_max_flow: float | None = parameter(
        None, "m3/s", "Greatest flow at which fish can leave at its foot, going down", ge=0
    )
    reach_length: float | None = parameter(
        None, "m", "Length of the reach; needed for angling", gt=0, le=1e7
    )
    reach_angling_pressure: float = parameter(0.0, "h/km/d", "Angler-hours", ge=0, le=1e4)
    reach_exploitation_rate: float | None = parameter(
        None, "1", "Share of legal fish kept in a year; it replaces the pressure", ge=0, lt=1
    )
    reach_angling_seasons: tuple[tuple[DayOfYear, DayOfYear, _Factor], ...] = parameter(
        (("1/1", "12/31", 1.0),), "M/D, M/D, 1", "First day, last day and factor; a later row wins"
    )

    @property
    def passable_flows(self) -> list[tuple[float, float]]:
        """The least and greatest flow (m3/s) for passing its foot, going up and going down."""
        ranges = ([getattr(self, name) for name in names] for names in self.ORDERED)
        return [(low or 0.0, math.inf if high is None else high) for low, high in ranges]
