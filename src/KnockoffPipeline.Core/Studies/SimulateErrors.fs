/// The rows' errors and the clusters' intercepts, and a sample that depends on them.
module internal KnockoffPipeline.Core.SimulateErrors

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.SimulateLayout
open KnockoffPipeline.Core.SimulatePredictors

/// What a family does with the rows' errors.
type RowErrors =
    /// They have this variance, and are part of the linear predictor.
    | Added of variance: float
    /// They are the standard normal scores of the rows' outcomes.
    | Scores

type Errors =
    {
        /// The rows' errors if they are added, and otherwise 0.
        Added: float[]
        Scores: float[]
        Intercepts: float[]
        /// The inverse of each row's chance of being sampled, its cluster's included.
        RowWeights: float[]
        ClusterWeights: float[]
    }

let noise (rng: Rng) (errors: SimulatedErrors) (variance: float) (count: int) : float[] =
    Array.init count (fun _ ->
        match Option.ofNullable errors.TailFreedom with
        | Some freedom -> rng.NextNormal() * sqrt (variance * (freedom - 2.0) / rng.NextChiSquare freedom)
        | None -> rng.NextNormal() * sqrt variance)

let private movingAverage (rng: Rng) (errors: SimulatedErrors) (variance: float) (layout: Layout) : float[] =
    let starts = layout.Clusters.Starts

    Array.init layout.Clusters.Count (fun j ->
        let periods = layout.Periods[starts[j] .. starts[j + 1] - 1]
        let shocks = noise rng errors (variance / float errors.Window) (Array.last periods + errors.Window)
        periods |> Array.map (fun period -> Array.sum (Array.sub shocks period errors.Window)))
    |> Array.concat

let private addRandomWalk (rng: Rng) (variance: float) (layout: Layout) (column: float[]) : unit =
    let mutable position = 0.0

    for row in 0 .. column.Length - 1 do
        let from, since = if layout.Opens row then 0.0, 0 else position, layout.Periods[row - 1]
        position <- from + rng.NextNormal() * sqrt (variance * float (layout.Periods[row] - since))
        column[row] <- column[row] + position

/// The sum of some standardised part of each predictor, times a loading.
let index (drawn: Drawn[]) (loading: SimulatedPredictor -> float) (part: Drawn -> float[]) (start: float[]) : float[] =
    drawn
    |> Array.filter (fun one -> loading one.Predictor <> 0.0)
    |> Array.fold
        (fun sum one -> Array.map2 (fun total x -> total + loading one.Predictor * x) sum (standardised (part one)))
        start

/// Multiplies errors by the exponentials of logarithms, scaled so that the mean variance stays.
let private spread (logarithms: float[]) (errors: float[]) : float[] =
    let most = Array.max logarithms
    let factors = logarithms |> Array.map (fun value -> exp (value - most))
    let scale = sqrt (factors |> Array.averageBy (fun factor -> factor * factor))
    Array.map2 (fun error factor -> error * factor / scale) errors factors

/// Draws symmetric errors as a sample would show them, in place, and returns the weights. A unit is sampled with the
/// chance π(e) = 0.1 + 0.8·logistic(index·e/sd). As π(e) + π(−e) = 1, keeping each error's sign with that chance and
/// turning it otherwise gives exactly the sampled units' distribution (Azzalini's skew-symmetric one), at a fixed size.
let private sampled (rng: Rng) (index: float[]) (errors: float[]) : float[] =
    let deviation = max 1e-300 (sqrt (errors |> Array.averageBy (fun error -> error * error)))

    Array.init errors.Length (fun i ->
        let chance = 0.1 + 0.8 * Outcomes.logistic (index[i] * errors[i] / deviation)

        if rng.NextUniform() < chance then
            1.0 / chance
        else
            errors[i] <- -errors[i]
            1.0 / (1.0 - chance))

/// The errors themselves come from the main stream, and whatever changes them from the key's.
let draw
    (main: Rng)
    (key: StreamKey)
    (scenario: Scenario)
    (kind: RowErrors)
    (layout: Layout)
    (drawn: Drawn[])
    : Errors =
    let errors, clusters, rng = scenario.Errors, layout.Clusters, key.Open()

    let variance =
        match kind with
        | Added variance -> variance
        | Scores -> 1.0

    let plain =
        if errors.Window > 1 then
            movingAverage main errors variance layout
        else
            noise main errors variance layout.Rows

    makeSerial errors.Serial layout plain

    if errors.RandomWalk > 0.0 then
        addRandomWalk rng errors.RandomWalk layout plain

    let equal = noise main errors errors.ClusterVariance clusters.Count
    let logSds = Array.init clusters.Count (fun _ -> errors.SpreadLogSd * rng.NextNormal())
    let intercepts = spread (index drawn _.OnSpread _.Means.Head logSds) equal

    let ofRows =
        if kind.IsAdded then
            spread (index drawn _.OnSpread _.Values (toRows clusters logSds)) plain
        else
            plain

    let weights (applies: bool) loading part (values: float[]) =
        if applies then
            sampled rng (index drawn loading part (Array.zeroCreate values.Length)) values
        else
            Array.create values.Length 1.0

    let deviations (one: Drawn) =
        clusters.Deviations(one.Values, one.Means.Head).Whole()

    let ofClusters = weights scenario.SamplesClusters _.ClusterSampling _.Means.Head intercepts
    let inClusters = weights scenario.SamplesRows _.RowSampling deviations ofRows

    {
        Added = if kind.IsAdded then ofRows else Array.zeroCreate layout.Rows
        Scores = ofRows
        Intercepts = intercepts
        RowWeights = Array.map2 (*) inClusters (toRows clusters ofClusters)
        ClusterWeights = ofClusters
    }
