/// The sixth stage: holds a level's evidence against its target.
module internal KnockoffPipeline.Core.Aggregate

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Without budgets, every variable has an equal share: the t-test.
let private byPValues (context: RunContext) (key: StreamKey) (control: Control) (scored: Scored) : Selection =
    let fit = scored.Fitted.First.Fit.Value
    let plain = PValues.plain fit

    let evenly (pfer: float) _ : Hurdles =
        {
            Negative = pfer / float plain.Length
            Positive = pfer / float plain.Length
            Share = 0.5
        }

    let judged, hurdles =
        match scored.Budgets with
        | Some budgets -> Calibration.adjusted context.Explain control budgets fit
        | None ->
            plain |> Array.map ((*) (float plain.Length)) |> PValues.adjust control |> Array.map (fun q -> q, false),
            evenly

    let adjusted, borderline = Array.unzip judged
    let pfer = PValues.asPfer control (adjusted |> Array.filter (fun q -> q <= control.Target)).Length

    let frequencies =
        if scored.W.Length = 0 then
            None
        else
            Some(ByDraws.picks key 1.0 scored.W |> Matrices.Transpose |> Array.map Vectors.Mean)

    let verdict (place: int) (own: int) =
        let isSelected = adjusted[own] <= control.Target

        {
            Selected = isSelected
            Borderline = borderline[own]
            Frequency = frequencies |> Option.fold (fun _ all -> all[place]) (if isSelected then 1.0 else 0.0)
            EValue = None
            AdjustedP = Some adjusted[own]
            PValue = Some plain[own]
            Cutoffs = if context.Explain && isSelected then Hurdles.ofFit fit own (hurdles pfer own) else [||]
        }

    {
        Scored = scored
        Control = control
        Hurdle = Hurdle.AdjustedP
        Verdicts = Fits.placesOf scored.Fitted.Terms scored.Fitted.First |> Array.mapi verdict
    }

let run (context: RunContext) (settings: LevelSettings) (scored: Scored) : Selection =
    let key = context.Key.With(scored.Fitted.First.Stratum.Level.Name).With "threshold"

    if scored.Entrants.IsSome then
        ByRivals.decide context.Explain settings.Control scored scored.Entrants.Value
    elif Fits.byPValues scored.Fitted.Rule then
        byPValues context key settings.Control scored
    else
        ByDraws.decide key settings scored
