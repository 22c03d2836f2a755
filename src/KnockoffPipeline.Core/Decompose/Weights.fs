/// The weights of a stratum's rows.
module internal KnockoffPipeline.Core.Weights

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// With mean 1; None if they are all equal.
let normalised (weights: float[]) : float[] option =
    let mean = Vectors.Mean weights

    if weights |> Array.forall (fun weight -> abs (weight - weights[0]) <= 1e-12 * mean) then
        None
    else
        Some(weights |> Array.map (fun weight -> weight / mean))

/// The sampling weights of the data's rows.
let ofRows (data: Dataset) : float[] option =
    data.SamplingWeights |> Option.map data.Values

/// Their weights among deviations from cluster means.
let within (data: Dataset) : float[] option =
    data.Pairs |> Option.map _.Within |> Option.orElse (ofRows data)

/// Whether the weights seem to depend on the errors of a stratum of rows, alone or together with one of its columns.
let areInformative (data: Dataset) (rows: StratumData) : bool =
    let sums, clusters = rows.Sums.Value, data.Nesting.Head.OfRows
    let k, sorted = sums.Columns.Length - 1, clusters.OfRows clusters.Order
    let slopes = Cholesky(Matrices.Block(sums.Gram, 0, k)).Solve(Array.sub sums.Gram[k] 0 k)
    let weights = clusters.Sort (ofRows data).Value
    let means = sorted.Means weights

    let products =
        sums.Combine(Array.append slopes [| -1.0 |])
        |> Array.mapi (fun i residual -> residual * (weights[i] / means[sorted.OfRow[i]] - 1.0))

    let differs (column: ColumnView) =
        let parts = sorted.Sums(ClusteredDesign.Times(products, column.Whole()))
        let ratio = pown (Array.sum parts) 2 / Array.sumBy (fun part -> part * part) parts
        ratio > 0.0 && Tails.F(ratio, 1.0, infinity) < 0.01 / float (k + 1)

    differs (ColumnView.Constant(sums.Rows, 1.0)) || Array.exists differs sums.Columns[.. k - 1]

/// Whether some unit's rows differ in their sampling weights by more than rounding.
let varyWithin (data: Dataset) (units: Partition) : bool =
    ofRows data
    |> Option.exists (fun weights ->
        let firsts = Matrices.Pick(weights, units.OfRows.FirstRows())
        (weights, units.OfRows.OfRow) ||> Array.exists2 (fun weight unit -> abs (weight / firsts[unit] - 1.0) > 1e-9))

/// σ², from the residuals of the rows' stratum, or from its response where there are too few rows for that.
let rowVariance (within: StratumData) : float =
    let gram = within.Sums.Value.Gram
    let last = gram.Length - 1

    let residual (columns: int) =
        let factor = Cholesky.FindingAliases(Matrices.Block(gram, 0, columns))
        let products = Array.sub gram[last] 0 columns
        factor.SolveTransposed(System.Span products)
        max 0.0 (gram[last][last] - Array.sumBy (fun z -> z * z) products), within.Dimension - factor.Rank

    match residual last with
    | _ when not within.HasResponse -> 0.0
    | squares, freedom when freedom > 0 -> squares / float freedom
    | _ ->
        let squares, freedom = residual within.FixedCount
        squares / float (max 1 freedom)

/// The variance of each unit's mean response: τ² plus the noise from inside it. τ² is from the full regression, or from
/// the means alone where there are too few units for that. Also whether its search converged.
let variances
    (context: RunContext)
    (absorb: (float[] option -> IAbsorption) option)
    (dimension: int)
    (columns: ColumnView[])
    (response: float[])
    (noise: float[])
    : float[] * bool =
    if Array.min noise > 0.0 then
        let usable = if columns.Length + 5 < dimension then columns else [||]
        let absorbing = absorb |> Option.map (fun make -> System.Func<_, _>(Some >> make)) |> Option.toObj
        let struct (between, converged) = ClusterVariance.Estimate(usable, response, noise, context.Parallel, absorbing)
        Array.map ((+) between) noise, converged
    else
        Vectors.Filled(noise.Length, 1.0), true

/// The variance of each group's weighted mean of its members.
let ofMeans (groups: Clustering) (weights: float[] option) (variances: float[]) : float[] =
    let own = defaultArg weights (Vectors.Filled(variances.Length, 1.0))
    let spread = groups.Sums(Array.map2 (fun weight variance -> weight * weight * variance) own variances)
    Array.map2 (fun sum total -> sum / (total * total)) spread (groups.Sums own)
