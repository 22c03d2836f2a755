namespace KnockoffPipeline.Core

open System.Threading
open System.Threading.Tasks
open KnockoffPipeline.Abstractions

/// What the selector made of a level's draws.
type internal Scores =
    {
        /// For each draw, a W for each variable. A direct selector gives one row, of 1 for selected and 0 for not.
        W: float[][]
        /// Each variable's mean correlation with its knockoff, if the run explains itself.
        Correlations: float[] option
        Warnings: string list
    }

/// The fourth stage: scores each variable against its knockoff, in all draws.
module internal Select =
    /// The knockoffs' quality is steady from draw to draw, so only the first few are measured.
    let private measuredDraws = 8

    let private score (selector: ISelector) (draw: Draw) (call: PluginContext) : float[] =
        match selector, draw with
        | (:? IMomentSelector as scorer), Sampled moments -> scorer.Score(moments, call)
        | (:? IMomentSelector as scorer), Rows(design, knockoffs, response) ->
            scorer.Score(MomentForm.ofRows design knockoffs response, call)
        | (:? IRowSelector as scorer), Rows(design, knockoffs, response) ->
            scorer.Score(design, knockoffs, response, call)
        | _ -> invalidArg (nameof selector) "It scores neither rows nor moments."

    let private direct (context: RunContext) (calls: PluginCalls) (plan: Plan) (selector: IDirectSelector) : Scores =
        let views = RowForm.views plan
        let chosen = calls.Call(context.Key, fun call -> selector.Choose(views.ForSelector, views.Response, call))
        let verdicts = calls.Sized(chosen, plan.Regression.Variables.Length, "verdicts")

        {
            W = [| verdicts |> Array.map (fun isChosen -> if isChosen then 1.0 else 0.0) |]
            Correlations = None
            Warnings = calls.Warnings
        }

    let private overDraws (context: RunContext) (calls: PluginCalls) (plan: Plan) : Scores =
        let level, variables = plan.Regression.Data.Level, plan.Regression.Variables
        let generatorCalls = PluginCalls(context, level, plan.Method.Generator, plan.Method.GeneratorOptions)
        let generate = Generate.prepare context generatorCalls plan
        let w = Array.zeroCreate plan.Draws
        let measured = Array.zeroCreate (if context.Explain then min measuredDraws w.Length else 0)
        let finished = ref 0

        let one (index: int) =
            let key = context.Key.With(int64 index)
            let draw = generate (key.With 0L)

            w[index] <-
                calls.Finite(calls.Call(key.With 1L, score plan.Method.Selector draw), variables.Length, "scores")

            if index < measured.Length then
                measured[index] <- Generate.correlations variables draw

            context.Progress.Invoke(Words.level level, Interlocked.Increment &finished.contents, w.Length)

        Parallel.For(0, w.Length, context.Parallel, one) |> ignore

        {
            W = w
            Correlations =
                if context.Explain then
                    Some(Array.transpose measured |> Array.map Array.average)
                else
                    None
            Warnings = generatorCalls.Warnings @ calls.Warnings
        }

    let run (context: RunContext) (plan: Plan) : Scores =
        let calls = PluginCalls(context, plan.Regression.Data.Level, plan.Method.Selector, plan.Method.SelectorOptions)

        match plan.Method.Selector with
        | :? IDirectSelector as selector -> direct context calls plan selector
        | _ -> overDraws context calls plan
