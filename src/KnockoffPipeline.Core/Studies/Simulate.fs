/// Makes clustered data with a known truth.
module internal KnockoffPipeline.Core.Simulate

open System
open MathNet.Numerics.Distributions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A simulated table, with each row's time: its place in its cluster, centred.
type Sample = { Table: Table; Time: float[] }

/// Adds a problem for each correlation matrix that is not positive definite.
let check (problems: Problems) (scenario: Scenario) : unit =
    for name, matrix in [ "within", scenario.WithinCorrelation; "between", scenario.BetweenCorrelation ] do
        if not (Cholesky matrix).IsFullRank then
            let struct (values, _) = Matrices.Eigen matrix

            problems.Add(
                scenario.Place,
                Words.fill
                    "the '{0}' correlation matrix of scenario '{1}' is not positive definite: its least eigenvalue is {2:0.###}."
                    [ name; scenario.Name; values[0] ]
            )

let private drawClusters (rng: Rng) (scenario: Scenario) : Clustering =
    let sizes = scenario.Sizes

    let size _ =
        if sizes.LogMean.HasValue then
            let drawn = exp (sizes.LogMean.Value + sizes.LogSd * rng.NextNormal())
            int (Math.Clamp(Math.Round drawn, float sizes.Least, float sizes.Most))
        else
            sizes.Least + rng.NextIndex(sizes.Most - sizes.Least + 1)

    let ofRow = Array.init scenario.Clusters size |> Array.mapi (fun j n -> Array.create n j) |> Array.concat
    Clustering(ofRow, scenario.Clusters)

let private correlated (rng: Rng) (rows: int) (correlation: float[][]) : float[][] =
    let columns = rng.NormalMatrix(rows, correlation.Length)
    MatrixProduct.MultiplyInPlace(columns, Cholesky(correlation).Upper)
    columns

/// Turns independent values into a stationary AR(1) series in each cluster, in place.
let private makeSerial (rho: float) (clusters: Clustering) (column: float[]) : unit =
    for row in 1 .. column.Length - 1 do
        if clusters.OfRow[row] = clusters.OfRow[row - 1] then
            column[row] <- rho * column[row - 1] + sqrt (1.0 - rho * rho) * column[row]

/// From a normal column with the given standard deviation to the predictor's own kind.
let private shape (predictor: SimulatedPredictor) (deviation: float) (latent: float[]) : float[] =
    match predictor.Shares with
    | null when predictor.IsSkewed ->
        latent
        |> Array.map (fun z -> deviation * (exp (z / deviation) - sqrt Math.E) / sqrt (Math.E * (Math.E - 1.0)))
    | null -> latent
    | shares ->
        let below = shares |> Seq.scan (+) 0.0 |> Seq.toArray
        let cuts = below[1 .. shares.Count - 1] |> Array.map (fun share -> Normal.InvCDF(0.0, deviation, share))
        latent |> Array.map (fun z -> cuts |> Array.sumBy (fun cut -> if z > cut then 1.0 else 0.0))

let private noise (rng: Rng) (errors: SimulatedErrors) (variance: float) (count: int) : float[] =
    Array.init count (fun _ ->
        match Option.ofNullable errors.TailFreedom with
        | Some freedom -> rng.NextNormal() * sqrt (variance * (freedom - 2.0) / rng.NextChiSquare freedom)
        | None -> rng.NextNormal() * sqrt variance)

let private response
    (rng: Rng)
    (scenario: Scenario)
    (clusters: Clustering)
    (columns: float[][])
    (means: float[][])
    : float[] =
    let errors = scenario.Errors
    let y = noise rng errors (if scenario.BinaryResponse then 0.0 else errors.Variance) clusters.OfRow.Length
    makeSerial errors.Serial clusters y
    let intercepts = noise rng errors errors.ClusterVariance clusters.Count

    let apply (effect: Effect) (x: float) =
        x * (effect.Linear + effect.Squared * x)

    for predictor, column, mean in Seq.zip3 scenario.Predictors columns means do
        for j in 0 .. clusters.Count - 1 do
            intercepts[j] <- intercepts[j] + apply predictor.Between mean[j]

            if predictor.VariesWithin then
                let slope = if errors.SlopeSd > 0.0 then errors.SlopeSd * rng.NextNormal() else 0.0

                for row in clusters.Starts[j] .. clusters.Starts[j + 1] - 1 do
                    let deviation = column[row] - mean[j]
                    y[row] <- y[row] + apply predictor.Within deviation + slope * deviation

    let linear = Array.map2 (+) y (Matrices.Pick(intercepts, clusters.OfRow))

    if scenario.BinaryResponse then
        linear |> Array.map (fun odds -> if rng.NextUniform() * (1.0 + exp -odds) < 1.0 then 1.0 else 0.0)
    else
        linear

