/// Robust variances, for the selection and the refit alike. With the information H, an independent unit with the score g
/// and the information Hⱼ has the influence (I − H⁻¹Hⱼ)^(−a) H⁻¹g, and the variance is the influences' Gram matrix. a is ½
/// for CR2 and 1 for the jackknife. Numerics/Robust works this out from rows, or from a likelihood's curvature.
module internal KnockoffPipeline.Core.Sandwich

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Sampling weights are no inverse variances, so CR2 would correct too little.
let correction (areSampled: bool) : Correction =
    if areSampled then Correction.Jackknife else Correction.Cr2

/// Of the last columns of a least-squares problem, by one grouping.
let ofRows
    (context: RunContext)
    (rows: RowProblem)
    (variables: Variable[])
    (areSampled: bool)
    (by: string, blocks: Blocks)
    : RobustVariance =
    let kernel = lazy (Cr2(rows, blocks.Clusters, Fits.groups variables, areSampled))

    let scaled (factor: float) (matrix: float[][]) =
        matrix |> Array.iter (fun column -> Vectors.Scale(column.AsSpan(), factor))
        matrix

    let covariance () =
        let found = kernel.Value.Covariance context.Parallel
        RobustCovariance(scaled blocks.Inflation found.Matrix, found.Freedom)

    {
        By = by
        Covariance = lazy (covariance ())
        Influences = lazy (scaled (sqrt blocks.Inflation) (kernel.Value.Influences()))
    }

let ofInfluences (by: string) (influences: Lazy<float[][]>) (freedom: Lazy<float[]>) : RobustVariance =
    {
        By = by
        Covariance = lazy (RobustCovariance(CrossProducts.Gram influences.Value, freedom.Value))
        Influences = influences
    }

/// Of some variables, given by their places and their columns.
let pick (places: int[]) (columns: int[]) (whole: RobustVariance) : RobustVariance =
    let covariance () =
        let found = whole.Covariance.Value
        RobustCovariance(Matrices.Submatrix(found.Matrix, columns), Matrices.Pick(found.Freedom, places))

    { whole with
        Covariance = lazy (covariance ())
        Influences = lazy (Array.map (Array.get whole.Influences.Value) columns)
    }

/// Of the coefficients T'b.
let transform (t: float[][]) (whole: RobustVariance) : RobustVariance =
    { whole with
        Covariance =
            lazy
                (RobustCovariance(Matrices.Congruence(whole.Covariance.Value.Matrix, t), whole.Covariance.Value.Freedom))
        Influences = lazy (MatrixProduct.Multiply(whole.Influences.Value, t))
    }

/// Of several regressions' coefficients in turn, over the units that they share.
let join (parts: (Variable[] * RobustVariance list) list) : RobustVariance list =
    [
        for first in parts |> List.collect snd |> List.distinctBy _.By do
            let ofPart (variables: Variable[], sandwiches: RobustVariance list) =
                match sandwiches |> List.tryFind (fun one -> one.By = first.By) with
                | Some own -> own.Influences.Value, own.Covariance.Value.Freedom
                | None ->
                    Matrices.Zeros(first.Influences.Value[0].Length, variables |> Array.sumBy _.Width),
                    Array.create variables.Length infinity

            let each = lazy (List.map ofPart parts |> List.unzip)
            ofInfluences first.By (lazy (Array.concat (fst each.Value))) (lazy (Array.concat (snd each.Value)))
    ]

/// The sum of a fit's sandwiches. For crossed groupings it counts the rows' own variance more than once, which is safe.
let total (variables: Variable[]) (sandwiches: RobustVariance list) : RobustCovariance =
    match sandwiches |> List.map _.Covariance.Value with
    | [ only ] -> only
    | parts ->
        let sum = Matrices.Copy parts.Head.Matrix
        parts.Tail |> List.iter (fun part -> Matrices.AddTo(sum, part.Matrix))

        let degrees (place: int) =
            Covariance.degreesOfSum variables[place] [ for part in parts -> part.Matrix, part.Freedom[place] ]

        RobustCovariance(sum, Array.init variables.Length degrees)
