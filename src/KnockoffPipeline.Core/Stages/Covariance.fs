/// Fixed-X knockoffs need only an estimate b and its covariance V. Where the model's V is too small, as with dependent
/// errors or imputed values, each variable's variance is corrected and the model's correlations are kept: a whole
/// matrix from the jackknife or from a few imputations would be too noisy.
module internal KnockoffPipeline.Core.Covariance

open System
open KnockoffPipeline.Numerics

/// One variable's covariance as R'KR, where the model's own is R'R. K's eigenvalues are ratios of variances.
type Block = { Model: Cholesky; Ratios: float[][] }

let modelled (regression: Regression) : Block[] =
    let inverse = Cholesky(regression.Problem.Gram, 1e-15).Inverse()

    regression.Variables
    |> Array.map (fun variable ->
        let own = Matrices.Block(inverse, variable.Start, variable.Width)
        own |> Array.iter (fun column -> Vectors.Scale(column.AsSpan(), regression.ResidualVariance))
        { Model = Cholesky(own, 1e-15); Ratios = Matrices.Identity variable.Width })

/// Adds a multiple of a covariance matrix.
let add (factor: float) (more: float[][]) (block: Block) : Block =
    let ratios = Matrices.Congruence(more, block.Model.InverseUpper())

    { block with
        Ratios = Array.map2 (Array.map2 (fun old extra -> old + factor * extra)) block.Ratios ratios
    }

/// Takes the larger of this and the model's variance in each direction.
let atLeastModelled (block: Block) : Block =
    { block with Ratios = Matrices.MapEigenvalues(block.Ratios, fun ratio -> max 1.0 ratio) }

/// G = σ²V⁻¹ and c = Gb: the least-squares problem whose estimate has the covariance V.
let problem (regression: Regression) (blocks: Block[]) : GramProblem =
    // D⁻¹ = R'K^(−1/2)R'⁻¹ for V = D·R'R·D'. It changes with a factor's coding just as the coefficients do.
    let shrink (block: Block) =
        let root = Matrices.MapEigenvalues(block.Ratios, fun ratio -> 1.0 / Math.Sqrt(Math.Max(1e-6, ratio)))
        let left = MatrixProduct.Multiply(Matrices.Transpose block.Model.Upper, root)
        MatrixProduct.Multiply(left, Matrices.Transpose(block.Model.InverseUpper()))

    let gram = Matrices.Congruence(regression.Problem.Gram, Matrices.BlockDiagonal(Array.map shrink blocks))
    GramProblem(gram, Matrices.Apply(gram, regression.Estimates.Value))

/// Each variable's least-squares coefficients, by its name and width.
let estimates (regression: Regression) : ((string * int) * float[]) list =
    [
        for b in Option.toList regression.Estimates do
            for variable in regression.Variables ->
                (variable.Name, variable.Width), Array.sub b variable.Start variable.Width
    ]

/// What imputation adds to each variable's covariance by Rubin's rules: (1 + 1/m) times that between the m imputations.
let betweenImputations (imputations: ((string * int) * float[]) list list) : Map<string * int, float[][]> =
    let added (draws: float[][]) =
        let m, columns = float draws.Length, Matrices.Transpose draws

        CrossProducts.Gram(
            columns,
            Vectors.Filled(draws.Length, (1.0 + 1.0 / m) / max 1.0 (m - 1.0)),
            Array.map Array.average columns
        )

    List.concat imputations
    |> List.groupBy fst
    |> List.map (fun (variable, draws) -> variable, draws |> List.map snd |> List.toArray |> added)
    |> Map.ofList
