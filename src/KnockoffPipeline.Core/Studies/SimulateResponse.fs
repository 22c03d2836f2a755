/// From a linear predictor to a response of each family. Each row's outcome is the quantile of its distribution at a
/// normal score, so that serial correlation and informative sampling, which act on the scores, serve every family.
module internal KnockoffPipeline.Core.SimulateResponse

// A family that has no case is still an error; only numbers outside the enumeration go unmatched.
#nowarn "104"

open System
open MathNet.Numerics.Distributions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.SimulateErrors

/// A response, with the event of a survival time or the exposure of a count.
type Outcome = { Response: Column; Event: Column option; Exposure: Column option }

/// The intercept at which the mean of logistic(intercept + odds) is a given share.
let interceptFor (share: float) (odds: float[]) : float =
    let halve (low: float, high: float) _ =
        let middle = (low + high) / 2.0

        if odds |> Array.averageBy (fun value -> logistic (middle + value)) < share then
            middle, high
        else
            low, middle

    let low, high = List.fold halve (-100.0, 100.0) [ 1..28 ]
    (low + high) / 2.0

let private only (values: float[]) : Outcome =
    { Response = Column(Scenario.ResponseColumn, values); Event = None; Exposure = None }

let private below (score: float) : float = Normal.CDF(0.0, 1.0, score)

/// Cumulative logit: the category, from 0, with cut points that give the shares.
let private categories (shares: float seq) (linear: float[]) (scores: float[]) : float[] =
    let intercepts = SimulatePredictors.cumulative shares |> Array.map (fun share -> interceptFor (1.0 - share) linear)

    (linear, scores)
    ||> Array.map2 (fun odds score ->
        let tail = below -score
        intercepts |> Array.sumBy (fun intercept -> if tail < logistic (intercept + odds) then 1.0 else 0.0))

/// The categories that occur, labelled from 1.
let private ordinal (codes: float[]) : Outcome =
    let seen = codes |> Array.distinct |> Array.sort
    let values = codes |> Array.map (fun code -> float (Array.BinarySearch(seen, code)))

    { only values with
        Response = Column(Scenario.ResponseColumn, values, seen |> Array.map (fun code -> string (int code + 1)))
    }

let private poissonQuantile (mean: float) (score: float) : float =
    // Beyond this exp(−mean) nears underflow, and the Cornish-Fisher expansion is right to a small part of one count.
    if mean > 500.0 then
        max 0.0 (Math.Round(mean + sqrt mean * score + (score * score - 1.0) / 6.0))
    else
        let mutable count, chance, left = 0.0, exp -mean, below score

        while left > chance && not (count > mean && chance < 1e-17) do
            left <- left - chance
            count <- count + 1.0
            chance <- chance * mean / count

        count

let private counts (rng: Rng) (response: SimulatedResponse) (linear: float[]) (scores: float[]) : Outcome =
    let exposures = linear |> Array.map (fun _ -> exp (response.ExposureSd * rng.NextNormal()))
    let most, extra = Array.max linear, response.Overdispersion
    let rates = Array.map2 (fun value exposure -> exp (value - most) * exposure) linear exposures
    let scale = response.MeanCount / Array.average rates

    let count (rate: float) (score: float) =
        poissonQuantile (scale * rate * (if extra > 0.0 then extra * rng.NextGamma(1.0 / extra) else 1.0)) score

    { only (Array.map2 count rates scores) with
        Exposure =
            if response.ExposureSd > 0.0 then
                Some(Column(Scenario.ExposureColumn, exposures))
            else
                None
    }

/// Rounds up to some of the values themselves, so that each of those is about equally common.
let private tied (distinct: int) (times: float[]) : float[] =
    let sorted = Array.sort times
    let count = min distinct times.Length
    let grid = Array.init count (fun k -> sorted[int (int64 (k + 1) * int64 times.Length / int64 count) - 1])

    times
    |> Array.map (fun time ->
        let place = Array.BinarySearch(grid, time)
        grid[if place < 0 then ~~~place else place])

/// Exponential times with proportional hazards. Censoring at an independent exponential time with the rate c comes first
/// with the chance logistic(log c − log hazard). A high score is an early event, as a high linear predictor is.
let private survival (rng: Rng) (response: SimulatedResponse) (linear: float[]) (scores: float[]) : Outcome =
    let mean = Array.average linear
    let logMeans = linear |> Array.map (fun value -> mean - value)
    let rate = if response.Censoring > 0.0 then exp (interceptFor response.Censoring logMeans) else 0.0
    let events = Array.map2 (fun logMean score -> max 1e-300 (-log(below score) * exp logMean)) logMeans scores
    let ends = linear |> Array.map (fun _ -> if rate > 0.0 then rng.NextGamma 1.0 / rate else infinity)
    let times = Array.map2 min events ends

    { only (if response.DistinctTimes.HasValue then tied response.DistinctTimes.Value times else times) with
        Event =
            Some(
                Column(
                    Scenario.EventColumn,
                    Array.map2 (fun time last -> if time <= last then 1.0 else 0.0) events ends
                )
            )
    }

let private plainBinary (rng: Rng) (linear: float[]) : Outcome =
    only (linear |> Array.map (fun odds -> if rng.NextUniform() * (1.0 + exp -odds) < 1.0 then 1.0 else 0.0))

/// All that the simulator knows of a family. Draw takes the linear predictor and the scores.
type Maker = { RowErrors: RowErrors; Draw: float[] -> float[] -> Outcome }

let family (main: Rng) (scenario: Scenario) : Maker =
    let response = scenario.Response
    let scored draw = { RowErrors = Scores; Draw = draw }

    match response.Family with
    | Family.Gaussian when response.IsPlainBinary ->
        { RowErrors = Added 0.0; Draw = fun linear _ -> plainBinary main linear }
    | Family.Gaussian -> { RowErrors = Added scenario.Errors.Variance; Draw = fun linear _ -> only linear }
    | Family.Binomial ->
        scored (fun linear -> categories [ 1.0 - response.EventShare; response.EventShare ] linear >> only)
    | Family.Ordinal -> scored (fun linear -> categories response.Shares linear >> ordinal)
    | Family.Poisson -> scored (counts main response)
    | Family.Cox -> scored (survival main response)
