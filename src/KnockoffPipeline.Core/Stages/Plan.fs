namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// How a level is to be analysed.
type internal Plan =
    {
        Regression: Regression
        Settings: LevelSettings
        Method: Method
        IsFallback: bool
        /// Under robust errors, for each variable, whether it takes the larger of the jackknife's and the model's variance.
        Cautious: bool[] option
        /// With imputed data, what they add to the covariance of each variable, by its name and width.
        ImputationCovariances: Map<string * int, float[][]> option
    }

    member this.Draws: int =
        if this.Settings.Draws.HasValue && not (isNull this.Method.Generator) then
            this.Settings.Draws.Value
        else
            this.Method.DefaultDraws

    /// Only undivided data keep a response of 0 and 1.
    member this.ResponseKind: ResponseKind =
        let data = this.Regression.Data

        if data.BinaryOutcome && data.Level = Level.Pooled then
            ResponseKind.Binary
        else
            ResponseKind.Numeric

    /// Whether generators get the columns as the user gave them, categories and all.
    member this.KeepsColumns: bool =
        not (
            this.Method.Generator :? IFixedXGenerator || this.Regression.Data.Centred || this.Regression.FixedCount > 1
        )

/// A level at which nothing can be selected, with the reason as a sentence.
type internal Impasse = { Regression: Regression; Why: string; IsAlarming: bool }

