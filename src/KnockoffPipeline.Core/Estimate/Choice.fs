namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// How a level is to be analysed.
type internal Choice = { Method: Method; Rule: Rule; IsFallback: bool; IsRobust: bool }

/// A regression with only the terms that can be judged, and how they will be.
/// That of a wide level has only its adjusters, and the candidates are in its own fit.
type internal Settled = { Regression: Regression; Choice: Result<Choice, Impasse>; Sparse: SparseFit option }

/// Chooses the method and the error model that a level's data allow, before any fit or draw.
module internal Choices =
    /// Cross-validation and a model of the predictors need at least this many rows.
    let private fewestRows = 10

    /// The usual fallback's time grows steeply with the columns, since every draw fits a regression of each.
    let private widestForFallback = 200

    let private perfectFit (regression: Regression) (estimates: float[]) : Impasse =
        let problem = regression.Problem

        let matters (variable: Variable) =
            Fits.columnsOf variable
            |> Array.exists (fun j -> pown estimates[j] 2 * problem.Gram[j][j] > 1e-6 * problem.ResponseSquares)

        Impasse.PerfectFit [ for variable in Array.filter matters regression.Variables -> variable.Name ]

    let private impasse (regression: Regression) : Impasse option =
        let data, problem = regression.Data, regression.Problem
        let total = Array.last (Array.last data.Sums.Value.Gram)

        match regression.Estimates with
        | _ when data.Partition.IsSome && data.Stratum.Rows = 1 -> Some(Impasse.OneUnit data.Stratum.Unit)
        | _ when data.Stratum.Units = 0 -> Some Impasse.SingleRows
        | _ when data.Terms.Length = 0 -> Some(if data.LeftOut.IsEmpty then Impasse.NoPredictor else Impasse.AllLeftOut)
        | _ when (Families.rules data.Stratum.Family).IsTime -> None
        | _ when not data.HasResponse -> Some Impasse.ConstantResponse
        | _ when problem.ResponseSquares <= Cholesky.AliasTolerance * total -> Some Impasse.AdjustersDetermineResponse
        | Some estimates when regression.ResidualSquares <= Cholesky.AliasTolerance * problem.ResponseSquares ->
            Some(perfectFit regression estimates)
        | _ -> None

    let private wantsRobust (settings: LevelSettings) (rule: Rule) (stratum: Stratum) : bool =
        match settings.Errors with
        | ErrorModel.Auto when stratum.IsSampled || stratum.IsJoint -> true
        | ErrorModel.Auto -> (Fits.byPValues rule || stratum.IsClustered || stratum.BinaryOutcome) && stratum.Units > 1
        | errors -> errors = ErrorModel.Robust

    let private refuse (stratum: Stratum) (sentence: string) : 'T =
        raise (InputException(Words.atLevel stratum.Level sentence))

    /// The first choice if the rows suffice for it, or else a fallback. P-values need no room for knockoffs in the rows.
    let private choose (settings: LevelSettings) (regression: Regression) : Choice =
        let stratum = regression.Data.Stratum
        let isShort = settings.Method.Generator :? IFixedXGenerator && regression.ResidualFreedom <= regression.Width
        let fallsBack = isShort && stratum.AllowsRows && not (isNull settings.Fallback) && isNull settings.Conditional

        if isShort && not (fallsBack || Fits.byPValues settings.Rule) then
            Words.shortage stratum.Rows stratum.Unit regression.Freedom regression.Width
            + ". Use fewer predictors, or "
            + (if stratum.AllowsRows then "'generator: auto'." else "'rule: calibrated'.")
            |> refuse stratum

        let method, rule =
            if not fallsBack then
                settings.Method, settings.Rule
            elif regression.Width > widestForFallback then
                settings.WideFallback, settings.Control.RuleForDraws
            else
                settings.Fallback, settings.Control.RuleForDraws

        {
            Method = method
            Rule = rule
            IsFallback = fallsBack
            IsRobust = method.SamplesMoments && wantsRobust settings rule stratum
        }

    let private hasTooFewRows (choice: Choice) (regression: Regression) : bool =
        match choice.Method.Generator with
        | :? IFixedXGenerator -> regression.ResidualFreedom < 1
        | _ -> min regression.Data.Stratum.Rows (regression.Freedom + 1) < fewestRows

    [<TailCall>]
    let rec settle (settings: LevelSettings) (regression: Regression) : Settled =
        let stratum = regression.Data.Stratum

        let settled choice =
            { Regression = regression; Choice = choice; Sparse = None }

        match impasse regression with
        | Some found -> settled (Error found)
        | None ->
            match choose settings regression with
            | choice when hasTooFewRows choice regression -> settled (Error(Impasse.TooLittleData regression.Width))
            | choice when choice.IsRobust ->
                if stratum.Units < 2 then
                    refuse stratum "robust errors need at least two clusters of two rows. Use 'errors: auto'."

                match Support.weak regression with
                | [] -> settled (Ok choice)
                | weak -> settle settings (Screen.setAside weak regression)
            | choice -> settled (Ok choice)

    let settleWide (context: RunContext) (settings: LevelSettings) (dataset: Dataset) (data: StratumData) : Settled =
        let regression, stratum = Screen.run (Strata.narrow data), data.Stratum

        let fit, leftOut =
            if stratum.Units = 0 then
                Error Impasse.SingleRows, []
            elif regression.Freedom < Wide.leastFreedom || stratum.Units < 3 then
                Error(Impasse.TooLittleData(data.Terms |> Array.sumBy _.Width)), []
            else
                Sparse.fit context data regression.Freedom

        let findings =
            [
                yield! List.map Finding.LeftOut leftOut
                yield! List.map Finding.AtLimit data.AtLimit
                if Sparse.areBunched dataset data then
                    Finding.Strained Strain.Bunched
            ]

        let method = if settings.Method.IsConditional then settings.Method else settings.Conditional

        {
            Regression =
                { regression with
                    Data =
                        { regression.Data with
                            LeftOut = data.LeftOut @ leftOut
                            Findings = data.Findings @ findings
                        }
                }
            Choice =
                fit
                |> Result.map (fun _ ->
                    { Method = method; Rule = Rule.Calibrated; IsFallback = false; IsRobust = true })
            Sparse = Result.toOption fit
        }
