namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// One draw of knockoffs.
type internal Draw =
    | Rows of design: Design * knockoffs: float[][] * response: Response
    | Sampled of moments: Moments

/// A generator that is prepared for one fit.
type internal Knockoffs =
    {
        /// Makes a draw from its own stream.
        Draw: StreamKey -> Draw
        /// For the calibrated rule.
        Nulls: NullDraws option
        Calls: PluginCalls
    }

/// One plan of a level, with its own random streams. Its knockoffs may hold rows, so they are made when they are needed.
type internal Supply = { Plan: Plan; Context: RunContext; Prepare: unit -> Knockoffs }

type internal Generated = { Fitted: Fitted; Supplies: Supply option list }

/// The fourth stage: prepares a level's generator for each of its fits.
module internal Generate =
    let private solveS
        (context: RunContext)
        (calls: PluginCalls)
        (generator: IFixedXGenerator)
        (gram: float[][])
        : float[] =
        let s = calls.Call(context.Key.With "prepare", fun call -> generator.SolveS(gram, call))

        let isFeasible =
            Array.min (calls.Finite(s, gram.Length, "values of S")) > 0.0 && SMatrix.Slack(gram, s).IsFullRank

        calls.Require(isFeasible, "returned an S for which S or 2G − S is not positive definite")
        s

    let private sampled
        (context: RunContext)
        (calls: PluginCalls)
        (rule: Rule)
        (fit: Fit)
        (generator: IFixedXGenerator)
        : Knockoffs =
        let found = MomentForm.canonical fit.Variables fit.Problem.Value

        let canonical, scale =
            if rule = Rule.Calibrated then
                MomentForm.standardised fit.Scale found, 1.0
            else
                found, fit.Scale

        let common = MomentForm.common canonical (solveS context calls generator canonical.Problem.Gram)
        let sample = lazy (MomentForm.sampler common fit.Noise scale)

        {
            Draw = fun key -> Sampled(sample.Value(key.Open()))
            Nulls = if rule = Rule.Calibrated then Some(NullDraws common) else None
            Calls = calls
        }

    let private rows (context: RunContext) (calls: PluginCalls) (plan: Plan) (given: FitRows) : Knockoffs =
        let views = RowForm.views plan given
        let design = views.ForGenerator
        let sampler = calls.Call(context.Key.With "prepare", fun call -> plan.Method.Generator.Prepare(design, call))
        calls.Present(sampler, "sampler") |> ignore

        // The conversion is in place, and a generator may have handed back a column of the design itself.
        let convert (column: float[]) =
            let own =
                if Array.exists (LanguagePrimitives.PhysicalEquality column) design.Columns then
                    Array.copy column
                else
                    column

            views.Convert(calls.Finite(own, design.Rows, "rows"))
            own

        let draw (key: StreamKey) =
            let knockoffs = calls.Sized(calls.Call(key, sampler.Draw), design.Columns.Length, "columns")
            Rows(views.ForSelector, Array.map convert knockoffs, views.Response)

        { Draw = draw; Nulls = None; Calls = calls }

    let private prepare (context: RunContext) (rule: Rule) (plan: Plan) () : Knockoffs =
        let calls = PluginCalls(context, plan.Stratum.Level, plan.Method.Generator, plan.Method.GeneratorOptions)

        match plan.Form with
        | Form.Moments fit -> sampled context calls rule fit (plan.Method.Generator :?> IFixedXGenerator)
        | Form.Rows given -> rows context calls plan given
        | Form.Sparse _ -> invalidArg (nameof plan) "A wide level has a model of its columns, and no draws."

    /// For a wide level, the columns that predict every variable, and those that predict each of a run. The plugin's calls too.
    let columnModel (supply: Supply) (design: Design) : float[][] * (int -> int -> float[][][]) * PluginCalls =
        let method, key = supply.Plan.Method, supply.Context.Key
        let calls = PluginCalls(supply.Context, supply.Plan.Stratum.Level, method.Generator, method.GeneratorOptions)

        let model =
            calls.Present(
                calls.Call(
                    key.With "prepare",
                    fun call -> (method.Generator :?> IConditionalGenerator).Model(design, call)
                ),
                "model"
            )

        let whole (columns: float[][]) =
            calls.Present(columns, "columns") |> Array.map (fun column -> calls.Finite(column, design.Rows, "rows"))

        let regressors (first: int) (count: int) =
            calls.Sized(
                calls.Call(key.With(int64 first), fun call -> model.Regressors(first, count, call)),
                count,
                "sets of regressors"
            )
            |> Array.map whole

        whole (calls.Call(key, fun _ -> model.Common)), regressors, calls

    /// Refuses plugins that do not take the level's data. Nothing is drawn yet.
    let run (context: RunContext) (fitted: Fitted) : Generated =
        let supply (imputation: int) (plan: Plan) =
            let progress (step: string) (finished: int) (total: int) =
                let count = fitted.Plans.Length

                let name =
                    if count = 1 then
                        step
                    else
                        Words.fill "imputation {0} of {1}, {2}" [ imputation + 1; count; step ]

                context.Progress.Invoke(name, finished, total)

            let own =
                { context with
                    Key = context.Key.With(plan.Stratum.Level.Name).With(int64 imputation)
                    Progress = System.Action<_, _, _> progress
                }

            Kinds.check context plan
            { Plan = plan; Context = own; Prepare = prepare own fitted.Rule plan }

        { Fitted = fitted; Supplies = fitted.Plans |> List.mapi (supply >> Option.map) }

    /// Each variable's correlation with its knockoff, averaged over a factor's columns.
    let correlations (variables: Variable[]) (draw: Draw) : float[] =
        let ofColumn =
            match draw with
            | Sampled moments -> fun j -> moments.Gram[j][j + moments.Gram.Length / 2]
            | Rows(design, knockoffs, _) -> fun j -> Vectors.Correlation(design.Columns[j], knockoffs[j])

        let result = Array.zeroCreate variables.Length

        for v in 0 .. variables.Length - 1 do
            for j in variables[v].Start .. variables[v].Start + variables[v].Width - 1 do
                result[v] <- result[v] + ofColumn j / float variables[v].Width

        result
