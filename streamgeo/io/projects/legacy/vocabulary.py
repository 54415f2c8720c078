"""Which older parameters mean the same in inSTREAM 7, and why the others do not.

The older equations are those of inSALMO 1.5 (§6-8), inSTREAM-Gen (§2.7) and the Gullspång model.
"""

# Older name: present name, where the equation and the unit are unchanged.
MODEL = {
    "runStartDate": "start-date",
    "runEndDate": "end-date",
    "siteLatitude": "latitude",
    "randGenSeed": "random-number-seed",
    "shuffleYears": "shuffle-years",
    "shuffleYearSeed": "shuffle-rand-seed",
    "fracFlowChangeForMovement": "step-flow-change",
    "fracDriftChangeForMovement": "step-drift-change",
    "writeLifeHistoryDecisionReport": "daily-decisions-output",
}
REACH = {
    "habDriftConc": "reach-drift-conc",
    "habDriftRegenDist": "reach-drift-regen-distance",
    "habPreyEnergyDensity": "reach-prey-energy-density",
    "habShelterSpeedFrac": "reach-shelter-speed-frac",
    "habMaxSpawnFlow": "reach-max-spawn-flow",
    "habShearParamA": "reach-shear-A",
    "habShearParamB": "reach-shear-B",
}
REACH_SETUP = {
    "reachLength": "reach-length",
    "habUpstreamJunctionNumber": "reach-upstream-junction",
    "habDownstreamJunctionNumber": "reach-downstream-junction",
}
SPECIES = {
    "fishFitnessHorizon": "trout-fitness-horizon",
    "fishEnergyDensity": "trout-energy-density",
    "fishSearchArea": "trout-search-area",
    "fishPiscivoryLength": "trout-pisciv-length",
    "fishTurbidThreshold": "trout-turbid-threshold",
    "fishCmaxParamA": "trout-cmax-A",
    **{f"fishWeightParam{x}": f"trout-weight-{x}" for x in "AB"},
    **{f"fishDetectDistParam{x}": f"trout-react-dist-{x}" for x in "AB"},
    **{f"fishCaptureParam{x}": f"trout-capture-R{x}" for x in "19"},
    **{f"fishMaxSwimParam{x}": f"trout-max-speed-{x}" for x in "ABCDE"},
    **{f"mortFishHiTT{x}": f"mort-high-temp-T{x}" for x in "19"},
    "fishSpawnStartDate": "trout-spawn-start-day",
    "fishSpawnEndDate": "trout-spawn-end-day",
    "fishSpawnMinAge": "trout-spawn-min-age",
    "fishSpawnMinLength": "trout-spawn-min-length",
    "fishSpawnMinCond": "trout-spawn-min-cond",
    "fishSpawnMinTemp": "trout-spawn-min-temp",
    "fishSpawnMaxTemp": "trout-spawn-max-temp",
    "fishSpawnProb": "trout-spawn-prob",
    "fishSpawnWtLossFraction": "trout-spawn-wt-loss-fraction",
    "fishSpawnEggViability": "trout-spawn-egg-viability",
    "fishFecundParamA": "trout-spawn-fecund-mult",
    "fishFecundParamB": "trout-spawn-fecund-exp",
    "reddSize": "redd-area",
    "mortReddDewaterSurv": "mort-redd-dewater-surv",
    "mortReddScourDepth": "mort-redd-scour-depth",
    **{f"mortReddHiTT{x}": f"mort-redd-hi-temp-T{x}" for x in "19"},
    **{f"mortReddLoTT{x}": f"mort-redd-lo-temp-T{x}" for x in "19"},
}
# What averts a share of the risk from predators. The curves are the same; how they combine is not.
PROTECTIONS = {
    **{f"mortFishTerrPred{x}{n}": f"mort-terr-pred-{x}{n}" for x in "LDVH" for n in "19"},
    **{f"mortFishAqPred{x}{n}": f"mort-fish-pred-{x}{n}" for x in "LDPT" for n in "19"},
    "mortFishTerrPredCoverFactor": "mort-terr-pred-hiding-factor",
    "mortFishAqPredCoverFactor": "mort-fish-pred-hiding-factor",
}
SALMON = {
    "fishSpawnDefenseArea": "trout-spawn-defense-area",
    **{f"fishOutmigrateSuccessL{x}": f"trout-migrate-fitness-L{x}" for x in "19"},
}
FACULTATIVE = {
    "fishMemoryListLength": "trout-memory-days",
    "fishSmoltDelay": "trout-smolt-delay",
    "fishMaturityDecisionInterval": "trout-maturity-decision-interval",
    "fishOceanSurvMax": "trout-ocean-surv-max",
    **{f"fishOceanSurvL{x}": f"trout-ocean-surv-L{x}" for x in "19"},
    "fishExpectedOffspringOceanFemale": "trout-ocean-offspring-female",
    "fishExpectedOffspringOceanMale": "trout-ocean-offspring-male",
}
ANGLING = {
    "mortFishAngleSuccess": "mort-angling-success",
    **{f"mortFishAngleL{x}": f"mort-angling-L{x}" for x in "19"},
    "mortFishAngleSlotLower": "mort-angling-slot-lower",
    "mortFishAngleSlotUpper": "mort-angling-slot-upper",
    "mortFishAngleFracKeptLegal": "mort-angling-kept-legal",
    "mortFishAngleFracKeptIllegal": "mort-angling-kept-illegal",
    "mortFishAngleHookSurvRate": "mort-angling-hooking-survival",
}
QUADRATIC_DEVELOPMENT = {f"reddDevelParam{x}": f"redd-devel-{x}" for x in "ABC"}
# Present name: the older names of x and of y, to which 1, 2, ... are added.
TABLES = {
    "trout-cmax-table": ("fishCmaxTempT", "fishCmaxTempF"),
    "trout-spawn-depth-table": ("fishSpawnDSuitD", "fishSpawnDSuitS"),
    "trout-spawn-vel-table": ("fishSpawnVSuitV", "fishSpawnVSuitS"),
}

# The start of the older names, and the present word.
PREDATORS = {"mortFishTerrPred": "terr", "mortFishAqPred": "fish"}

# The start of an older name, as a regular expression: why it is not carried over.
REASONS = {
    "fishResp": "respiration depended otherwise on temperature and on speed",
    "fishMoveDist": "the radius was a power of length, and is now a logistic curve",
    "fishSpawnMaxFlowChange": "the change in flow is now relative to the lowest of two days",
    "mortFish(Terr|Aq)PredF": "fish now lower their risk by hiding, not by feeding less long",
    "mortFishTerrPredT|mortFishAqPredU": "turbidity now protects by dimming the light",
    "mortFishAqPredH": "distance to cover now protects only against land predators",
    "mortFishStrand": "stranding depended on depth over length; now only dry cells strand",
    "mortFishVelocity": "there is no such mortality now: fish avoid water that is too fast",
    "reddDevel": "development time was a power of temperature; its rate is now a quadratic",
    "fish(ReactDist|Search)Night|habTwilight": "light is now calculated for four phases a day",
    "|".join(FACULTATIVE): "only a species called O. mykiss or steelhead chooses to stay or go",
    "habAngleNight": "anglers fish only by day",
    "shuffleYearReplace": "see shuffle-with-replacement, which draws from the whole series",
    "write|append|fileOutput|.*File$": "output is laid out differently",
}
