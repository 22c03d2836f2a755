/// The size of each effect given all candidates, and intervals that allow for its selection.
module internal KnockoffPipeline.Core.Effects

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The ends of an interval for a selected effect. Its error goes to the two sides as its test's did.
let interval (effect: EffectSize) (level: float) : float * float =
    let given = effect.Cutoffs
    let law = SelectedT(effect.Estimate / effect.Se, given.Below, given.Above, given.Freedom)
    effect.Se * law.Solve((1.0 - level) * given.Share), effect.Se * law.Solve(1.0 - (1.0 - level) * (1.0 - given.Share))

/// An effect in its column's own units, corrected if it had cutoffs to reach.
let make (column: Coded) (estimate: float, se: float) (cutoffs: Cutoffs option) : EffectSize =
    let step = column.Units |> Option.fold (fun _ -> snd) 1.0
    let contrast = if step = 1.0 then Option.toObj column.Contrast else null
    let plain = EffectSize(column.Label, contrast, estimate / step, se / step, Cutoffs = Option.toObj cutoffs)

    match cutoffs with
    | None -> plain
    | Some given ->
        let low, high = interval plain 0.95
        let median = plain.Se * SelectedT(estimate / se, given.Below, given.Above, given.Freedom).Solve 0.5

        EffectSize(
            plain.Name,
            contrast,
            plain.Estimate,
            plain.Se,
            Cutoffs = given,
            Corrected = median,
            Low = low,
            High = high
        )

/// The estimate and the variance of each column of a plan's terms, if it has them.
let private moments (plan: Plan) : (string * (float * float)[])[] =
    let named (b: float[]) (covariance: float[][]) =
        plan.Variables
        |> Array.map (fun variable ->
            variable.Name, Fits.columnsOf variable |> Array.map (fun j -> b[j], covariance[j][j]))

    match plan.Form with
    | Form.Moments fit -> named fit.Estimates fit.Covariance.Value
    | Form.Sparse _
    | Form.Rows { Estimates = None } -> [||]
    | Form.Rows rows ->
        let b = rows.Estimates.Value
        let squares = rows.Problem.ResponseSquares - Array.sum (Array.map2 (*) b rows.Problem.Products)
        named b (Fits.scaledInverse (max 0.0 squares / float (rows.Freedom - b.Length)) rows.Problem.Gram)

/// Each term's effects. Under a rule that goes by draws, the completed data sets are pooled here.
let ofSelection (selection: Selection) : EffectSize[][] =
    let fitted = selection.Scored.Fitted
    let all = fitted.Plans |> Seq.choose id |> Seq.collect moments |> Seq.groupBy fst |> dict

    let pooled (each: (float * float)[]) =
        let estimates = Array.map fst each

        // Moments come widened already.
        let variance =
            if fitted.First.Fit.IsSome then
                Array.averageBy snd each
            else
                fst (Rubin.single estimates [| for _, variance in each -> variance, 1.0 |])

        Array.average estimates, sqrt variance

    let ofTerm (term: Term) (verdict: Verdict) =
        match all.TryGetValue term.Name with
        | true, found ->
            found
            |> Seq.map snd
            |> Seq.filter (fun columns -> columns.Length = term.Width)
            |> Array.transpose
            |> Array.mapi (fun k each -> make term.Columns[k] (pooled each) (Array.tryItem k verdict.Cutoffs))
        | _ -> [||]

    let ofEntrant (term: Term) (verdict: Verdict) (own: Entrant) =
        [|
            if own.HasOwn then
                for k in 0 .. term.Width - 1 ->
                    make
                        term.Columns[k]
                        (own.Estimates[k], sqrt (own.Covariance[k][k]))
                        (Array.tryItem k verdict.Cutoffs)
        |]

    match selection.Scored.Entrants with
    | Some entrants -> Array.map3 ofEntrant fitted.Terms selection.Verdicts entrants
    | None -> Array.map2 ofTerm fitted.Terms selection.Verdicts
