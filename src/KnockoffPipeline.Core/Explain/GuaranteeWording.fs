/// Guarantees, and the reasons for an empty selection, as sentences.
module internal KnockoffPipeline.Core.GuaranteeWording

open KnockoffPipeline.Model

let private promise (control: Control) : string =
    let target, share = Words.number control.Target, Words.percent control.Target

    match control.Kind with
    | ControlKind.Fdr ->
        "On average at most " + share + " of the variables selected here are false (FDR ≤ " + target + ")"
    | ControlKind.Kfwer ->
        Words.fill
            "The chance of {0} or more false selections here is at most {1} ({0}-FWER ≤ {2})"
            [ control.K; share; target ]
    | _ -> "The expected number of false selections here is at most " + target + " (PFER ≤ " + target + ")"

let private model (stratum: Stratum) (record: FitRecord) : string =
    (Families.rules stratum.Family).Assumption
    + match record.Random.Count with
      | 0 when record.Method = Fitting.ConditionalLikelihood -> " within the matched sets,"
      | 0 when record.Dropped |> Seq.exists (fun effect -> effect.Why <> NoIntercept.NoSlopes) ->
          " across clusters, without a random intercept,"
      | 0 -> ""
      | 1 when record.Random[0].Slopes.Count = 0 -> " given a normal random intercept,"
      | _ when stratum.Independent.Length > 1 -> " given normal random effects that are unrelated to its terms,"
      | _ -> " given normal random effects,"

let private assumptions (stratum: Stratum) (basis: Basis) : string =
    match basis with
    | Basis.NormalErrors ->
        ", if the model is linear and its errors are independent and normal, "
        + match stratum.Weighting with
          | Some Weighting.Precision -> "with the variances that the estimated weights describe."
          | Some Weighting.Size -> "with variances in inverse proportion to cluster size."
          | _ -> "with equal variance."
    | Basis.IndependentUnits record when stratum.Independent.Length > 1 ->
        ", if "
        + model stratum record
        + " and rows are independent unless they share a unit of "
        + (Words.names stratum.Independent).Replace("' and '", "' or '")
        + "."
    | Basis.IndependentUnits record ->
        ", if " + model stratum record + " and the " + Words.plural stratum.UnitNoun + " are independent."
    | Basis.Sparse generator ->
        ", approximately: it assumes that few candidates have effects, that the "
        + Words.plural stratum.UnitNoun
        + " are independent, and that '"
        + generator
        + "' has captured how each column follows from the others."
    | Basis.NormalPredictors -> ", if the rows are independent and the predictors are jointly normal."
    | Basis.ModelOfPredictors generator ->
        ", approximately: it assumes that the rows are independent and that '"
        + generator
        + "' has captured the predictors' joint distribution."

/// Rounded up to three digits, so that a bound is never shown as tighter than it is.
let private atMost (bound: float) : string =
    let unit = 10.0 ** (floor (log10 bound) - 2.0)
    Words.number (ceil (bound / unit - 1e-9) * unit)

/// From here on the number goes unsaid, so that levels can share the sentence.
let private manyUnits = 50

