"""What the user chooses about the model: species constants, ages, emergence and priors."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from streamgeo.errors import InputError, suggestion

Day = Annotated[float, Field(ge=-200, le=366)]
# The upper bound of the paper's uniform priors on growth and on the spreads.
PAPER_BOUND = 10


class SurveyModel(BaseModel):
    """Settings of the model. The defaults are the brown trout of Laplanche et al. (2019).

    Parameters
    ----------
    emergence_day
        Day of the year on which half the fry are thought to have emerged: one number, or one for
        each site. It counts back from 0 for emergence in the year before the survey.
    ages
        Number of age classes, from age 0.
    plus_group
        Whether the last class also holds its own survivors, who go on growing. The paper's does
        not, so that older fish are mistaken for fast growth.
    fry_below
        A length (cm) under which every fish caught is known to be of age 0, such as the trough
        after the first peak. It stops the model from reading a lopsided peak as two ages.
    emergence_length
        Mean length at emergence, cm.
    weight_coefficient, weight_exponent
        Weight (g) = coefficient × length (cm) ^ exponent.
    temperature_min, temperature_optimum, temperature_max
        Limits and optimum of growth, °C.
    growth_exponent
        The power b of weight that grows linearly; estimated if None.
    growth_by
        Whether a yearly growth rate is shared by the ages alive in a calendar "year", or kept
        for life by a "cohort".
    priors
        "weak" priors, or the uniform ones of the "paper".
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    emergence_day: Day | dict[str, Day]
    ages: int = Field(4, ge=2, le=10)
    plus_group: bool = True
    fry_below: float | None = Field(None, ge=1, le=25)
    emergence_length: float = Field(3.0, ge=0.5, le=10)
    weight_coefficient: float = Field(1.09e-5 * 10**3.010, ge=0.001, le=0.1)
    weight_exponent: float = Field(3.010, ge=2, le=4)
    temperature_min: float = Field(3.56, ge=-5, le=35)
    temperature_optimum: float = Field(13.11, ge=-5, le=35)
    temperature_max: float = Field(19.48, ge=-5, le=35)
    growth_exponent: float | None = Field(None, ge=0.01, le=1)
    growth_by: Literal["year", "cohort"] = "year"
    priors: Literal["weak", "paper"] = "weak"

    def __init__(self, **values: Any) -> None:
        for name in values.keys() - type(self).model_fields.keys():
            known = type(self).model_fields
            remedy = suggestion(name, known) or f"The settings are {', '.join(known)}."
            raise InputError(f"The survey model has no setting {name!r}.", remedy)
        if isinstance(days := values.get("emergence_day"), Mapping):
            values["emergence_day"] = {str(site): day for site, day in days.items()}
        try:
            super().__init__(**values)
        except ValidationError as error:
            first = error.errors()[-1 if isinstance(days, Mapping) else 0]
            remedy = "Lengths are in cm, weights in g, temperatures in °C and days from 1 January."
            raise InputError(f"{first['loc'][0]}: {first['msg']}.", remedy) from None
        if not self.temperature_min < self.temperature_optimum < self.temperature_max:
            cause = "temperature_optimum is not between temperature_min and temperature_max."
            raise InputError(cause, "Correct them.")

    def _emergence_days(self, sites: list[str]) -> list[float]:
        if not isinstance(self.emergence_day, dict):
            return [self.emergence_day] * len(sites)
        if missing := [site for site in sites if site not in self.emergence_day]:
            cause = f"emergence_day has no value for {', '.join(missing[:5])}."
            raise InputError(cause, "Give one for every site, or one number for all.")
        return [self.emergence_day[site] for site in sites]