/// Each unit's chance of a gap: logistic in its standardised response, with the asked-for mean.
let private gapChances (scenario: Scenario) (y: float[]) : float[] =
    let mean = Array.average y
    let deviation = max 1e-300 (sqrt (y |> Array.averageBy (fun value -> pown (value - mean) 2)))

    let chances (intercept: float) =
        y
        |> Array.map (fun value ->
            1.0 / (1.0 + exp (-intercept - scenario.MissingOnResponse * (value - mean) / deviation)))

    let halve (low: float, high: float) _ =
        let middle = (low + high) / 2.0

        if Array.average (chances middle) < scenario.MissingShare then
            middle, high
        else
            low, middle

    let low, high = List.fold halve (-100.0, 100.0) [ 1..28 ]
    chances ((low + high) / 2.0)

/// A level-2 predictor goes missing for a whole cluster.
let private withGaps
    (rng: Rng)
    (scenario: Scenario)
    (clusters: Clustering)
    (y: float[])
    (columns: float[][])
    : float[][] =
    let ofRows, ofClusters = lazy (gapChances scenario y), lazy (gapChances scenario (clusters.Means y))

    let gaps (chances: float[]) =
        chances |> Array.map (fun chance -> if rng.NextUniform() < chance then nan else 0.0)

    (Seq.toArray scenario.Predictors, columns)
    ||> Array.map2 (fun predictor column ->
        if not predictor.IsIncomplete then column
        elif predictor.VariesWithin then Array.map2 (+) column (gaps ofRows.Value)
        else Array.map2 (+) column (Matrices.Pick(gaps ofClusters.Value, clusters.OfRow)))

let private labels (predictor: SimulatedPredictor) : string[] =
    match predictor.Shares with
    | shares when isNull shares || shares.Count = 2 -> null
    | shares -> Array.init shares.Count (fun k -> "c" + (string (k + 1)).PadLeft((string shares.Count).Length, '0'))

let sample (key: StreamKey) (scenario: Scenario) : Sample =
    let rng = key.Open()
    let clusters = drawClusters rng scenario
    let rows = clusters.OfRow.Length

    let time =
        clusters.OfRow
        |> Array.mapi (fun row j -> float (row - clusters.Starts[j]) - float (clusters.Sizes[j] - 1) / 2.0)

    let centres = correlated rng clusters.Count scenario.BetweenCorrelation
    let deviations = correlated rng rows scenario.WithinCorrelation
    let predictors = Seq.toArray scenario.Predictors

    let column (k: int) (predictor: SimulatedPredictor) =
        let latent = Matrices.Pick(centres[k], clusters.OfRow)

        if predictor.VariesWithin then
            makeSerial scenario.PredictorSerial clusters deviations[k]
            Vectors.AddScaled(latent.AsSpan(), 1.0, ReadOnlySpan deviations[k])
            Vectors.AddScaled(latent.AsSpan(), scenario.Trend, ReadOnlySpan time)

        shape predictor (if predictor.VariesWithin then sqrt 2.0 else 1.0) latent

    let columns = Array.mapi column predictors

    let isGenerating (k: int) =
        scenario.GeneratingMeans && predictors[k].VariesWithin

    let means = columns |> Array.mapi (fun k values -> if isGenerating k then centres[k] else clusters.Means values)
    let y = response rng scenario clusters columns means
    let observed = withGaps rng scenario clusters y columns
    let known = [ for k in 0 .. deviations.Length - 1 -> predictors[k].Name, centres[k] ]

    let cluster =
        Column(
            Scenario.ClusterColumn,
            Array.map float clusters.OfRow,
            Array.init clusters.Count (fun j -> string (j + 1))
        )

    let table =
        Table(
            (if scenario.IsClustered then cluster else null),
            Column(Scenario.ResponseColumn, y),
            Array.map2
                (fun (predictor: SimulatedPredictor) values -> Column(predictor.Name, values, labels predictor))
                predictors
                observed,
            [||],
            GeneratingMeans = (if scenario.GeneratingMeans then readOnlyDict known else null)
        )

    { Table = table; Time = time }
