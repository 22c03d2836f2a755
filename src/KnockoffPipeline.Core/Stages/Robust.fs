/// Errors that may depend on each other within a cluster, or differ in variance: the leave-one-cluster-out jackknife.
module internal KnockoffPipeline.Core.Robust

open System
open System.Threading
open System.Threading.Tasks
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

let unitName (data: LevelData) : string =
    if data.Level = Level.Pooled && data.Clusters.IsNone then "row" else "cluster"

let private clustering (data: LevelData) : Clustering =
    data.Clusters |> Option.defaultWith (fun () -> Clustering.Singletons data.Rows)

/// How a term's variation is spread over the clusters.
type Spread =
    {
        /// The clusters in which it varies or, outside the within level, which depart from the commonest value.
        Support: int
        /// (Σh)²/Σh² for the clusters' sums of squares h: their number, had they all the same.
        Effective: float
    }

let spreads (context: RunContext) (regression: Regression) : Spread[] =
    let rows, clusters = regression.Rows, clustering regression.Data
    use buffers = new ThreadLocal<float[]>(fun () -> Array.zeroCreate clusters.Count)

    let sumSquares (squares: float[]) (variable: Variable) (centre: int -> float) =
        Array.Clear squares

        for j in regression.FixedCount + variable.Start .. regression.FixedCount + variable.Start + variable.Width - 1 do
            clusters.AddSquaresSorted(rows.Columns[j], centre j, squares)

        Vectors.Sum(ReadOnlySpan squares)

    // If most rows share a value, it is the median.
    let median (j: int) =
        OrderStatistics.At(rows.Columns[j].AsSpan().ToArray(), regression.Data.Rows / 2)

    let spread (variable: Variable) =
        let squares = buffers.Value
        let total = sumSquares squares variable (Array.get rows.Shifts)
        let effective = pown (total / Vectors.Norm(ReadOnlySpan squares)) 2
        let least = 1e-20 * (if regression.Data.Centred then total else sumSquares squares variable median)

        {
            Support = squares |> Array.sumBy (fun sum -> if sum > least then 1 else 0)
            Effective = effective
        }

    let found = Array.zeroCreate regression.Variables.Length
    Parallel.For(0, found.Length, context.Parallel, fun k -> found[k] <- spread regression.Variables[k]) |> ignore
    found

/// Each variable's jackknife covariance.
let covariances (context: RunContext) (regression: Regression) : Covariance.Block[] =
    let count = float (units regression.Data)
    let changes = Jackknife.SquaredChanges(regression.Rows, clustering regression.Data, context.Parallel)

    (regression.Variables, Covariance.modelled regression)
    ||> Array.map2 (fun variable block ->
        let own = Matrices.Block(changes, regression.FixedCount + variable.Start, variable.Width)

        { block with Ratios = Matrices.Zeros(variable.Width, variable.Width) }
        |> Covariance.add ((count - 1.0) / count) own)
