/// Multilevel multiple imputation by chained equations. Each incomplete column in turn is regressed on the others with a
/// random intercept, the parameters are drawn from their posterior, and then the missing values are.
module internal KnockoffPipeline.Core.Impute

open System
open System.Threading.Tasks
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private rounds = 10

/// What stays fixed about a column.
type private Target =
    {
        Column: Column
        /// Its values if it is categorical or two-valued.
        Categories: float[] option
        VariesWithin: bool
        /// One value a row if it varies within clusters, else one a cluster; NaN where missing.
        Given: float[]
        Observed: int[]
        Absent: int[]
    }

/// A column's current completion, as the numbers of a regression.
type private State = { Values: float[]; Numbers: float[][]; ClusterMeans: float[][] }

/// A drawn linear equation.
type private Equation = { Slopes: float[]; Intercept: float; Deviation: float }

let private target (clusters: Clustering) (column: Column) : Target =
    let varies = clusters.VariesWithin column.Values
    let given = if varies then column.Values else Vectors.Filled(clusters.Count, nan)

    if not varies then
        column.Values
        |> Array.iteri (fun row value ->
            if not (Double.IsNaN value) then
                given[clusters.OfRow[row]] <- value)

    let absent, observed = Array.init given.Length id |> Array.partition (fun i -> Double.IsNaN given[i])

    if observed.Length = 0 then
        raise (InputException("'" + column.Name + "' has no value in any row that has a response. Exclude it."))

    {
        Column = column
        Categories = Columns.categoryValues column
        VariesWithin = varies
        Given = given
        Observed = observed
        Absent = absent
    }

let private state (clusters: Clustering) (target: Target) (values: float[]) : State =
    let numbers = Columns.expand target.Categories values
    let means = if target.VariesWithin then Array.map clusters.Means numbers else numbers
    { Values = values; Numbers = numbers; ClusterMeans = means }

/// With few observations, only the covariates most correlated with the target: one for every three degrees of freedom.
let private strongest (gram: float[][]) (freedom: int) : int[] =
    let last = gram.Length - 1
    let scales = Matrices.UnitScales gram

    Array.init last id
    |> Array.sortByDescending (fun j -> abs (gram[last][j] * scales[j]))
    |> Array.truncate (max 0 (freedom / 3))

/// Draws the regression of y on the columns. With weights, they are inverse variances and the scale is known.
let private regress (rng: Rng) (freedom: int) (weights: float[]) (columns: float[][]) (y: float[]) : Equation =
    let all = Array.append columns [| y |]
    let means = all |> Array.map (fun column -> Vectors.Mean(column, weights))
    let gram = CrossProducts.Gram(all, weights, means)
    let chosen = strongest gram freedom
    let factor = Cholesky(Matrices.Submatrix(gram, chosen))
    let drawn = Matrices.Pick(Array.last gram, chosen)
    factor.SolveTransposed(drawn.AsSpan())
    let squares = max 0.0 (gram[columns.Length][columns.Length] - Array.sumBy (fun z -> z * z) drawn)

    let deviation, total =
        match weights with
        | null -> sqrt (squares / rng.NextChiSquare(float (max 1 (freedom - factor.Rank)))), float y.Length
        | _ -> 1.0, Array.sum weights

    drawn |> Array.iteri (fun k z -> drawn[k] <- z + deviation * rng.NextNormal())
    factor.SolveUpper(drawn.AsSpan())
    let slopes = Array.zeroCreate columns.Length
    chosen |> Array.iteri (fun k j -> slopes[j] <- drawn[k])
    let explained = Array.sum (Array.map2 (*) slopes means[.. columns.Length - 1])

    {
        Slopes = slopes
        Intercept = Array.last means - explained + deviation * rng.NextNormal() / sqrt total
        Deviation = deviation
    }

let private combine (slopes: float[]) (columns: float[][]) (length: int) : float[] =
    let sum = Array.zeroCreate<float> length
    Vectors.AddCombination(sum.AsSpan(), 1.0, columns, ReadOnlySpan slopes)
    sum

let private pick (rows: int[]) (columns: float[][]) : float[][] =
    columns |> Array.map (fun column -> Matrices.Pick(column, rows))

/// The expected value of each absent cluster's entry, and the standard deviation about it.
let private predictCluster (rng: Rng) (target: Target) (between: float[][]) (y: float[]) : float[] * float =
    let equation =
        regress rng (target.Observed.Length - 1) null (pick target.Observed between) (Matrices.Pick(y, target.Observed))

    let expected = combine equation.Slopes (pick target.Absent between) target.Absent.Length
    Array.map ((+) equation.Intercept) expected, equation.Deviation

/// Draws each cluster's intercept, given its observed rows' mean residual with variance σ²/n (infinite if it has none).
let private drawIntercepts (rng: Rng) (between: float[][]) (residuals: float[]) (noise: float[]) : float[] =
    let seen = Array.init noise.Length id |> Array.filter (fun j -> Double.IsFinite noise[j])
    let y, seenNoise = Matrices.Pick(residuals, seen), Matrices.Pick(noise, seen)
    let all = Array.append (pick seen between) [| y |]
    let chosen = strongest (CrossProducts.Gram(all, null, Array.map Array.average all)) (seen.Length - 1)
    let columns = chosen |> Array.map (fun j -> all[j])
    let variance = ClusterVariance.Estimate(columns, y, seenNoise)
    let equation = regress rng (seen.Length - 1) (ClusterVariance.Weights(variance, seenNoise)) columns y

    combine equation.Slopes (chosen |> Array.map (fun j -> between[j])) noise.Length
    |> Array.mapi (fun j explained ->
        let prior = equation.Intercept + explained
        let trust = variance / (variance + noise[j])
        let pull = if trust > 0.0 then trust * (residuals[j] - prior) else 0.0
        prior + pull + sqrt (variance * (1.0 - trust)) * rng.NextNormal())

