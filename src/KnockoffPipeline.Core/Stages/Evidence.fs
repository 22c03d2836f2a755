namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model

/// What kind of argument stands behind a level's error bound.
type internal Basis =
    | NoKnockoffs
    | NormalErrors
    | ManyClusters of clusters: int
    | ManyRows
    | NormalPredictors
    | ModelOfPredictors

/// A level's draws over all completed data sets, without the data. Any target can be applied to it.
type internal Draws =
    {
        Terms: Term[]
        Method: MethodUsed
        Basis: Basis
        Imputations: int
        /// For each draw of each completed data set in turn, a W for each term.
        W: float[][]
        Coefficients: float[] option
        Correlations: float[] option
    }

/// All that aggregation needs to know of a level.
type internal Evidence =
    {
        Level: Level
        Rows: int
        /// The draws, or why there are none.
        Draws: Result<Draws, string>
        LeftOut: LeftOut list
        /// About the design and the method's assumptions.
        Warnings: string list
        PluginWarnings: string list
    }

module internal Evidence =
    let private basis (plan: Plan) : Basis =
        let data = plan.Regression.Data

        match plan.Method.Generator with
        | null -> NoKnockoffs
        | _ when plan.Cautious.IsSome && data.Level = Level.Pooled && data.Clusters.IsNone -> ManyRows
        | _ when plan.Cautious.IsSome -> ManyClusters(Robust.units data)
        | _ when plan.Method.SamplesMoments -> NormalErrors
        | :? IFixedXGenerator -> NormalPredictors
        | _ -> ModelOfPredictors

    let private methodUsed (plan: Plan) : MethodUsed =
        let regression = plan.Regression

        let reason =
            if plan.IsFallback then
                "Chosen because " + Plan.shortage regression + "."
            elif not (isNull plan.Settings.Fallback) then
                Words.fill
                    "Chosen because {0} are enough for fixed-X knockoffs of {1}."
                    [ Plan.rowsOf regression.Data; Words.count regression.Width "column" ]
            else
                null

        MethodUsed(
            (if isNull plan.Method.Generator then null else plan.Method.Generator.Info.Name),
            plan.Method.Selector.Info.Name,
            plan.Draws,
            (if plan.Cautious.IsSome then ErrorModel.Robust else ErrorModel.Independent),
            (if regression.Data.Level = Level.Between then
                 System.Nullable plan.Settings.Weights
             else
                 System.Nullable()),
            plan.IsFallback,
            reason
        )

    let private describe (regression: Regression) (draws: Result<Draws, string>) (warnings: string list) : Evidence =
        {
            Level = regression.Data.Level
            Rows = regression.Data.Rows
            Draws = draws
            LeftOut = regression.Data.LeftOut
            Warnings = regression.Warnings @ warnings
            PluginWarnings = []
        }

    /// Generates and scores the knockoffs of one completed data set.
    let gather (context: RunContext) (planned: Result<Plan, Impasse>) : Evidence =
        match planned with
        | Error impasse ->
            let warning = Words.atLevel impasse.Regression.Data.Level ("nothing can be selected. " + impasse.Why)
            describe impasse.Regression (Error impasse.Why) (if impasse.IsAlarming then [ warning ] else [])
        | Ok plan ->
            let scores = Select.run context plan

            let draws =
                {
                    Terms = plan.Regression.Data.Terms
                    Method = methodUsed plan
                    Basis = basis plan
                    Imputations = 1
                    W = scores.W
                    Coefficients = if context.Explain then Some(Diagnose.coefficients plan.Regression) else None
                    Correlations = scores.Correlations
                }

            let warnings = if context.Explain then Diagnose.warnings context plan else []
            { describe plan.Regression (Ok draws) warnings with PluginWarnings = scores.Warnings }

    /// Adds the draws of a further imputation. A term that it had to leave out counts as not selected there.
    let private append (sofar: Draws) (next: Result<Draws, string>) : Draws =
        let terms = next |> Result.map _.Terms |> Result.defaultValue [||]

        let places =
            sofar.Terms |> Array.map (fun term -> terms |> Array.tryFindIndex (fun other -> other.Name = term.Name))

        let align (values: float[]) =
            places |> Array.map (Option.fold (fun _ place -> values[place]) 0.0)

        let w = next |> Result.map _.W |> Result.defaultValue [| [||] |]
        let more = next |> Result.toOption |> Option.bind _.Coefficients |> Option.map align

        { sofar with
            Imputations = sofar.Imputations + 1
            // Each imputation counts equally, even if it fell back on a method with fewer draws.
            W = Array.append sofar.W (Array.init sofar.Method.Draws (fun draw -> align w[draw % w.Length]))
            Coefficients = Option.map2 (Array.map2 (+)) sofar.Coefficients more |> Option.orElse sofar.Coefficients
        }

    /// Pools one level over the completed data sets. The first speaks for all on the design.
    let pool (imputations: Evidence list) : Evidence =
        let first, rest = imputations.Head, imputations.Tail

        { first with
            Draws = first.Draws |> Result.map (fun draws -> rest |> List.map _.Draws |> List.fold append draws)
            PluginWarnings = imputations |> List.collect _.PluginWarnings |> List.distinct
        }
