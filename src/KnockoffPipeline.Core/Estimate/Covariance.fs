/// Arithmetic on a covariance matrix, variable by variable. None of it depends on how a factor is coded.
module internal KnockoffPipeline.Core.Covariance

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

let private leastRatio = 1e-6

/// The blocks of B, for which each variable's part of B'VB is the identity.
let whitening (variables: Variable[]) (covariance: float[][]) : float[][][] =
    Fits.blocks variables covariance |> Array.map (fun block -> Cholesky(block, 1e-15).InverseUpper())

/// A power of a matrix of variance ratios.
let power (exponent: float) (ratios: float[][]) : float[][] =
    if ratios.Length = 1 then
        [| [| max leastRatio (ratios[0][0]) ** exponent |] |]
    else
        Matrices.MapEigenvalues(ratios, fun ratio -> max leastRatio ratio ** exponent)

/// A whitened covariance with its own variances taken out.
let correlations (variables: Variable[]) (whitened: float[][]) : float[][] =
    Matrices.BlockCongruence(whitened, Fits.blocks variables whitened |> Array.map (power -0.5))

/// The covariance with these correlations, and for each variable these ratios to the model's variances. Both are in the
/// basis that whitens the model.
let assemble (variables: Variable[]) (model: float[][]) (correlations: float[][]) (ratios: float[][][]) : float[][] =
    let back (block: float[][]) (ratio: float[][]) =
        MatrixProduct.Multiply(power 0.5 ratio, Cholesky(block, 1e-15).Upper)

    Matrices.BlockCongruence(correlations, Array.map2 back (Fits.blocks variables model) ratios)

/// Adds to each variable's own covariance, and keeps the correlations.
let widen (variables: Variable[]) (added: float[][][]) (covariance: float[][]) : float[][] =
    let basis = whitening variables covariance

    let ratios (more: float[][]) (axes: float[][]) =
        let sum = Matrices.Congruence(more, axes)
        Matrices.AddTo(sum, Matrices.Identity sum.Length)
        sum

    assemble variables covariance (Matrices.BlockCongruence(covariance, basis)) (Array.map2 ratios added basis)

/// Satterthwaite's degrees of freedom for one variable's part of a sum of covariances, each with its own.
let degreesOfSum (variable: Variable) (parts: (float[][] * float) list) : float =
    let shareOf (matrix: float[][]) =
        Fits.columnsOf variable
        |> Array.averageBy (fun j -> matrix[j][j] / max 1e-300 (parts |> List.sumBy (fun (other, _) -> other[j][j])))

    match parts |> List.sumBy (fun (matrix, degrees) -> pown (shareOf matrix) 2 / degrees) with
    | 0.0 -> parts |> List.map snd |> List.min
    | spread -> 1.0 / spread
