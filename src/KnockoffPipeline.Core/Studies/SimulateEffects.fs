/// The linear predictor of simulated data: fixed effects, random slopes, and the outer and crossed units' intercepts.
module internal KnockoffPipeline.Core.SimulateEffects

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.SimulateLayout
open KnockoffPipeline.Core.SimulatePredictors

let private apply (effect: Effect) (x: float) : float =
    x * (effect.Linear + effect.Squared * x)

/// The effects within and between clusters, with each predictor's own random slope, on top of errors and intercepts.
let private twoLevels (rng: Rng) (clusters: Clustering) (drawn: Drawn[]) (errors: float[]) (random: float[]) : float[] =
    let y, intercepts = Array.copy errors, Array.copy random

    for one in drawn do
        let predictor, mean = one.Predictor, one.Means.Head
        let within, between = predictor.At Level.Within, predictor.At Level.Between
        let above = List.tryItem 1 one.Means |> Option.defaultWith (fun () -> Array.zeroCreate clusters.Count)

        for j in 0 .. clusters.Count - 1 do
            intercepts[j] <- intercepts[j] + apply between (mean[j] - above[j])

            if predictor.VariesWithin then
                let slope = if predictor.SlopeSd > 0.0 then predictor.SlopeSd * rng.NextNormal() else 0.0

                for row in clusters.Starts[j] .. clusters.Starts[j + 1] - 1 do
                    let deviation = one.Values[row] - mean[j]
                    y[row] <- y[row] + apply within deviation + slope * deviation

    Array.map2 (+) y (toRows clusters intercepts)

let private randomSlope (sd: float) (units: Clustering) (slopes: float[]) (x: float[]) : float[] =
    x |> Array.mapi (fun row value -> sd * slopes[units.OfRow[row]] * value)

let private normals (rng: Rng) (count: int) : float[] = rng.NormalMatrix(count, 1)[0]

/// A product's part at one nested level. Each column enters by its own part there or, if it is constant inside the
/// level above, by its centred value. What the result has at levels further out is taken away, so it acts at one alone.
let private product (scenario: Scenario) (layout: Layout) (drawn: Drawn[]) (term: SimulatedProduct) : float[] =
    let depth (level: Level) =
        scenario.Nested |> Seq.findIndex ((=) level)

    let partOf (values: float[]) =
        (parts layout values (meansOutwards layout (layout.Clusters.Means values)))[depth term.Level]

    let factor (one: Drawn) =
        let values = if depth one.Predictor.Home > depth term.Level then one.Values else partOf one.Values
        let mean = Array.average values
        values |> Array.map (fun value -> value - mean)

    Array.map2 (fun a b -> term.Coefficient * a * b) (factor drawn[term.First]) (factor drawn[term.Second])
    |> partOf

/// What one grouping adds: its intercepts, the effects at its level, and its random slopes on what varies inside it.
let private ofGrouping
    (rng: Rng)
    (scenario: Scenario)
    (layout: Layout)
    (drawn: Drawn[])
    (grouping: SimulatedGrouping, units: Clustering)
    : float[] seq =
    seq {
        toRows units (SimulateErrors.noise rng scenario.Errors grouping.Variance units.Count)
        let depth = scenario.Nested |> Seq.tryFindIndex ((=) grouping.Level)

        for one in Array.map (Array.get drawn) (scenario.Members grouping.Level) do
            let split = lazy (parts layout one.Values one.Means)
            let effect = one.Predictor.At grouping.Level

            if not effect.IsNull then
                Array.map (apply effect) (if depth.IsSome then split.Value[depth.Value] else one.Values)

            if grouping.SlopeSd > 0.0 && one.Predictor.Home <> grouping.Level then
                let inside = split.Value |> List.take (defaultArg depth 1) |> List.reduce (Array.map2 (+))
                randomSlope grouping.SlopeSd units (normals rng units.Count) inside
    }

/// The clusters' own slopes come from the main stream, and all else from the key's. No argument is changed.
let linear
    (main: Rng)
    (key: StreamKey)
    (scenario: Scenario)
    (layout: Layout)
    (drawn: Drawn[])
    (errors: float[], intercepts: float[])
    : float[] =
    let rng, clusters = key.Open(), layout.Clusters
    let y = twoLevels main clusters drawn errors intercepts
    let shared = normals rng clusters.Count

    let add (values: float[]) =
        Vectors.AddScaled(y.AsSpan(), 1.0, ReadOnlySpan values)

    for one in drawn do
        if one.Predictor.SharedSlopeSd > 0.0 then
            add (
                randomSlope
                    one.Predictor.SharedSlopeSd
                    clusters
                    shared
                    (clusters.Deviations(one.Values, one.Means.Head).Whole())
            )

        if one.Predictor.Squared <> 0.0 then
            add (one.Values |> Array.map (fun x -> one.Predictor.Squared * x * x))

    scenario.Products |> Seq.iter (product scenario layout drawn >> add)
    layout.Groupings |> Seq.collect (ofGrouping rng scenario layout drawn) |> Seq.iter add

    for time in Option.toList (Option.ofObj scenario.Time) do
        let ofPeriods = normals rng (Array.max layout.Periods + 1)
        add (layout.Periods |> Array.map (fun period -> time.Trend * float period + time.PeriodSd * ofPeriods[period]))

    y
