/// Rubin's rules for the fits to several completed data sets. Only each variable's own variance is widened: a whole
/// matrix from a few imputations would be too noisy.
module internal KnockoffPipeline.Core.Rubin

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

let private identify (variable: Variable) : string * int = variable.Name, variable.Width

/// What imputation adds to a covariance: (1 + 1/m) times that between the estimates from the m imputations.
let private added (draws: float[][]) : float[][] =
    let m, columns = float draws.Length, Matrices.Transpose draws

    CrossProducts.Gram(
        columns,
        Vectors.Filled(draws.Length, (1.0 + 1.0 / m) / max 1.0 (m - 1.0)),
        Array.map Array.average columns
    )

let private between (fits: Fit list) : Map<string * int, float[][]> =
    [
        for fit in fits do
            for variable in fit.Variables -> identify variable, Array.sub fit.Estimates variable.Start variable.Width
    ]
    |> List.groupBy fst
    |> List.map (fun (variable, draws) -> variable, draws |> List.map snd |> List.toArray |> added)
    |> Map.ofList

let private widenBy (added: Map<string * int, float[][]>) (fit: Fit) : Fit =
    let blocks = fit.Variables |> Array.map (fun variable -> added[identify variable])
    Fits.withMoments fit.Estimates (Covariance.widen fit.Variables blocks fit.Covariance.Value) fit

/// Widens any one of the fits by the spread of all, for the rules that draw knockoffs in each data set.
let widen (fits: Fit list) : Fit -> Fit = widenBy (between fits)

/// The degrees of freedom of Barnard and Rubin (1999), from the share of the variance that imputation adds.
let private degrees (imputations: int) (complete: float) (added: float[][]) (total: float[][]) : float =
    let share = Matrices.Congruence(added, Cholesky(total, 1e-15).InverseUpper()) |> Matrices.Diagonal |> Array.average
    let observed = (complete + 1.0) / (complete + 3.0) * complete * (1.0 - share)
    max 1.0 (1.0 / (share * share / float (added.Length * max 1 (imputations - 1)) + 1.0 / observed))

/// Some estimates, their covariance and its degrees of freedom, from those three in each data set.
let several (each: (float[] * float[][] * float)[]) : float[] * float[][] * float =
    let estimates, covariances, freedoms = Array.unzip3 each

    if each.Length = 1 then
        each[0]
    else
        let more = added estimates

        let total =
            more
            |> Array.mapi (fun j ->
                Array.mapi (fun k entry -> entry + (covariances |> Array.averageBy (fun own -> own[j][k]))))

        Matrices.Transpose estimates |> Array.map Array.average,
        total,
        degrees each.Length (Array.average freedoms) more total

/// The variance of one number and its degrees of freedom, likewise.
let single (estimates: float[]) (each: (float * float)[]) : float * float =
    let _, total, freedom =
        (estimates, each) ||> Array.map2 (fun b (variance, own) -> [| b |], [| [| variance |] |], own) |> several

    total[0][0], freedom

/// One fit for all, on the terms that they have in common; None if there are none.
let pool (fits: Fit list) : Fit option =
    let placeIn (fit: Fit) (variable: Variable) =
        fit.Variables |> Array.tryFindIndex (fun own -> identify own = identify variable)

    match
        fits.Head.Variables
        |> Array.filter (fun variable -> fits |> List.forall (fun fit -> (placeIn fit variable).IsSome))
    with
    | [||] -> None
    | common ->
        let alike = [ for fit in fits -> Fits.pick (Array.choose (placeIn fit) common) fit ]

        let mean (part: Fit -> float[]) =
            alike |> List.map part |> List.toArray |> Matrices.Transpose |> Array.map Vectors.Mean

        let covariance =
            Array.init alike.Head.Covariance.Value.Length (fun j -> mean (fun fit -> fit.Covariance.Value[j]))

        let added = between alike
        let pooled = alike.Head |> Fits.withMoments (mean _.Estimates) covariance |> widenBy added

        let each =
            (mean _.Degrees, pooled.Variables, Fits.blocks pooled.Variables pooled.Covariance.Value)
            |||> Array.map3 (fun complete variable -> degrees fits.Length complete added[identify variable])

        Some { pooled with Degrees = each; Excess = mean _.Excess }
