namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// One draw of knockoffs.
type internal Draw =
    | Rows of design: Design * knockoffs: float[][] * response: Response
    | Sampled of moments: Moments

/// The third stage: prepares a level's generator once, and gives the function that makes each draw from its own stream.
module internal Generate =
    /// The level's problem, with the variances that robust errors and imputation call for.
    let private corrected (context: RunContext) (plan: Plan) : GramProblem =
        let regression = plan.Regression

        let robust (cautious: bool[]) =
            (cautious, Robust.covariances context regression)
            ||> Array.map2 (fun isCautious block -> if isCautious then Covariance.atLeastModelled block else block)

        let widen (added: Map<string * int, float[][]>) (variable: Variable) (block: Covariance.Block) =
            added.TryFind(variable.Name, variable.Width)
            |> Option.fold (fun old more -> Covariance.add 1.0 more old) block

        match Option.map robust plan.Cautious, plan.ImputationCovariances with
        | None, None -> regression.Problem
        | Some blocks, None -> Covariance.problem regression blocks
        | blocks, Some added ->
            blocks
            |> Option.defaultWith (fun () -> Covariance.modelled regression)
            |> Array.map2 (widen added) regression.Variables
            |> Covariance.problem regression

    let private sampled (context: RunContext) (calls: PluginCalls) (plan: Plan) (generator: IFixedXGenerator) =
        let regression = plan.Regression

        let noise =
            match plan.Cautious with
            | Some _ -> MomentForm.Known regression.ResidualVariance
            | None -> MomentForm.Estimated(regression.ResidualSquares, regression.Freedom)

        let canonical = MomentForm.canonical regression.Variables (corrected context plan)
        let gram = canonical.Problem.Gram
        let s = calls.Call(context.Key.With "prepare", fun call -> generator.SolveS(gram, call))

        let isFeasible =
            Array.min (calls.Finite(s, gram.Length, "values of S")) > 0.0 && SMatrix.Slack(gram, s).IsFullRank

        calls.Require(isFeasible, "returned an S for which S or 2G − S is not positive definite")
        let sample = MomentForm.sampler canonical noise s
        fun (key: StreamKey) -> Sampled(sample (key.Open()))

    let private rows (context: RunContext) (calls: PluginCalls) (plan: Plan) =
        let views = RowForm.views plan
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

        fun (key: StreamKey) ->
            let knockoffs = calls.Sized(calls.Call(key, sampler.Draw), design.Columns.Length, "columns")
            Rows(views.ForSelector, Array.map convert knockoffs, views.Response)

    let prepare (context: RunContext) (calls: PluginCalls) (plan: Plan) : StreamKey -> Draw =
        match plan.Method.Generator with
        | :? IFixedXGenerator as generator when plan.Method.SamplesMoments -> sampled context calls plan generator
        | _ -> rows context calls plan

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