let claim (stratum: Stratum) (statement: Claim) : string =
    match statement with
    | Claim.NoControl selector -> "No error rate is controlled: '" + selector + "' uses no knockoffs."
    | Claim.Vacuous(_, variables) ->
        "With only " + Words.count variables "variable" + " the target bounds nothing: selecting all would meet it."
    | Claim.Promise(control, basis) -> promise control + assumptions stratum basis
    | Claim.Standing(Rule.Calibrated, ControlKind.Fdr) ->
        "For the FDR this rule has no proof: the bound rests on simulations."
    | Claim.Standing(_, ControlKind.Fdr) -> "That is proved for tests that are independent or positively dependent."
    | Claim.Standing(Rule.Calibrated, _) -> "That is proved for normal estimates with a known covariance."
    | Claim.Standing _ -> "That is proved for exact p-values."
    | Claim.Simulated -> "With so many candidates there is no proof: the bound rests on simulations."
    | Claim.EstimatedCovariance true when stratum.Units < manyUnits ->
        "The variances are estimated from only "
        + Words.units stratum.Units stratum.UnitNoun
        + ", so the bound is approximate."
    | Claim.EstimatedCovariance _ -> "The variances are estimated, so the bound is approximate."
    | Claim.Combining without ->
        "Combining the draws assumes that a null variable is no likelier to be picked by more of them than by fewer; without that, "
        + (without |> Option.fold (fun _ bound -> "the bound is " + atMost bound + ".") "no bound is known.")
    | Claim.Imputed -> "With imputed values the bound is approximate, and assumes that they are missing at random."
    | Claim.Doubted reasons -> "The guarantee may not hold, because " + String.concat ", and because " reasons + "."

let private caution = " That is not evidence that the effects are zero."

/// FDR control by draws selects 1/α variables or none. With just enough effects, e-values need them to win every draw.
let private cliff (selection: Selection) : string =
    let target, w = selection.Control.Target, selection.Scored.W
    let needed = int (ceil (1.0 / target - 1e-9))
    let ahead = selection.Verdicts |> Array.filter (fun verdict -> verdict.Frequency >= 0.5) |> Array.length

    let reason =
        if w.Length = 1 then
            ", and the draw did not put so many clearly ahead of their knockoffs."
        elif ahead < needed then
            Words.fill
                ", and only {0} of the {1} passed the threshold in most draws."
                [ ahead; selection.Verdicts.Length ]
        else
            Words.fill
                ". Here {0} passed the threshold in most draws, but e-values ask more: with so few, nearly every draw must pass them all with no knockoff among them, which more draws make harder."
                [ ahead ]

    Words.fill
        "This rule for an FDR of {0} selects at least {1} variables or none{2} 'rule: calibrated' has no such cliff."
        [ Words.number target; needed; reason ]

/// Why a level that was analysed has no selection.
let whyEmpty (selection: Selection) : string =
    let nearest (distance: Verdict -> float) =
        let term, verdict = Array.zip selection.Scored.Fitted.Terms selection.Verdicts |> Array.minBy (snd >> distance)
        term.Name, verdict

    match selection.Hurdle with
    | Hurdle.AdjustedP ->
        let name, _ = nearest _.AdjustedP.Value

        "No variable has an adjusted p-value of "
        + Words.number selection.Control.Target
        + " or less; the nearest is '"
        + name
        + "'."
        + caution
    | Hurdle.Frequency(_, needed) ->
        let name, verdict = nearest (fun verdict -> -verdict.Frequency)

        Words.fill
            "No variable was picked in {0} of the draws or more; the nearest was '{1}', in {2}.{3}"
            [ Words.percent needed; name; Words.percent verdict.Frequency; caution ]
    | _ when isNull selection.Scored.Fitted.First.Method.Generator -> "The selector kept no variable." + caution
    | _ -> cliff selection

/// Why `auto` chose the method that it did; None if the pipeline left it no choice.
let reason (settings: LevelSettings) (regression: Regression) (plan: Plan) : string option =
    let stratum = regression.Data.Stratum

    if plan.IsFallback then
        Some("Chosen because " + Words.shortage stratum.Rows stratum.Unit regression.Freedom regression.Width + ".")
    elif plan.Form.IsSparse then
        if settings.Method.IsConditional then
            None
        else
            Some(
                Words.fill
                    "Chosen because {0} candidates are too many for one regression on these data."
                    [ plan.Terms.Length ]
            )
    elif isNull settings.Fallback || regression.ResidualFreedom <= regression.Width then
        None
    else
        Some(
            "Chosen because "
            + Words.units stratum.Rows stratum.Unit
            + " are enough for fixed-X knockoffs of "
            + Words.count regression.Width "column"
            + "."
        )
