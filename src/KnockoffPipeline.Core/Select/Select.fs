namespace KnockoffPipeline.Core

open System.Threading
open System.Threading.Tasks
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model

/// What the selector made of a level's draws. Any target can be applied to it.
type internal Scored =
    {
        Fitted: Fitted
        /// For each draw of each plan in turn, a W for each term. A direct selector gives 1 for selected and 0 for not.
        /// There are none under the t-test, nor under the calibrated rule unless the run explains itself.
        W: float[][]
        /// Each term's mean correlation with its knockoff, if the run explains itself.
        Correlations: float[] option
        /// Under the calibrated rule, in the order of the plan's terms.
        Budgets: Budgets option
        /// At a wide level, one for each term.
        Entrants: Entrant[] option
        /// What the plugins have reported so far.
        Reports: unit -> Finding list
    }

/// The fifth stage: scores each variable against its knockoff.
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

    let private unscored (fitted: Fitted) : Scored =
        {
            Fitted = fitted
            W = [||]
            Correlations = None
            Budgets = None
            Entrants = None
            Reports = fun () -> []
        }

    let private direct
        (fitted: Fitted)
        (calls: PluginCalls)
        (supply: Supply)
        (selector: IDirectSelector)
        (rows: FitRows)
        : Scored =
        let views = RowForm.views supply.Plan rows

        let chosen =
            calls.Call(supply.Context.Key, fun call -> selector.Choose(views.ForSelector, views.Response, call))

        let verdicts =
            calls.Sized(chosen, rows.Variables.Length, "verdicts")
            |> Array.map (fun isChosen -> if isChosen then 1.0 else 0.0)

        { unscored fitted with
            W = [| Fits.aligner fitted.Terms supply.Plan verdicts |]
            Reports = calls.Reports
        }

    let private overDraws (fitted: Fitted) (calls: PluginCalls) (supply: Supply) : Scored =
        let context, plan, knockoffs = supply.Context, supply.Plan, supply.Prepare()
        let level, align, generatorCalls = plan.Stratum.Level.Name, Fits.aligner fitted.Terms plan, knockoffs.Calls

        let scores (key: KnockoffPipeline.Numerics.StreamKey) (draw: Draw) =
            calls.Finite(calls.Call(key, score supply.Plan.Method.Selector draw), plan.Variables.Length, "scores")

        let w = Array.zeroCreate (if knockoffs.Nulls.IsNone || context.Explain then supply.Plan.Draws else 0)
        let measured = Array.zeroCreate (if context.Explain then min measuredDraws w.Length else 0)
        let finished = ref 0

        let one (index: int) =
            let key = context.Key.With(int64 index)
            let draw = knockoffs.Draw(key.With 0L)
            w[index] <- align (scores (key.With 1L) draw)

            if index < measured.Length then
                measured[index] <- Generate.correlations plan.Variables draw

            context.Progress.Invoke(level, Interlocked.Increment &finished.contents, w.Length)

        Parallel.For(0, w.Length, context.Parallel, one) |> ignore

        {
            Fitted = fitted
            W = w
            Correlations =
                if context.Explain then
                    Some(Array.transpose measured |> Array.map Array.average |> align)
                else
                    None
            Budgets =
                knockoffs.Nulls
                |> Option.map (fun nulls ->
                    Budgets(context, level, nulls, supply.Plan.Method.Selector, fun key -> Sampled >> scores key))
            Entrants = None
            Reports = fun () -> generatorCalls.Reports() @ calls.Reports()
        }

    let private ofSupply (fitted: Fitted) (supply: Supply) : Scored =
        let method = supply.Plan.Method
        let calls = PluginCalls(supply.Context, supply.Plan.Stratum.Level, method.Selector, method.SelectorOptions)

        match method.Selector, supply.Plan.Form with
        | _ when fitted.Rule = Rule.TTest -> unscored fitted
        | :? IDirectSelector as selector, Form.Rows rows -> direct fitted calls supply selector rows
        | _ -> overDraws fitted calls supply

    /// Each completed data set counts equally, even if it fell back on a method with fewer draws. A term that it had to
    /// leave out counts as not selected there.
    let private ofDraws (generated: Generated) : Scored =
        let fitted = generated.Fitted
        let each = generated.Supplies |> List.map (Option.map (ofSupply fitted))
        let first = each.Head.Value

        let draws (scored: Scored option) =
            let w = scored |> Option.fold (fun _ found -> found.W) [| Array.zeroCreate fitted.Terms.Length |]
            Array.init first.W.Length (fun draw -> w[draw % w.Length])

        { first with
            W = each |> List.map draws |> Array.concat
            Reports = fun () -> each |> List.choose id |> List.collect (fun scored -> scored.Reports()) |> List.distinct
        }

    let run (generated: Generated) : Scored =
        if generated.Fitted.First.Form.IsSparse then
            let entrants, reports = Contests.run generated

            { unscored generated.Fitted with
                Correlations = Some [| for own in entrants -> 1.0 - own.Spread * own.Spread |]
                Entrants = Some entrants
                Reports = reports
            }
        else
            ofDraws generated
