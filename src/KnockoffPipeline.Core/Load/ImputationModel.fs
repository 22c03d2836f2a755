/// The regressions of imputation. Each draws its parameters from their posterior, and gives the expected value of every
/// absent entry with the standard deviation about it.
module internal KnockoffPipeline.Core.ImputationModel

open System
open KnockoffPipeline.Numerics

/// The places at which a column has a value, and those at which it has none.
type Gaps = { Observed: int[]; Absent: int[] }

/// A drawn linear equation.
type private Equation = { Slopes: float[]; Intercept: float; Deviation: float }

/// With few observations, only the covariates most correlated with the target: one for every three degrees of freedom.
let private strongest (weights: float[]) (columns: float[][]) (y: float[]) (freedom: int) : int[] =
    let centred (column: float[]) =
        let own = Array.copy column
        Vectors.Shift(own.AsSpan(), -Vectors.Mean(column, weights))
        own

    let target = ClusteredDesign.Times(centred y, weights)

    let strength (column: float[]) =
        let own = centred column
        let squares = Vectors.Dot(ReadOnlySpan own, ReadOnlySpan(ClusteredDesign.Times(own, weights)))

        if squares > 0.0 then
            abs (Vectors.Dot(ReadOnlySpan own, ReadOnlySpan target)) / sqrt squares
        else
            0.0

    let strengths = Array.map strength columns

    Array.init columns.Length id
    |> Array.sortByDescending (Array.get strengths)
    |> Array.truncate (max 0 (freedom / 3))

/// Weights with mean 1, and the factor by which they raise a standard error.
let private normalised (weights: float[]) : float[] * float =
    let mean = Array.average weights
    let scaled = weights |> Array.map (fun weight -> weight / mean)
    scaled, sqrt (Array.averageBy (fun weight -> weight * weight) scaled)

/// Draws the regression of y on the columns, under any sampling weights. With precisions, the scale is known.
let private regress
    (rng: Rng)
    (freedom: int)
    (sampled: float[] option, precisions: float[])
    (columns: float[][])
    (y: float[])
    : Equation =
    let own, inflation = sampled |> Option.fold (fun _ -> normalised) (null, 1.0)
    let weights = if isNull own then precisions else ClusteredDesign.Times(own, precisions)
    let chosen = strongest weights columns y freedom
    let all = Array.append (Array.map (Array.get columns) chosen) [| y |]
    let means = all |> Array.map (fun column -> Vectors.Mean(column, weights))
    let gram = CrossProducts.Gram(all, weights, means)
    let factor, drawn = Cholesky(Matrices.Block(gram, 0, chosen.Length)), Array.take chosen.Length (Array.last gram)
    factor.SolveTransposed(drawn.AsSpan())
    let squares = max 0.0 (gram[chosen.Length][chosen.Length] - Array.sumBy (fun z -> z * z) drawn)

    let deviation, total =
        match precisions with
        | null -> sqrt (squares / rng.NextChiSquare(float (max 1 (freedom - factor.Rank)))), float y.Length
        | _ -> 1.0, Array.sum weights

    drawn |> Array.iteri (fun k z -> drawn[k] <- z + inflation * deviation * rng.NextNormal())
    factor.SolveUpper(drawn.AsSpan())
    let slopes = Array.zeroCreate columns.Length
    chosen |> Array.iteri (fun k j -> slopes[j] <- drawn[k])
    let explained = Array.sum (Array.map2 (*) drawn (Array.take chosen.Length means))

    {
        Slopes = slopes
        Intercept = Array.last means - explained + inflation * deviation * rng.NextNormal() / sqrt total
        Deviation = deviation
    }

let private combine (slopes: float[]) (columns: float[][]) (length: int) : float[] =
    let sum = Array.zeroCreate<float> length
    Vectors.AddCombination(sum.AsSpan(), 1.0, columns, ReadOnlySpan slopes)
    sum

let private pick (rows: int[]) (columns: float[][]) : float[][] =
    columns |> Array.map (fun column -> Matrices.Pick(column, rows))