/// The expected value of each absent row's entry, and the standard deviation about it.
let private predictRow
    (rng: Rng)
    (clusters: Clustering)
    (target: Target)
    (others: State[])
    (within: float[][])
    (y: float[])
    =
    let seen = Clustering(target.Observed |> Array.map (fun row -> clusters.OfRow[row]), clusters.Count)
    let observed = pick target.Observed (Array.append within [| y |])
    let means = Array.map seen.Means observed
    let deviations = Array.map2 (fun column centres -> seen.Deviations(column, centres)) observed means
    let freedom = seen.Sizes |> Array.sumBy (fun size -> max 0 (size - 1))
    let equation = regress rng freedom null deviations[.. within.Length - 1] (Array.last deviations)

    let residuals = combine (Array.append (Array.map (~-) equation.Slopes) [| 1.0 |]) means clusters.Count
    // The floor keeps weights finite for a column that the others determine exactly.
    let floor = 1e-12 * Array.sumBy (fun value -> value * value) (Array.last deviations) / float freedom + 1e-100
    let noise = seen.Sizes |> Array.map (fun size -> max floor (pown equation.Deviation 2) / float size)
    let intercepts = drawIntercepts rng (others |> Array.collect _.ClusterMeans) residuals noise

    combine equation.Slopes (pick target.Absent within) target.Absent.Length
    |> Array.mapi (fun k explained -> explained + intercepts[clusters.OfRow[target.Absent[k]]]),
    equation.Deviation

/// Numbers get normal noise. Categories are drawn with the fitted dummies as probabilities, which keeps the linear
/// relations that the selection looks at.
let private fill (rng: Rng) (target: Target) (predictions: (float[] * float)[]) : float[] =
    let values = Array.copy target.Given

    target.Absent
    |> Array.iteri (fun k place ->
        values[place] <-
            match target.Categories with
            | Some [| only |] -> only
            | Some categories ->
                let chances = predictions |> Array.map (fun (expected, _) -> expected[k])
                let all = Array.append [| 1.0 - Array.sum chances |] chances |> Array.map (max 0.0)
                categories[rng.NextCategory(ReadOnlySpan all)]
            | None ->
                let expected, deviation = predictions[0]
                expected[k] + deviation * rng.NextNormal())

    values

let private redraw (rng: Rng) (clusters: Clustering) (targets: Target[]) (states: State[]) (index: int) : State =
    let target = targets[index]
    let others = Array.removeAt index states

    let within =
        Array.zip (Array.removeAt index targets) others
        |> Array.collect (fun (other, state) -> if other.VariesWithin then state.Numbers else [||])

    let predict =
        if target.VariesWithin then
            predictRow rng clusters target others within
        else
            predictCluster rng target (others |> Array.collect _.ClusterMeans)

    states[index].Numbers |> Array.map predict |> fill rng target |> state clusters target

let private chain (context: RunContext) (rng: Rng) (clusters: Clustering) (targets: Target[]) : Map<string, float[]> =
    let start (target: Target) =
        let anyObserved () =
            target.Given[target.Observed[rng.NextIndex target.Observed.Length]]

        if target.Absent.Length = 0 then
            target.Given
        else
            target.Given |> Array.map (fun value -> if Double.IsNaN value then anyObserved () else value)

    let states = targets |> Array.map (fun target -> state clusters target (start target))

    for _ in 1..rounds do
        for index in 0 .. targets.Length - 1 do
            context.Cancellation.ThrowIfCancellationRequested()

            if targets[index].Absent.Length > 0 then
                states[index] <- redraw rng clusters targets states index

    let byRow (target: Target) (state: State) =
        target.Column.Name, (if target.VariesWithin then state.Values else Matrices.Pick(state.Values, clusters.OfRow))

    Array.map2 byRow targets states |> Map.ofArray

/// The completed tables, or the table alone if it has no gaps. The cluster and the response must be complete.
let complete (context: RunContext) (settings: MissingSettings) (table: Table) : Table list =
    let columns = Columns.all table

    if
        settings.Rule <> MissingRule.Impute || columns |> Array.forall (fun column -> Columns.missingCount column = 0)
    then
        [ table ]
    else
        let clusters =
            match table.Cluster with
            | null -> Clustering.Singletons table.Response.Values.Length
            | cluster -> Columns.clustering cluster

        let targets = (if settings.FromResponse then columns else columns[1..]) |> Array.map (target clusters)
        let completed = Array.zeroCreate settings.Imputations

        let impute (index: int) =
            let values = chain context (context.Key.With("impute").With(int64 index).Open()) clusters targets

            completed[index] <-
                table
                |> Columns.map (fun column ->
                    Column(column.Name, defaultArg (values.TryFind column.Name) column.Values, column.Categories))

        Parallel.For(0, completed.Length, context.Parallel, impute) |> ignore
        List.ofArray completed
