/// The calibrated rule at a wide level. A variable's least PFER is the expected number of knockoffs that beat it, or else
/// Bonferroni's bound. The first has three quarters of the budget, and the second keeps one with a poor knockoff in play.
module internal KnockoffPipeline.Core.ByRivals

open MathNet.Numerics.Distributions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private contested = 0.75

/// The count is exact for so many of the best scores. Further down it is that of a slightly lower score, and so a bound.
let private exactly = 200

/// A plain p-value as a normal score, with the sign of a single estimate.
let score (entrant: Entrant) (plain: float) : float =
    let size = -Normal.InvCDF(0.0, 1.0, plain / 2.0)
    if entrant.Estimates.Length = 1 && entrant.Estimates[0] < 0.0 then -size else size

let decide (explain: bool) (control: Control) (scored: Scored) (entrants: Entrant[]) : Selection =
    let p, plain = float entrants.Length, entrants |> Array.map _.Plain
    let centres, spreads = entrants |> Array.map _.Centre, entrants |> Array.map _.Spread
    let scores = entrants |> Array.mapi (fun place own -> abs (own.Centre + own.Spread * score own plain[place]))

    // A variable in the lasso takes some of its correlates' m, which their knockoffs would have without it.
    let rivals (own: Entrant) =
        Rivals(
            own.Others |> Option.fold (fun _ -> Array.map2 (fun a b -> max (abs a) (abs b)) centres) centres,
            spreads
        )

    let order, usual =
        Array.init scores.Length id |> Array.sortByDescending (Array.get scores), Rivals(centres, spreads)

    let beaten, known = Array.zeroCreate scores.Length, ref (-1, 0.0)

    order
    |> Array.iteri (fun rank place ->
        if rank > fst known.Value then
            let last = min (order.Length - 1) (if rank < exactly then rank else rank + rank / 25)
            known.Value <- last, usual.Beating scores[order[last]]

        beaten[place] <-
            if entrants[place].Others.IsSome then
                (rivals entrants[place]).Beating scores[place]
            else
                snd known.Value)

    // Under dependence m and z are not quite independent, which matters for a variable whose m wins it most of the budget.
    // So none gets more than the share that AIC's p-value is of a PFER of 1.
    let least (entrant: Entrant) (count: float) (own: float) =
        max (own / PValues.mostPlain) (entrant.Excess * min (count / contested) (p * own / (1.0 - contested)))

    let adjusted = Array.map3 least entrants beaten plain |> PValues.adjust control

    let pfer = PValues.asPfer control (adjusted |> Array.filter (fun q -> q <= control.Target)).Length

    let cutoffs (own: Entrant) =
        let needed = (rivals own).Needed(contested * pfer / own.Excess)

        let side (centre: float) =
            min
                (PValues.mostPlain * pfer)
                (max (2.0 * Rivals.Above((needed - centre) / own.Spread)) ((1.0 - contested) * pfer / own.Excess / p))

        let freedom, scale = own.Test

        own.Estimates
        |> Array.mapi (fun k b -> b / sqrt (own.Covariance[k][k]))
        |> Hurdles.cutoffs
            { Negative = side -own.Centre; Positive = side own.Centre; Share = 0.5 }
            (own.Wald, scale)
            (freedom, own.Freedom)

    let verdict (place: int) (own: Entrant) =
        let isSelected = adjusted[place] <= control.Target

        {
            Selected = isSelected
            Borderline = false
            Frequency = if isSelected then 1.0 else 0.0
            EValue = None
            AdjustedP = Some adjusted[place]
            PValue = Some plain[place]
            Cutoffs = if explain && isSelected && own.HasOwn then cutoffs own else [||]
        }

    {
        Scored = scored
        Control = control
        Hurdle = Hurdle.AdjustedP
        Verdicts = Array.mapi verdict entrants
    }
