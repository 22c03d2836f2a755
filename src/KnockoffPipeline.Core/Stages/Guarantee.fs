/// The sentences that say what a selection promises.
module internal KnockoffPipeline.Core.Guarantee

open KnockoffPipeline.Model

let private promise (control: Control) : string =
    let target = Words.number control.Target

    match control.Kind with
    | ControlKind.Fdr ->
        "On average at most "
        + Words.percent control.Target
        + " of the variables selected here are false (FDR ≤ "
        + target
        + ")"
    | ControlKind.Kfwer ->
        Words.fill
            "The chance of {0} or more false selections here is at most {1} ({0}-FWER ≤ {2})"
            [ control.K; Words.percent control.Target; target ]
    | _ -> "The expected number of false selections here is at most " + target + " (PFER ≤ " + target + ")"

let private assumptions (draws: Draws) : string =
    let variances =
        match Option.ofNullable draws.Method.Weights with
        | Some Weighting.Precision -> "with the variances that the estimated weights describe"
        | Some Weighting.Size -> "with variances in inverse proportion to cluster size"
        | _ -> "with equal variance"

    match draws.Basis with
    | NormalErrors -> ", if the model is linear and its errors are independent and normal, " + variances + "."
    | ManyClusters clusters ->
        ", if the model is linear and the clusters are independent, whatever the errors within them. "
        + "This is a large-sample result, which here rests on "
        + Words.count clusters "cluster"
        + "."
    | ManyRows ->
        ", if the model is linear and the rows are independent, whatever their variances. This is a large-sample result."
    | NormalPredictors -> ", if the rows are independent and the predictors are jointly normal."
    | _ ->
        ", approximately: it assumes that the rows are independent and that '"
        + draws.Method.Generator
        + "' has captured the predictors' joint distribution."

/// The bound on combining draws assumes something of its own; this also gives the bound that needs no such assumption.
let private combining (control: Control) (total: int) (rule: Thresholds.FrequencyRule) : string =
    let pfer = rule.PerDraw * float total / float rule.Needed

    let fallback =
        match control.Kind with
        | ControlKind.Kfwer -> min 1.0 (pfer / float control.K)
        | _ -> pfer

    Words.fill
        " Combining the draws assumes that a null variable is no likelier to be picked by more of them than by fewer; without that, the bound is {0:0.##}."
        [ fallback ]

let sentence (control: Control) (rule: Thresholds.FrequencyRule option) (draws: Draws) : string =
    if draws.Basis = NoKnockoffs then
        "No error rate is controlled: '" + draws.Method.Selector + "' uses no knockoffs."
    else
        String.concat
            ""
            [
                promise control
                assumptions draws
                match rule with
                | Some found when draws.W.Length > 1 -> combining control draws.W.Length found
                | _ -> ()
                if draws.Imputations > 1 then
                    " With imputed values the bound is approximate, and assumes that they are missing at random."
            ]

/// Why a level that was analysed has no selection.
let whyEmpty (control: Control) (threshold: float option) (variables: VariableResult[]) : string =
    let nearest = variables |> Array.maxBy _.Frequency
    let caution = " That is not evidence that the effects are zero."

    match threshold with
    | None when control.Kind = ControlKind.Fdr ->
        Words.fill
            "FDR control at {0} can select only if it selects at least {1} variables, and {2} of the {3} beat their knockoffs in most draws. With few effects, control the PFER instead."
            [
                Words.number control.Target
                int (ceil (1.0 / control.Target - 1e-9))
                variables |> Array.filter (fun variable -> variable.Frequency >= 0.5) |> Array.length
                variables.Length
            ]
    | None -> "The selector kept no variable." + caution
    | Some needed ->
        Words.fill
            "No variable was picked in {0} of the draws or more; the nearest was '{1}', in {2}.{3}"
            [ Words.percent needed; nearest.Name; Words.percent nearest.Frequency; caution ]
