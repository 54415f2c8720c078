"""What the model leaves out, for a reader who must weigh its answer."""

from streamgeo.plot.page.parts import Section

_OMISSIONS = (
    (
        "Stranding by ramping.",
        "A fish strands only if no water is within its reach, however fast the flow fell. So "
        "peaking and sudden cuts of flow look safer here than they are.",
    ),
    (
        "Warming at low flow.",
        "Temperature is an input, and does not follow the flow. Less water warms faster in summer "
        "and freezes sooner in winter. Unless a regime changes the temperature too, its harm is "
        "understated where heat or ice matter.",
    ),
    (
        "The intake and the way past it.",
        "No fish is drawn into an intake or a turbine, and only a declared barrier "
        "holds one up. Resident fish never leave the site, and none come in from outside it.",
    ),
    (
        "Change of the channel.",
        "The bed, gravel and cover stay as they were surveyed. A regime without floods lets silt "
        "and plants build up, which the model does not see.",
    ),
    (
        "Food and predators that respond to the regime.",
        "The food in a litre of water or on a square metre of bed is an input, and so are the "
        "predators on land. Insects that die as the bed dries are not counted.",
    ),
    (
        "Water quality and other life.",
        "There is no oxygen, pollution or disease, and no species but the fish named above.",
    ),
    (
        "Other places and other years.",
        "The answer is of this site, under the years of this record. A longer drought than the "
        "record holds is not among the futures, unless a scenario adds it.",
    ),
)


def omission_section() -> Section:
    section = Section("What the model leaves out")
    section.say(
        "The model follows each fish as it feeds, hides, grows, spawns and dies. It compares "
        "regimes better than it predicts numbers. These are not in it, and need other evidence:"
    )
    section.points(_OMISSIONS)
    return section
