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
    /// The calibrated rule draws knockoffs only to show frequencies and W.
    let private drawsToShow = 201

    /// An estimator gives each stratum the model's own fit, with whatever it has to say. It is asked only for strata that
    /// have a choice of method.
    let private estimator
        (context: RunContext)
        (decomposed: Decomposed)
        (strata: Lazy<Settled> list)
        : Lazy<Result<Fit, Impasse> * Finding list> list =
        match decomposed.Data.Family with
        | Family.Gaussian ->
            [ for stratum in strata -> lazy (Ok(LeastSquares.fit context stratum.Value.Regression), []) ]
        | _ -> Likelihood.fit context decomposed.Data strata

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

            before @ [ lazy (Screen.run data |> prune |> Choices.settle (settingsFor before.Length)) ]

        let settled = List.fold settle [] decomposed.Strata
        let models = estimator context decomposed settled

        let plan (place: int) (choice: Choice) (model: Fit) =
            let settings = settingsFor place

            let compared =
                if model.Stratum.Contextual && model.Terms |> Array.exists _.IsMean then
                    fst models[Strata.innerOf decomposed place].Value
                    |> Result.map (fun inner -> Contextual.apply inner model)
                else
                    Ok model

            compared
            |> Result.map (fun fit ->
                {
                    Fit = if choice.IsRobust then Robust.apply settings.Errors choice.Rule fit else fit
                    Method = choice.Method
                    IsFallback = choice.IsFallback
                    Draws =
                        if choice.Rule = Rule.TTest then
                            0
                        elif settings.Draws.HasValue && not (isNull choice.Method.Generator) then
                            settings.Draws.Value
                        elif choice.Rule = Rule.Calibrated then
                            drawsToShow
                        else
                            choice.Method.DefaultDraws
                })

        let level (place: int) (found: Settled) : AtLevel<Plan> =
            let data = found.Regression.Data

            let value, findings =
                match found.Choice with
                | Error why -> Error why, []
                | Ok choice -> Result.bind (plan place choice) (fst models[place].Value), snd models[place].Value

            {
                Stratum = data.Stratum
                Value = value
                LeftOut = data.LeftOut
                Findings = data.Findings @ findings
            }

        settled |> List.mapi (fun place found -> found, lazy (level place found.Value))

    /// So that the order of the columns cannot matter to the random draws.
    let private byName (plan: Plan) : Plan =
        let order =
            Array.init plan.Fit.Terms.Length id
            |> Array.sortWith (fun a b -> System.String.CompareOrdinal(plan.Fit.Terms[a].Name, plan.Fit.Terms[b].Name))

        { plan with Fit = Fits.pick order plan.Fit }

    let private combine (imputations: int) (rule: Rule) (all: AtLevel<Plan> list) : AtLevel<Fitted> =
        let first, plans = all.Head, all |> List.map (_.Value >> Result.toOption)
        let fits = plans |> List.choose id |> List.map _.Fit

        let fitted (terms: Term[]) (each: Plan option list) =
            { Rule = rule; Terms = terms; Plans = each; Imputations = imputations }

        let judged (plan: Plan) =
            fitted plan.Fit.Terms [ Some(if rule = Rule.Calibrated then byName plan else plan) ]

        match first.Value with
        | Ok plan when imputations > 0 && Fits.byPValues rule ->
            let pooled = if fits.Length = all.Length then Rubin.pool fits else None
            let kept = pooled |> Option.fold (fun _ fit -> Array.map (fun (term: Term) -> term.Name) fit.Terms) [||]

            let lost =
                [
                    for term in plan.Fit.Terms do
                        if not (Array.contains term.Name kept) then
                            term.Name, Omission.UnevenlyImputed
                ]

            {
                Stratum = first.Stratum
                Value =
                    pooled |> Option.fold (fun _ fit -> Ok(judged { plan with Fit = fit })) (Error Impasse.AllLeftOut)
                LeftOut = first.LeftOut @ lost
                Findings = first.Findings @ List.map Finding.LeftOut lost
            }
        | Ok _ when imputations > 0 ->
            let widen = Rubin.widen fits

            let allow (plan: Plan) =
                if plan.Method.SamplesMoments then { plan with Fit = widen plan.Fit } else plan

            first.Map(fun plan -> fitted plan.Fit.Terms (List.map (Option.map allow) plans))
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
