"""Species parameters of inheritance and angling. "Gen §" is the description of inSTREAM-Gen."""

from streamgeo.project.declaration import Parameters, fraction, parameter


class Inheritance(Parameters):
    """Heritable traits, used when inheritance is on"""

    trait_emergence_length_mean: float | None = parameter(
        None,
        "cm",
        "Mean fry length (Gen §2.7.8.2); unset, trout-emerge-length-mode",
        ge=0.1,
        le=300,
    )
    trait_emergence_length_variance: float = parameter(
        0.023, "cm2", "Phenotypic variance of fry length", ge=0
    )
    trait_emergence_length_heritability: float = fraction(0.18, "Heritability of fry length")
    trait_emergence_length_min: float = parameter(1.0, "cm", "Shortest possible fry", ge=0.1)
    trait_emergence_length_max: float = parameter(10.0, "cm", "Longest possible fry", le=300)
    trait_maturity_length_mean_female: float | None = parameter(
        None,
        "cm",
        "Mean length at maturity of females; unset, trout-spawn-min-length",
        gt=0,
        le=300,
    )
    trait_maturity_length_mean_male: float | None = parameter(
        None, "cm", "Males' mean maturity length; unset, trout-spawn-min-length", gt=0, le=300
    )
    trait_maturity_length_variance_female: float = parameter(
        1.5, "cm2", "Variance of females' maturity length", ge=0
    )
    trait_maturity_length_variance_male: float = parameter(
        1.5, "cm2", "Variance of males' maturity length", ge=0
    )
    trait_maturity_length_heritability: float = fraction(0.18, "Heritability of maturity length")
    trait_neutral_mean: float = parameter(0.7, "1", "Mean of a trait that affects nothing")
    trait_neutral_variance: float = parameter(
        0.05, "1", "Phenotypic variance of the neutral trait", ge=0
    )
    trait_neutral_heritability: float = fraction(0.18, "Heritability of the neutral trait")
    trait_mutation_variance: float = fraction(0.001, "Mutational over environmental variance")
    trait_mutation_amplitude: float = parameter(
        1.0, "1", "Multiplier of the mutation variance; 0 is no mutation", ge=0
    )
    trout_spawn_max_males: int = parameter(
        4, "1", "Most sires of one redd (Gen §2.7.2)", ge=1, le=50
    )


class Angling(Parameters):
    """Angling, used where reach-angling-pressure is set"""

    mort_angling_success: float = fraction(0.003, "Share hooked per angler-hour (Gen §2.7.5.7)")
    mort_angling_L1: float = parameter(10.0, "cm", "Length with 0.1 of the risk of hooking")
    mort_angling_L9: float = parameter(20.0, "cm", "Length with 0.9 of the risk of hooking")
    mort_angling_slot_lower: float = parameter(21.0, "cm", "Legal fish are longer than this", ge=0)
    mort_angling_slot_upper: float = parameter(
        100.0, "cm", "Legal fish are shorter than this", ge=0
    )
    mort_angling_slot_is_protected: bool = parameter(
        False, "", "Reverse the slot: only fish outside it are legal"
    )
    mort_angling_kept_legal: float = fraction(0.2, "Share of hooked legal fish that are kept")
    mort_angling_kept_illegal: float = fraction(0.05, "Share of other hooked fish that are kept")
    mort_angling_hooking_survival: float = fraction(0.8, "Share of released fish that survive")
