"""The model's posterior as a function of one unconstrained vector, with its derivatives.

The vector has the parameters that all sites share, then an equal block for each site.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpyro import handlers
from numpyro.distributions import biject_to
from numpyro.infer.util import constrain_fn, potential_energy

from streamgeo.survey.design import Design
from streamgeo.survey.model import SITE_PARAMETERS, SPREAD_OF, removal_model
from streamgeo.survey.settings import PAPER_BOUND, SurveyModel
from streamgeo.survey.start import starting_values


class PosteriorDensity:
    """Use it with JAX in 64-bit mode."""

    def __init__(self, design: Design, model: SurveyModel) -> None:
        self._model = model
        self.design = jax.device_put(design)
        start = jax.jit(self._unconstrained)(starting_values(design, model), self.design)
        self._shapes = {name: value.shape for name, value in start.items()}
        self.sites = len(design.extent)
        self._shared = [name for name in start if name not in SITE_PARAMETERS]
        self._local = [name for name in start if name in SITE_PARAMETERS]
        self.shared_size = sum(start[name].size for name in self._shared)
        blocks = np.hstack(
            [np.reshape(np.asarray(start[n]), (self.sites, -1)) for n in self._local]
        )
        self.start = np.hstack([*(np.ravel(np.asarray(start[n])) for n in self._shared), *blocks])

        places = self.unpack(np.arange(self.start.size))
        effects = [name for name in SPREAD_OF if name in places]
        # For each coordinate that is an effect, the coordinate of its spread; others, themselves.
        self.spread_of = np.arange(self.start.size)
        for name in effects:
            self.spread_of[places[name]] = places[SPREAD_OF[name]]
        self.is_effect = self.spread_of != np.arange(self.start.size)
        self.spreads = np.unique(self.spread_of[self.is_effect])

        gradient = jax.value_and_grad(self.potential)
        # One compiled function serves for the gradient too: compiling costs more than it saves.
        self._derivatives = jax.jit(
            lambda at, along, design: jax.jvp(lambda x: gradient(x, design), (at,), (along,))
        )

    def unpack(self, vector: Any) -> dict[str, Any]:
        blocks = vector[self.shared_size :].reshape(self.sites, -1)
        values = {}
        for names, part, rows in ((self._shared, vector, 1), (self._local, blocks, self.sites)):
            used = 0
            for name in names:
                size = int(np.prod(self._shapes[name])) // rows
                values[name] = part[..., used : used + size].reshape(self._shapes[name])
                used += size
        return values

    def potential(self, vector: Any, design: Design) -> Any:
        """Minus the log posterior density, up to a constant."""
        return potential_energy(removal_model, (design, self._model), {}, self.unpack(vector))

    def value_and_gradient(self, vector: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self._derivatives(vector, np.zeros_like(vector), self.design)[0]
        return float(value), np.asarray(gradient)

    def hessian_times(self, vector: np.ndarray, direction: np.ndarray) -> np.ndarray:
        return np.asarray(self._derivatives(vector, direction, self.design)[1][1])

    def spread_values(self, vector: np.ndarray) -> np.ndarray:
        """The prior standard deviation of each effect; meaningless at other coordinates."""
        free = vector[self.spread_of].clip(-30, 30)
        return PAPER_BOUND / (1 + np.exp(-free)) if self._model.priors == "paper" else np.exp(free)

    def quantities(self, vector: Any, design: Design) -> dict[str, Any]:
        """The parameters on their own scales, and what the model derives from them."""
        arguments = (design, self._model)
        return constrain_fn(removal_model, arguments, {}, self.unpack(vector), True)

    def _unconstrained(self, values: dict[str, Any], design: Design) -> dict[str, Any]:
        def value_of(site: dict[str, Any]) -> Any:
            if site["type"] != "sample" or site["is_observed"]:
                return None
            return jnp.broadcast_to(values[site["name"]], site["fn"].shape())

        started = handlers.substitute(removal_model, substitute_fn=value_of)
        return {
            name: biject_to(site["fn"].support).inv(site["value"])
            for name, site in handlers.trace(started).get_trace(design, self._model).items()
            if site["type"] == "sample" and not site["is_observed"]
        }