let private among (rows: int[]) (weights: float[] option) : float[] option =
    weights |> Option.map (fun all -> Matrices.Pick(all, rows))

/// For a column with one value a unit, from covariates of those units.
let predictUnit
    (rng: Rng)
    (target: Gaps)
    (weights: float[] option)
    (between: float[][])
    (y: float[])
    : float[] * float =
    let equation =
        regress
            rng
            (target.Observed.Length - 1)
            (among target.Observed weights, null)
            (pick target.Observed between)
            (Matrices.Pick(y, target.Observed))

    let expected = combine equation.Slopes (pick target.Absent between) target.Absent.Length
    Array.map ((+) equation.Intercept) expected, equation.Deviation

/// Draws each cluster's intercept, given its observed rows' mean residual with variance σ²/n (infinite if it has none).
let private drawIntercepts
    (rng: Rng)
    (weights: float[] option)
    (between: float[][])
    (residuals: float[])
    (noise: float[])
    : float[] =
    let seen = Array.init noise.Length id |> Array.filter (fun j -> Double.IsFinite noise[j])
    let y, seenNoise = Matrices.Pick(residuals, seen), Matrices.Pick(noise, seen)
    let all = pick seen between
    let chosen = strongest null all y (seen.Length - 1)
    let columns = chosen |> Array.map (fun j -> all[j])
    // Any τ² near the solution serves to draw intercepts, so a search that reached its limit does no harm.
    let struct (variance, _) =
        ClusterVariance.Estimate(
            Array.map ColumnView.Of columns,
            y,
            seenNoise,
            System.Threading.Tasks.ParallelOptions(MaxDegreeOfParallelism = 1)
        )

    let equation =
        regress rng (seen.Length - 1) (among seen weights, ClusterVariance.Weights(variance, seenNoise)) columns y

    combine equation.Slopes (chosen |> Array.map (fun j -> between[j])) noise.Length
    |> Array.mapi (fun j explained ->
        let prior = equation.Intercept + explained
        let trust = variance / (variance + noise[j])
        let pull = if trust > 0.0 then trust * (residuals[j] - prior) else 0.0
        prior + pull + sqrt (variance * (1.0 - trust)) * rng.NextNormal())

/// For a column that varies within clusters, from covariates of the rows and of the clusters, with a random intercept.
let predictRow
    (rng: Rng)
    (clusters: Clustering)
    (target: Gaps)
    (weights: float[] option)
    (between: float[][])
    (within: float[][])
    (y: float[])
    : float[] * float =
    let seen = Clustering(target.Observed |> Array.map (fun row -> clusters.OfRow[row]), clusters.Count)
    let observed = pick target.Observed (Array.append within [| y |])
    let sampled = among target.Observed weights
    let means = observed |> Array.map (fun column -> seen.Means(column, Option.toObj sampled))

    // Deviations count by pairs of rows, as they do in the analysis.
    let paired =
        sampled
        |> Option.map (fun own ->
            Pairings.make seen own None |> Option.fold (fun _ pairs -> pairs.Within) own |> seen.Sort)

    let deviations = Array.map2 (fun column centres -> seen.Deviations(column, centres).Whole()) observed means
    let freedom = seen.Sizes |> Array.sumBy (fun size -> max 0 (size - 1))
    let equation = regress rng freedom (paired, null) deviations[.. within.Length - 1] (Array.last deviations)

    let residuals = combine (Array.append (Array.map (~-) equation.Slopes) [| 1.0 |]) means clusters.Count
    // The floor keeps weights finite for a column that the others determine exactly.
    let floor = 1e-12 * Array.sumBy (fun value -> value * value) (Array.last deviations) / float freedom + 1e-100
    let noise = seen.Sizes |> Array.map (fun size -> max floor (pown equation.Deviation 2) / float size)
    let intercepts = drawIntercepts rng (Option.map clusters.Means weights) between residuals noise

    combine equation.Slopes (pick target.Absent within) target.Absent.Length
    |> Array.mapi (fun k explained -> explained + intercepts[clusters.OfRow[target.Absent[k]]]),
    equation.Deviation
