namespace KnockoffPipeline.Core

open KnockoffPipeline.Model

/// A level once it is estimated. Nothing is worked out until it is asked for, so one level can be analysed alone.
type internal Estimation =
    {
        Level: Level
        /// The first completed data set, which speaks for all on the design, and its regression.
        Data: Dataset
        Regression: Lazy<Regression>
        Fitted: Lazy<AtLevel<Fitted>>
    }

/// The third stage: from each stratum's data to its fit, with the variances that its design and any imputation call for.
[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Estimate =
    /// The calibrated rule draws knockoffs only to show frequencies and W, so `auto` spares most where each is slow.
    let private drawsToShow (settings: LevelSettings) (columns: int) : int =
        if columns > 500 && not (isNull settings.Fallback) then 31 else 201

    let private ofDataset
        (context: RunContext)
        (settingsFor: int -> LevelSettings)
        (decomposed: Decomposed)
        : (Lazy<Settled> * Lazy<AtLevel<Plan>>) list =
        let settle (before: Lazy<Settled> list) (data: StratumData) =
            let prune regression =
                if data.Stratum.Contextual then
                    Contextual.prune before[Strata.innerOf decomposed before.Length].Value regression
                else
                    regression

            let settings = settingsFor before.Length

            if data.Stratum.IsWide then
                before @ [ lazy (Choices.settleWide context settings decomposed.Data data) ]
            else
                before @ [ lazy (Screen.run data |> prune |> Choices.settle settings) ]

        let settled = List.fold settle [] decomposed.Strata

        let halves =
            settled.Length > 1
            && List.forall (fun place -> (settingsFor place).Rule = Rule.Calibrated) [ 1 .. settled.Length - 1 ]

        let models =
            Levels.fit context (decomposed.Data, halves) [ for found in settled -> lazy found.Value.Regression ]

        let moments (place: int) (choice: Choice) (model: Fit, findings: Finding list) =
            if model.Stratum.Contextual && model.Terms |> Array.exists _.IsMean then
                models[Strata.innerOf decomposed place].Value
                |> Result.map (fun (inner, _) -> Contextual.apply inner model)
            else
                Ok model
            |> Result.map (fun fit ->
                Form.Moments(if choice.IsRobust then Robust.apply (settingsFor place).Errors choice.Rule fit else fit),
                findings)

        let plan (place: int) (regression: Regression) (choice: Choice) =
            let draws = (settingsFor place).Draws

            if choice.Method.IsConditional then
                let fit, findings =
                    WorkingScale.onLink
                        context
                        decomposed
                        (lazy settled.Head.Value.Sparse)
                        settled[place].Value.Sparse.Value

                Ok(Form.Sparse fit, findings)
            elif choice.Method.SamplesMoments then
                Result.bind (moments place choice) models[place].Value
            else
                Ok(Form.Rows(Levels.rows regression), List.map Finding.AtLimit regression.Data.AtLimit)
            |> Result.map (fun (form, findings) ->
                {
                    Form = form
                    Method = choice.Method
                    IsFallback = choice.IsFallback
                    Draws =
                        if choice.Rule = Rule.TTest || choice.Method.IsConditional then 0
                        elif draws.HasValue && not (isNull choice.Method.Generator) then draws.Value
                        elif choice.Rule = Rule.Calibrated then drawsToShow (settingsFor place) regression.Width
                        else choice.Method.DefaultDraws
                },
                findings)

        let level (place: int) (found: Settled) : AtLevel<Plan> =
            let data, planned = found.Regression.Data, Result.bind (plan place found.Regression) found.Choice

            {
                Stratum = data.Stratum
                Value = Result.map fst planned
                LeftOut = data.LeftOut
                Findings = data.Findings @ (planned |> Result.map snd |> Result.defaultValue [])
            }

        settled |> List.mapi (fun place found -> found, lazy (level place found.Value))

    /// So that the order of the columns cannot matter to the random draws.
    let private byName (fit: Fit) : Fit =
        let order =
            Array.init fit.Terms.Length id
            |> Array.sortWith (fun a b -> System.String.CompareOrdinal(fit.Terms[a].Name, fit.Terms[b].Name))

        Fits.pick order fit

    let private change (how: Fit -> Fit) (plan: Plan) : Plan =
        plan.Fit |> Option.fold (fun _ fit -> { plan with Form = Form.Moments(how fit) }) plan

    let private combine (imputations: int) (rule: Rule) (all: AtLevel<Plan> list) : AtLevel<Fitted> =
        let first, plans = all.Head, all |> List.map (_.Value >> Result.toOption)
        let fits = plans |> List.choose (Option.bind _.Fit)
        let record = if fits.IsEmpty then null else FitRecord.Pool [| for fit in fits -> fit.Record |]

        let fitted (terms: Term[]) (each: Plan option list) =
            {
                Rule = rule
                Terms = terms
                Plans = each |> List.map (Option.map (change (fun fit -> { fit with Record = record })))
                Imputations = imputations
            }

        let judged (plan: Plan) =
            fitted plan.Terms [ Some(if rule = Rule.Calibrated then change byName plan else plan) ]

        match first.Value with
        | Ok _ when not fits.IsEmpty && isNull record -> { first.Map judged with Value = Error Impasse.UnevenlyImputed }
        | Ok plan when plan.Form.IsSparse -> first.Map(fun _ -> fitted plan.Terms plans)
        | Ok plan when imputations > 0 && Fits.byPValues rule ->
            let pooled = if fits.Length = all.Length then Rubin.pool fits else None
            let kept = pooled |> Option.fold (fun _ fit -> Array.map (fun (term: Term) -> term.Name) fit.Terms) [||]

            let lost =
                [
                    for term in plan.Terms do
                        if not (Array.contains term.Name kept) then
                            term.Name, Omission.UnevenlyImputed
                ]

            {
                Stratum = first.Stratum
                Value =
                    pooled
                    |> Option.fold
                        (fun _ fit -> Ok(judged { plan with Form = Form.Moments fit }))
                        (Error Impasse.AllLeftOut)
                LeftOut = first.LeftOut @ lost
                Findings = first.Findings @ List.map Finding.LeftOut lost
            }
        | Ok _ when imputations > 0 ->
            first.Map(fun plan -> fitted plan.Terms (List.map (Option.map (change (Rubin.widen fits))) plans))
        | _ -> first.Map judged

    let run
        (context: RunContext)
        (settings: PipelineSettings)
        (isImputed: bool)
        (datasets: Decomposed list)
        : Estimation list =
        let levels = datasets.Head.Strata |> List.map _.Stratum.Level
        let first = ofDataset context (fun place -> settings.For levels[place]) datasets.Head

        let ruleAt (place: int) =
            (fst first[place]).Value.Choice
            |> Result.map _.Rule
            |> Result.defaultValue (settings.For levels[place]).Rule

        // The first completed data set settles the rule for all.
        let later =
            datasets.Tail
            |> List.map (ofDataset context (fun place -> (settings.For levels[place]).Under(ruleAt place)))

        List.transpose (first :: later)
        |> List.mapi (fun place each ->
            {
                Level = levels[place]
                Data = datasets.Head.Data
                Regression = lazy (fst each.Head).Value.Regression
                Fitted =
                    lazy
                        (each
                         |> List.map (fun (_, plan) -> plan.Value)
                         |> combine (if isImputed then datasets.Length else 0) (ruleAt place))
            })
