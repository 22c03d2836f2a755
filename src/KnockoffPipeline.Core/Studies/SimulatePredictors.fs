/// Simulated predictors: sums of a normal part at each level, and their parts as an analysis would split them.
module internal KnockoffPipeline.Core.SimulatePredictors

open System
open MathNet.Numerics.Distributions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.SimulateLayout

/// A predictor's values.
type Drawn =
    {
        Predictor: SimulatedPredictor
        Values: float[]
        /// By cluster: its mean there, then in each outer unit from the innermost. A unit's is that of its members' means.
        Means: float[] list
    }

let private correlated (rng: Rng) (rows: int) (correlation: float[][]) : float[][] =
    let columns = rng.NormalMatrix(rows, correlation.Length)
    MatrixProduct.MultiplyInPlace(columns, Cholesky(correlation).Upper)
    columns

/// The share of values below each boundary between categories.
let cumulative (shares: float seq) : float[] =
    let below = shares |> Seq.scan (+) 0.0 |> Seq.toArray
    below[1 .. below.Length - 2]

/// From a normal column with the given standard deviation to the predictor's own kind.
let private shape (predictor: SimulatedPredictor) (deviation: float) (latent: float[]) : float[] =
    match predictor.Shares with
    | null when predictor.IsSkewed ->
        latent
        |> Array.map (fun z -> deviation * (exp (z / deviation) - sqrt Math.E) / sqrt (Math.E * (Math.E - 1.0)))
    | null -> latent
    | shares ->
        let cuts = cumulative shares |> Array.map (fun share -> Normal.InvCDF(0.0, deviation, share))
        latent |> Array.map (fun z -> cuts |> Array.sumBy (fun cut -> if z > cut then 1.0 else 0.0))

/// Each cluster's switch comes before any of its rows with the same chance, and half of the clusters never switch.
let private switching (rng: Rng) (clusters: Clustering) : float[] =
    clusters.Sizes
    |> Array.collect (fun size ->
        let first = rng.NextIndex(2 * size)
        Array.init size (fun place -> if place >= first then 1.0 else 0.0))

/// From a column's cluster means to the list of Drawn.Means.
let meansOutwards (layout: Layout) : float[] -> float[] list =
    let chain = layout.Clusters :: List.map snd layout.Outer
    let steps = List.pairwise chain |> List.map (fun (members, units) -> units.Holding members)
    let ofClusters = chain |> List.map (fun units -> units.Holding layout.Clusters)

    fun means -> steps |> List.scan (fun inner step -> step.Means inner) means |> List.map2 toRows ofClusters

/// Mean 0 and variance 1; a constant becomes 0.
let standardised (values: float[]) : float[] =
    let mean = Array.average values
    let deviation = max 1e-300 (sqrt (values |> Array.averageBy (fun value -> pown (value - mean) 2)))
    values |> Array.map (fun value -> (value - mean) / deviation)

/// The parts within and between clusters come from the main stream, and each grouping's from a stream of its own.
let draw (main: Rng) (key: StreamKey) (scenario: Scenario) (layout: Layout) : Drawn[] =
    let centres = correlated main layout.Clusters.Count (scenario.Correlation Level.Between)
    let deviations = correlated main layout.Rows (scenario.Correlation Level.Within)

    let ofGroupings =
        [
            for grouping, units in layout.Groupings ->
                let level = grouping.Level
                let parts = correlated (key.With(level.Name).Open()) units.Count (scenario.Correlation level)
                units, Map(Array.zip (scenario.Members level) parts)
        ]

    let origin = if isNull scenario.Time then 0.0 else Array.average layout.Time
    let time = layout.Time |> Array.map (fun value -> value - origin)
    let outwards = meansOutwards layout

    let column (k: int) (predictor: SimulatedPredictor) =
        let parts =
            [
                if k < centres.Length then
                    toRows layout.Clusters centres[k]
                if predictor.VariesWithin then
                    makeSerial scenario.PredictorSerial layout deviations[k]
                    deviations[k]
                for units, parts in ofGroupings do
                    if parts.ContainsKey k then
                        toRows units parts[k]
            ]

        let latent = parts.Head

        for part in parts.Tail do
            Vectors.AddScaled(latent.AsSpan(), 1.0, ReadOnlySpan part)

        if predictor.VariesWithin then
            Vectors.AddScaled(latent.AsSpan(), scenario.Trend, ReadOnlySpan time)

        let values =
            if predictor.Switches then
                switching (key.With("switch").With(int64 k).Open()) layout.Clusters
            else
                shape predictor (sqrt (float parts.Length)) latent

        let isGenerating = scenario.GeneratingMeans && predictor.VariesWithin

        {
            Predictor = predictor
            Values = values
            Means = outwards (if isGenerating then centres[k] else layout.Clusters.Means values)
        }

    scenario.Predictors |> Seq.mapi column |> Seq.toArray

/// A predictor's part at each nested level, by row, from the rows outwards. The parts add up to it.
let parts (layout: Layout) (values: float[]) (means: float[] list) : float[] list =
    let chain = values :: List.map (toRows layout.Clusters) means
    [ for inner, outer in List.pairwise chain -> Array.map2 (-) inner outer ] @ [ List.last chain ]
