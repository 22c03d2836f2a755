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

/// Each variable's two-sided p-value.
let plain (fit: Fit) : float[] =
    Fits.blocks fit.Variables fit.Covariance.Value
    |> Array.mapi (fun place covariance ->
        let b = Array.sub fit.Estimates fit.Variables[place].Start covariance.Length
        let wald = Vectors.Dot(ReadOnlySpan b, ReadOnlySpan(Cholesky(covariance, 1e-15).Solve b))
        let q, freedom = float b.Length, denominator fit place
        let shrinkage = if fit.IsRobust then freedom / (freedom + q - 1.0) else 1.0
        Tails.F(shrinkage * wald / q, q, freedom))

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
