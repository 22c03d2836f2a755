/// Errors that may depend on each other within a cluster, or differ in variance: the leave-one-cluster-out jackknife.
module internal KnockoffPipeline.Core.Robust

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Below this many clusters the jackknife is itself too noisy to be trusted alone.
let enoughClusters: int = 20

/// The clusters that have something to say at this level.
let units (data: LevelData) : int =
    match data.Clusters with
    | Some clusters when data.Centred -> clusters.Sizes |> Array.sumBy (fun size -> min 1 (size - 1))
    | Some clusters -> clusters.Count
    | None -> data.Rows

let private clustering (data: LevelData) : Clustering =
    data.Clusters |> Option.defaultWith (fun () -> Clustering.Singletons data.Rows)

/// How a term's variation is spread over the clusters.
type Spread =
    {
        /// The clusters in which it varies or, for a category, which depart from the commonest one.
        Support: int
        /// (Σh)²/Σh² for the clusters' sums of squares h: their number, had they all the same.
        Effective: float
    }

let private support (clusters: Clustering) (columns: float[][]) : int =
    let squares = Array.zeroCreate clusters.Count

    for dummy in columns do
        clusters.AddSquaresSorted(dummy, Math.Round(Vectors.Mean dummy), squares)

    squares |> Array.sumBy (fun sum -> if sum > 0.0 then 1 else 0)

let spreads (regression: Regression) : Spread[] =
    let data = regression.Data
    let clusters = clustering data
    let squares = Array.zeroCreate<float> clusters.Count

    let spread (variable: Variable) =
        let first = regression.FixedCount + variable.Start
        Array.Clear squares

        for j in first .. first + variable.Width - 1 do
            clusters.AddSquaresSorted(regression.Rows.Columns[j], regression.Rows.Shifts[j], squares)

        let total = Vectors.Sum(ReadOnlySpan squares)
        let mutable varying = 0

        for sum in squares do
            if sum > 1e-20 * total then
                varying <- varying + 1

        {
            Support =
                match variable.Kind with
                | VariableKind.Numeric -> varying
                | _ -> support clusters (Array.sub regression.Rows.Columns first variable.Width)
            Effective = total * total / Vectors.Dot(ReadOnlySpan squares, ReadOnlySpan squares)
        }

    Array.map spread regression.Variables

/// Each variable's jackknife covariance.
let covariances (context: RunContext) (regression: Regression) : Covariance.Block[] =
    let count = float (units regression.Data)
    let changes = Jackknife.SquaredChanges(regression.Rows, clustering regression.Data, context.Parallel)

    (regression.Variables, Covariance.modelled regression)
    ||> Array.map2 (fun variable block ->
        let own = Matrices.Block(changes, regression.FixedCount + variable.Start, variable.Width)
        { block with Ratios = Matrices.Zeros(variable.Width, variable.Width) } |> Covariance.add ((count - 1.0) / count) own)
