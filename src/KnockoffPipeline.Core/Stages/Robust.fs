/// Errors that may depend on each other within a cluster, or differ in variance. Fixed-X knockoffs need only an estimate
/// b and its covariance V. V here has the jackknife's variances and the model's correlations, since the full jackknife
/// matrix is too noisy unless the clusters far outnumber the predictors.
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

    let spread (variable: Variable) =
        let first = regression.FixedCount + variable.Start
        let squares = Array.zeroCreate<float> clusters.Count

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

/// One variable's covariance by the model, M = R'R, and by the jackknife, as R'KR. K's eigenvalues are variance ratios.
type Comparison = { Model: Cholesky; Ratios: float[][] }

let compare (context: RunContext) (regression: Regression) : Comparison[] =
    let count = float (units regression.Data)
    let jackknife = Jackknife.SquaredChanges(regression.Rows, clustering regression.Data, context.Parallel)
    let inverse = Cholesky(regression.Problem.Gram, 1e-15).Inverse()
    let scale = (count - 1.0) / count * float regression.ResidualFreedom / regression.ResidualSquares

    regression.Variables
    |> Array.map (fun variable ->
        let model = Cholesky(Matrices.Block(inverse, variable.Start, variable.Width), 1e-15)
        let own = Matrices.Block(jackknife, regression.FixedCount + variable.Start, variable.Width)
        let ratios = Matrices.Congruence(own, model.InverseUpper())

        for column in ratios do
            Vectors.Scale(column.AsSpan(), scale)

        { Model = model; Ratios = ratios })

/// G = V⁻¹ and c = V⁻¹b: a problem with noise of variance 1. A cautious variable takes the larger of the two variances
/// in each direction.
let problem (regression: Regression) (comparisons: Comparison[]) (cautious: bool[]) : GramProblem =
    let deviation = sqrt (regression.ResidualSquares / float regression.ResidualFreedom)

    // D⁻¹ = R'K^(−1/2)R'⁻¹ for V = D·M·D'. It changes with a factor's coding just as the coefficients do.
    let shrink (comparison: Comparison) (isCautious: bool) =
        let floor = if isCautious then 1.0 else 1e-6
        let root = Matrices.MapEigenvalues(comparison.Ratios, fun ratio -> 1.0 / (deviation * sqrt (max floor ratio)))
        let left = MatrixProduct.Multiply(Matrices.Transpose comparison.Model.Upper, root)
        MatrixProduct.Multiply(left, Matrices.Transpose(comparison.Model.InverseUpper()))

    let gram = Matrices.Congruence(regression.Problem.Gram, Matrices.BlockDiagonal(Array.map2 shrink comparisons cautious))
    GramProblem(gram, Matrices.Apply(gram, regression.Estimates.Value))
