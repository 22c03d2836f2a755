/// From a linear predictor to a response of each family, with the columns that go with it.
module internal KnockoffPipeline.Core.SimulateResponse

// A family that has no case is still an error; only numbers outside the enumeration go unmatched.
#nowarn "104"

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.SimulateErrors

/// A response, with the row of the layout that each of its values belongs to.
type Outcome =
    {
        Rows: int[]
        Response: Column
        /// The event, the start and so on, each under its own name.
        Others: Column list
    }

/// What a response is drawn from, by the rows of the layout.
type Causes =
    {
        Linear: float[]
        Scores: float[]
        Clusters: Clustering
        /// Standard normal. Strata and times of entry rise with it.
        Index: float[]
    }

let private only (values: float[]) : Outcome =
    {
        Rows = Array.init values.Length id
        Response = Column(Scenario.ResponseColumn, values)
        Others = []
    }

/// A column of the whole numbers that occur, labelled from 1.
let labelled (name: string) (codes: int[]) : Column =
    let seen = codes |> Array.distinct |> Array.sort
    let values = codes |> Array.map (fun code -> float (Array.BinarySearch(seen, code)))
    Column(name, values, seen |> Array.map (fun code -> string (code + 1)))

let private ordinal (response: SimulatedResponse) (causes: Causes) : Outcome =
    let codes = Outcomes.categories (SimulatePredictors.cumulative response.Shares) causes.Linear causes.Scores
    { only codes with Response = labelled Scenario.ResponseColumn (Array.map int codes) }

/// A row's own chance has a beta distribution, so that its mean stays.
let private ofTrials (rng: Rng) (response: SimulatedResponse) (causes: Causes) : Outcome =
    let trials = causes.Linear |> Array.map (fun _ -> float (SimulateLayout.size rng response.Trials))
    let intercept, extra = Outcomes.interceptFor response.EventShare causes.Linear, response.Overdispersion

    let chance (odds: float) =
        match Outcomes.logistic (intercept + odds) with
        | mean when extra > 0.0 && mean > 0.0 && mean < 1.0 ->
            let yes, no = rng.NextGamma(mean / extra), rng.NextGamma((1.0 - mean) / extra)
            if yes + no > 0.0 then yes / (yes + no) else mean
        | mean -> mean

    { only (Array.map3 Outcomes.successes trials (Array.map chance causes.Linear) causes.Scores) with
        Others = [ Column(Scenario.TrialsColumn, trials) ]
    }

let private binomial (rng: Rng) (response: SimulatedResponse) (causes: Causes) : Outcome =
    let events () =
        Outcomes.categories [| 1.0 - response.EventShare |] causes.Linear causes.Scores

    if not (isNull response.Trials) then
        ofTrials rng response causes
    elif response.Cases.HasValue then
        only (Outcomes.matched rng causes.Clusters (fun _ -> response.Cases.Value) causes.Linear)
    elif response.FollowUp = FollowUp.None then
        only (events ())
    else
        let all = events ()
        let rows = Outcomes.untilEvent causes.Clusters all
        { only (Matrices.Pick(all, rows)) with Rows = rows }

let private counts (rng: Rng) (response: SimulatedResponse) (causes: Causes) : Outcome =
    let exposures = causes.Linear |> Array.map (fun _ -> exp (response.ExposureSd * rng.NextNormal()))
    let most, extra = Array.max causes.Linear, response.Overdispersion
    let rates = Array.map2 (fun value exposure -> exp (value - most) * exposure) causes.Linear exposures
    let scale = response.MeanCount / Array.average rates

    let count (rate: float) (score: float) =
        Outcomes.count (scale * rate * (if extra > 0.0 then extra * rng.NextGamma(1.0 / extra) else 1.0)) score

    { only (Array.map2 count rates causes.Scores) with
        Others = if response.ExposureSd > 0.0 then [ Column(Scenario.ExposureColumn, exposures) ] else []
    }

let private survival (rng: Rng) (response: SimulatedResponse) (causes: Causes) : Outcome =
    let index, spells =
        if response.FollowUp = FollowUp.None then
            causes.Index, SimulateSurvival.ofRows rng response causes.Index causes.Linear causes.Scores
        else
            let persons = causes.Clusters
            let first = SimulateLayout.toRows persons (Matrices.Pick(causes.Index, persons.FirstRows()))
            first, SimulateSurvival.ofPersons rng response persons first causes.Linear causes.Scores

    { only (spells |> Array.map _.Stop) with
        Rows = spells |> Array.map _.Row
        Others =
            [
                Column(Scenario.EventColumn, spells |> Array.map (fun spell -> if spell.Event then 1.0 else 0.0))
                if response.HasStart then
                    Column(Scenario.StartColumn, spells |> Array.map _.Start)
                if response.Strata > 1 then
                    spells
                    |> Array.map (fun spell -> SimulateSurvival.stratumOf response index[spell.Row])
                    |> labelled Scenario.StratumColumn
            ]
    }

let private plainBinary (rng: Rng) (causes: Causes) : Outcome =
    only (causes.Linear |> Array.map (fun odds -> if rng.NextUniform() * (1.0 + exp -odds) < 1.0 then 1.0 else 0.0))

/// All that the simulator knows of a family.
type Maker = { RowErrors: RowErrors; Draw: Causes -> Outcome }

let family (main: Rng) (scenario: Scenario) : Maker =
    let response = scenario.Response
    let scored draw = { RowErrors = Scores; Draw = draw }

    match response.Family with
    | Family.Gaussian when response.IsPlainBinary -> { RowErrors = Added 0.0; Draw = plainBinary main }
    | Family.Gaussian -> { RowErrors = Added scenario.Errors.Variance; Draw = fun causes -> only causes.Linear }
    | Family.Binomial -> scored (binomial main response)
    | Family.Ordinal -> scored (ordinal response)
    | Family.Poisson -> scored (counts main response)
    | Family.Cox -> scored (survival main response)
