/// The last stage: a level's selection as a result, with its guarantee and with what a reader should know.
module internal KnockoffPipeline.Core.Explain

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private spread (w: float[]) : Spread =
    let quantile (share: float) =
        OrderStatistics.At(w, int (Math.Round(share * float (w.Length - 1))))

    Spread(quantile 0.05, quantile 0.25, quantile 0.5, quantile 0.75, quantile 0.95)

let private variables (explain: bool) (selection: Selection) : VariableResult[] =
    let scored = selection.Scored
    let hasW = explain && scored.W.Length > 0 && not (isNull scored.Fitted.First.Method.Generator)
    let w = if hasW then Some(Matrices.Transpose scored.W) else None

    let effects =
        if explain then
            Effects.ofSelection selection
        else
            Array.create selection.Verdicts.Length [||]

    let coefficients =
        if explain then
            Diagnose.coefficients scored
        else
            Array.zeroCreate selection.Verdicts.Length

    (scored.Fitted.Terms, selection.Verdicts)
    ||> Array.mapi2 (fun j term verdict ->
        VariableResult(
            Name = term.Name,
            Column = term.Origin,
            Part = term.Part,
            IsMean = term.IsMean,
            Kind = term.Kind,
            Members = (if term.Members.IsEmpty then Array.Empty() else List.toArray term.Members),
            Selected = verdict.Selected,
            Frequency = verdict.Frequency,
            Borderline = verdict.Borderline,
            Direction =
                (if coefficients[j] = 0.0 then
                     Nullable()
                 else
                     Nullable(if coefficients[j] > 0.0 then Direction.Positive else Direction.Negative)),
            Contrast = (if term.HasSign then Option.toObj term.Columns[0].Contrast else null),
            AdjustedP = Option.toNullable verdict.AdjustedP,
            PValue = Option.toNullable verdict.PValue,
            EValue = Option.toNullable verdict.EValue,
            W = (w |> Option.fold (fun _ all -> spread all[j]) null),
            KnockoffCorrelation = (scored.Correlations |> Option.fold (fun _ all -> Nullable all[j]) (Nullable()))
        )
            .With(effects[j]))

let private methodUsed (settings: LevelSettings) (regression: Regression) (fitted: Fitted) : MethodUsed =
    let plan, stratum = fitted.First, regression.Data.Stratum
    let isDirect, isPlain = isNull plan.Method.Generator, fitted.Rule = Rule.TTest

    MethodUsed(
        (if isDirect || isPlain then null else plan.Method.Generator.Info.Name),
        (if isPlain then MethodUsed.TTest else plan.Method.Selector.Info.Name),
        plan.Draws,
        (if plan.IsRobust then ErrorModel.Robust else ErrorModel.Independent),
        Option.toNullable stratum.Weighting,
        plan.IsFallback,
        Option.toObj (GuaranteeWording.reason settings regression plan),
        Rule =
            (if isDirect then
                 Nullable()
             else
                 Nullable(if Fits.byPValues fitted.Rule then fitted.Rule else settings.Control.RuleForDraws)),
        RobustBy = (if plan.IsRobust then List.toArray stratum.Independent else [||])
    )

/// An impasse is worth a warning unless the level simply has nothing on offer.
let isAlarming (why: Impasse) : bool =
    not (why.IsNoPredictor || why.IsAllLeftOut)

/// The doubts are clauses on what the pipeline ignores.
let level
    (context: RunContext)
    (settings: LevelSettings)
    (doubts: string list)
    (estimation: Estimation)
    (found: AtLevel<Selection>)
    : LevelResult =
    let stratum, regression = found.Stratum, estimation.Regression.Value
    let leftOut = [| for name, why in found.LeftOut -> LeftOut(name, ObstacleWording.omission stratum why) |]

    let warnings (more: Finding list) =
        FindingWording.sentences stratum (found.Findings @ more) |> List.toArray

    match found.Value with
    | Error why ->
        LevelResult(
            Name = stratum.Level,
            Variables = [||],
            Rows = stratum.Rows,
            Control = settings.Control,
            WhyEmpty = ObstacleWording.impasse stratum why,
            LeftOut = leftOut,
            Warnings =
                warnings
                    [
                        if isAlarming why then
                            Finding.Stuck why
                    ]
        )
    | Ok selection ->
        let fitted = selection.Scored.Fitted
        let record = fitted.First.Record

        let ofFit =
            (record |> Option.fold (fun _ -> Estimator.findings) [])
            @ match fitted.First.Form with
              | Form.Sparse fit -> Diagnose.ofWide selection fit selection.Scored.Entrants.Value
              | _ -> []

        let claims = Guarantee.claims (doubts @ List.choose FindingWording.doubt (found.Findings @ ofFit)) selection
        let parts = [| for claim in claims -> GuaranteeWording.claim stratum claim |]

        LevelResult(
            Name = stratum.Level,
            Variables = variables context.Explain selection,
            Rows = stratum.Rows,
            Method = methodUsed settings regression fitted,
            Fit = Option.toObj record,
            Control = settings.Control,
            Threshold =
                (match selection.Hurdle with
                 | Hurdle.Frequency(_, shown) -> Nullable shown
                 | _ -> Nullable()),
            EValueThreshold =
                (match selection.Hurdle with
                 | Hurdle.EValue cutOff -> Option.toNullable cutOff
                 | _ -> Nullable()),
            Guarantee = String.Join(" ", parts),
            GuaranteeParts = parts,
            InDoubt = (claims |> List.exists _.IsDoubted),
            Contextual = stratum.Contextual,
            WhyEmpty =
                (if selection.Verdicts |> Array.exists _.Selected then
                     null
                 else
                     GuaranteeWording.whyEmpty selection),
            LeftOut = leftOut,
            Warnings =
                warnings
                    [
                        yield! ofFit
                        if context.Explain && not stratum.IsWide then
                            yield! Diagnose.findings context settings estimation.Data regression fitted
                        yield! selection.Scored.Reports()
                        if claims.Head.IsVacuous && settings.Control.Kind = ControlKind.Pfer then
                            Finding.EmptyBound(settings.Control.Target, fitted.Terms.Length)
                    ]
        )
