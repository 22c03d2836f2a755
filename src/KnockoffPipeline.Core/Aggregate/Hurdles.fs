namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The greatest plain p-value at which a variable is selected if its estimate is negative, and if it is positive; and the
/// positive side's share of its budget.
type internal Hurdles = { Negative: float; Positive: float; Share: float }

/// What a selected variable's estimates had to reach, in standard errors.
module internal Hurdles =
    /// Beyond this a t distribution is as good as normal.
    let private mostFreedom = 1e5

    /// For several columns, each one's cutoffs hold the rest of their Wald statistic fixed. The scale takes that to an F
    /// on the first degrees of freedom; the second are one estimate's.
    let cutoffs
        (given: Hurdles)
        (wald: float, scale: float)
        (ofAll: float, ofOne: float)
        (ratios: float[])
        : Cutoffs[] =
        let beyond (tail: float) (z: float) =
            sqrt (max 0.0 (Tails.Beyond(tail, float ratios.Length, ofAll) / scale - max 0.0 (wald - z * z)))

        ratios
        |> Array.map (fun z ->
            Cutoffs(beyond given.Negative z, beyond given.Positive z, given.Share, min ofOne mostFreedom))

    let ofFit (fit: Fit) (place: int) (given: Hurdles) : Cutoffs[] =
        Fits.columnsOf fit.Variables[place]
        |> Array.map (fun j -> fit.Estimates[j] / sqrt (fit.Covariance.Value[j][j]))
        |> cutoffs
            given
            (PValues.wald fit place, PValues.scale fit place)
            (PValues.denominator fit place, fit.Degrees[place])
