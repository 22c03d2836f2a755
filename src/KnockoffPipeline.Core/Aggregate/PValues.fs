/// Plain p-values, and the arithmetic from weighted ones to adjusted ones.
module internal KnockoffPipeline.Core.PValues

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The denominator degrees of freedom of a variable's F test. Under robust errors it is Hotelling's T² with the degrees
/// of freedom η of its covariance (Pustejovsky and Tipton, 2018).
let denominator (fit: Fit) (place: int) : float =
    if fit.IsRobust then
        max 1.0 (fit.Degrees[place] - float fit.Variables[place].Width + 1.0)
    else
        fit.Degrees[place]

let wald (fit: Fit) (place: int) : float =
    let variable = fit.Variables[place]
    let b = Array.sub fit.Estimates variable.Start variable.Width
    let covariance = Matrices.Block(fit.Covariance.Value, variable.Start, variable.Width)
    Vectors.Dot(ReadOnlySpan b, ReadOnlySpan(Cholesky(covariance, 1e-15).Solve b))

/// The factor that takes a variable's Wald statistic to its F.
let scale (fit: Fit) (place: int) : float =
    let q, freedom = float fit.Variables[place].Width, denominator fit place
    (if fit.IsRobust then freedom / (freedom + q - 1.0) else 1.0) / q

/// Each variable's two-sided p-value.
let plain (fit: Fit) : float[] =
    fit.Variables
    |> Array.mapi (fun place variable ->
        Tails.F(scale fit place * wald fit place, float variable.Width, denominator fit place))

/// At a PFER of 1 or less, the calibrated rule selects nothing that AIC would drop.
let mostPlain: float = 0.157

/// A least PFER, raised so that this holds.
let capped (plain: float) (q: float) : float =
    if plain > mostPlain then max q (plain / mostPlain) else q

/// The greatest plain p-value that the cap lets through at a PFER.
let cap (pfer: float) : float = mostPlain * max 1.0 pfer

/// The PFER at which a control selects, given how many it has selected.
let asPfer (control: Control) (selected: int) : float =
    match control.Kind with
    | ControlKind.Pfer -> control.Target
    | ControlKind.Kfwer -> control.Target * float control.K
    | ControlKind.Fdr -> control.Target * float selected

/// A two-sided p-value whose error is shared unevenly between the tails. The share is that of the estimate's own side.
let tilted (share: float) (p: float) : float =
    min (p / 2.0 / share) ((1.0 - p / 2.0) / (1.0 - share))

/// From each variable's least PFER q to its least target for a control. For the FDR, the k smallest are selected for the
/// largest k with q ≤ αk (Benjamini and Hochberg, 1995).
let adjust (control: Control) (q: float[]) : float[] =
    match control.Kind with
    | ControlKind.Kfwer -> q |> Array.map (fun value -> min 1.0 (value / float control.K))
    | ControlKind.Fdr ->
        let order, adjusted = Array.init q.Length id, Array.zeroCreate q.Length
        Array.Sort(Array.copy q, order)
        let mutable least = 1.0

        for rank in q.Length .. -1 .. 1 do
            least <- min least (q[order[rank - 1]] / float rank)
            adjusted[order[rank - 1]] <- least

        adjusted
    | _ -> q