/// Chooses the method and the error model that a level's data allow, before any draw.
module internal Plan =
    /// Cross-validation and a model of the predictors need at least this many rows.
    let private fewestRows = 10

    /// The usual fallback's time grows steeply with the columns, since every draw fits a regression of each.
    let private widestForFallback = 200

    /// A predictor that varies in fewer clusters has no usable jackknife variance.
    let fewestClusters: int = 5

    let rowsOf (data: LevelData) : string =
        Words.count data.Rows (if data.Level = Level.Between then "cluster" else "row")

    let private perfectFit (regression: Regression) (estimates: float[]) : string =
        let problem = regression.Problem

        let matters (variable: Variable) =
            Array.init variable.Width ((+) variable.Start)
            |> Array.exists (fun j -> pown estimates[j] 2 * problem.Gram[j][j] > 1e-6 * problem.ResponseSquares)

        "The response is an exact function of "
        + Words.names (regression.Variables |> Array.filter matters |> Array.map _.Name)
        + ", so there is no noise to judge anything against. Exclude whatever is derived from the response."

    let private impasse (regression: Regression) : Impasse option =
        let data, problem = regression.Data, regression.Problem
        let total = Array.last (Array.last regression.Rows.Gram)

        let stop isAlarming why =
            Some { Regression = regression; Why = why; IsAlarming = isAlarming }

        match data.Level, regression.Estimates with
        | level, _ when level = Level.Between && data.Rows = 1 -> stop true "There is only one cluster."
        | level, _ when level = Level.Within && Robust.units data = 0 ->
            stop true "Every cluster has a single row. Check the cluster column."
        | _ when data.Terms.Length = 0 && not data.LeftOut.IsEmpty -> stop false "Every predictor had to be left out."
        | level, _ when level = Level.Within && data.Terms.Length = 0 ->
            stop false "No predictor varies within clusters."
        | _ when data.Terms.Length = 0 -> stop false "No predictor is offered at this level."
        | level, _ when level = Level.Within && not data.HasResponse ->
            stop true "The response does not vary within clusters."
        | _ when not data.HasResponse -> stop true "The response has the same mean in every cluster."
        | _ when problem.ResponseSquares <= Cholesky.AliasTolerance * total ->
            stop true "The adjustment columns determine the response exactly."
        | _, Some estimates when regression.ResidualSquares <= Cholesky.AliasTolerance * problem.ResponseSquares ->
            stop true (perfectFit regression estimates)
        | _ -> None

    let private wantsRobust (settings: LevelSettings) (data: LevelData) : bool =
        match settings.Errors with
        | ErrorModel.Auto -> (data.Clusters.IsSome || data.BinaryOutcome) && Robust.units data > 1
        | errors -> errors = ErrorModel.Robust

    /// Why fixed-X knockoffs cannot be made, as a clause.
    let shortage (regression: Regression) : string =
        Words.fill
            "{0} leave {1} degrees of freedom, and fixed-X knockoffs for {2} need at least {3}"
            [
                rowsOf regression.Data
                regression.Freedom
                Words.count regression.Width "column"
                2 * regression.Width + 1
            ]

    let private refuse (regression: Regression) (sentence: string) : 'T =
        raise (InputException(Words.atLevel regression.Data.Level sentence))

    /// Refuses a plugin that does not take this level's kinds of variable or response, and names those that do.
    let private checkKinds (context: RunContext) (plan: Plan) : unit =
        let variables = if plan.KeepsColumns then plan.Regression.Variables else [||]

        let objection (plugin: IPlugin) =
            let unfit =
                variables |> Array.filter (fun variable -> not (Seq.contains variable.Kind plugin.Info.VariableKinds))

            if unfit.Length > 0 then
                Some(
                    "does not take "
                    + unfit[0].Kind.ToString().ToLowerInvariant()
                    + " variables such as '"
                    + unfit[0].Name
                    + "'"
                )
            elif plugin :? ISelector && not (Seq.contains plan.ResponseKind plugin.Info.ResponseKinds) then
                Some("does not take a " + plan.ResponseKind.ToString().ToLowerInvariant() + " response")
            else
                None

        for plugin in Array.filter (isNull >> not) [| plan.Method.Generator :> IPlugin; plan.Method.Selector |] do
            for problem in Option.toArray (objection plugin) do
                let fitting =
                    context.Available
                    |> Array.filter (fun other ->
                        (other :? ISelector) = (plugin :? ISelector) && (objection other).IsNone)
                    |> Array.map _.Info.Name

                refuse
                    plan.Regression
                    ("'" + plugin.Info.Name + "' " + problem + ". These do: " + String.Join(", ", fitting) + ".")

    /// Moves the terms that vary in too few clusters among the adjustment columns: still in the model, but not judged.
    let private setAside (context: RunContext) (spreads: Robust.Spread[]) (regression: Regression) : Regression option =
        let data = regression.Data
        let least = min fewestClusters (Robust.units data)
        let weak, rest = Array.zip data.Terms spreads |> Array.partition (fun (_, spread) -> spread.Support < least)
        let noun = Robust.unitName data

        let leftOut =
            [
                for term, spread in weak ->
                    LeftOut(
                        term.Name,
                        "varies in only "
                        + Words.count spread.Support noun
                        + ", too few to judge it; it stays in the model"
                    )
            ]

        if weak.Length = 0 then
            None
        else
            let screened =
                Screen.run
                    context
                    { data with
                        Terms = Array.map fst rest
                        Adjust = Array.append data.Adjust (weak |> Array.collect (fst >> data.ColumnsOf))
                        LeftOut = data.LeftOut @ leftOut
                    }

            let warnings =
                [ for item in leftOut -> Words.atLevel data.Level ("'" + item.Name + "' " + item.Reason + ".") ]

            Some { screened with Warnings = regression.Warnings @ warnings @ screened.Warnings }

    /// A factor's many variances are each noisy, so a factor is always cautious.
    let private cautious (settings: LevelSettings) (regression: Regression) (spreads: Robust.Spread[]) : bool[] =
        let units = float (Robust.units regression.Data)
        let enough = float Robust.enoughClusters
        let least = if settings.Errors = ErrorModel.Auto then enough else min enough (units / 2.0)

        (regression.Variables, spreads)
        ||> Array.map2 (fun variable spread -> variable.Width > 1 || spread.Effective < least)

    /// The first choice if the rows suffice for it, or else a fallback.
    let private choose (settings: LevelSettings) (regression: Regression) : Plan =
        let isShort = settings.Method.Generator :? IFixedXGenerator && regression.ResidualFreedom <= regression.Width

        if isShort && isNull settings.Fallback then
            refuse regression (shortage regression + ". Use fewer predictors, or 'generator: auto'.")

        {
            Regression = regression
            Settings = settings
            Method =
                if not isShort then settings.Method
                elif regression.Width > widestForFallback then settings.WideFallback
                else settings.Fallback
            IsFallback = isShort
            Cautious = None
            ImputationCovariances = None
        }

    let private hasTooFewRows (plan: Plan) : bool =
        let isExact = plan.Method.Generator :? IFixedXGenerator
        not isExact && min plan.Regression.Data.Rows (plan.Regression.Freedom + 1) < fewestRows

    [<TailCall>]
    let rec make (context: RunContext) (settings: LevelSettings) (regression: Regression) : Result<Plan, Impasse> =
        let data = regression.Data

        let accept (plan: Plan) =
            checkKinds context plan
            Ok plan

        match impasse regression with
        | Some found -> Error found
        | None ->
            match choose settings regression with
            | plan when hasTooFewRows plan ->
                let why =
                    Words.fill
                        "With {0} for {1}, there is too little data."
                        [ rowsOf data; Words.count regression.Width "column" ]

                Error { Regression = regression; Why = why; IsAlarming = true }
            | plan when plan.Method.SamplesMoments && wantsRobust settings data ->
                if Robust.units data < 2 then
                    refuse regression "robust errors need at least two clusters of two rows. Use 'errors: auto'."

                let spreads = Robust.spreads context regression

                match setAside context spreads regression with
                | Some reduced -> make context settings reduced
                | None -> accept { plan with Cautious = Some(cautious settings regression spreads) }
            | plan -> accept plan
