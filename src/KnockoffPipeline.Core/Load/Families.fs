namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// All that the stages know of a family.
type internal FamilyRules =
    {
        /// None for the linear model.
        Likelihood: LikelihoodKind option
        /// Whether a response of two values is coded 0 and 1. Otherwise it keeps its own units.
        CodesTwoValues: bool
        /// Whether the response is a time, which says nothing without its event.
        IsTime: bool
        /// Whether the response's numbers only stand for ordered categories.
        IsRanked: bool
        /// The column and the value that mark an event.
        Event: Table -> (Column * float) option
        /// From the response and any column of events or of trials to the rows that limit what a model can learn, and their name.
        Informative: float[] -> float[] option -> int
        Counted: int -> string
        /// The response on the scales on which predictors act on it, as further covariates for imputation.
        Covariates: Table -> float[] list
        /// What a guarantee assumes.
        Assumption: string
    }

module internal Families =
    let private positive (values: float[]) : int =
        values |> Array.sumBy (fun value -> if value > 0.0 then 1 else 0)

    let private gaussian =
        {
            Likelihood = None
            CodesTwoValues = false
            IsTime = false
            IsRanked = false
            Event = fun _ -> None
            Informative = fun response _ -> response.Length
            Counted = fun rows -> Words.count rows "row"
            Covariates = fun _ -> []
            Assumption = "the model is linear"
        }

    let private ordinal =
        { gaussian with
            Likelihood = Some LikelihoodKind.Logit
            CodesTwoValues = true
            IsRanked = true
            Informative =
                fun response _ -> response.Length - (response |> Array.countBy id |> Array.map snd |> Array.max)
            Counted = fun rows -> Words.count rows "row" + " outside the commonest category"
            Assumption = "the odds are proportional"
        }

    let private binomial =
        { ordinal with
            IsRanked = false
            Event =
                fun table ->
                    if isNull table.Trials then
                        Some(table.Response, Array.max table.Response.Values)
                    else
                        None
            Informative =
                fun response trials ->
                    let successes, all =
                        Array.sum response, trials |> Option.fold (fun _ -> Array.sum) (float response.Length)

                    int (min 1e9 (min successes (all - successes)))
            Covariates =
                fun table ->
                    [
                        for trials in Option.toList (Option.ofObj table.Trials) ->
                            Array.map2 (/) table.Response.Values trials.Values
                    ]
            Counted = fun rows -> Words.count rows "row" + " with the rarer response"
            Assumption = "the logistic model holds"
        }

    let private poisson =
        { gaussian with
            Likelihood = Some LikelihoodKind.Poisson
            Informative = fun response _ -> positive response
            Counted = fun rows -> Words.count rows "row" + " with a count above 0"
            Covariates = fun table -> [ table.Response.Values |> Array.map (fun count -> log (count + 0.5)) ]
            Assumption = "the log-linear model holds"
        }

    /// A time enters imputation as the cumulative hazard does, by its rank.
    let private hazards (times: float[]) : float[] =
        let sorted = Array.sort times
        times |> Array.map (fun time -> -log(1.0 - float (Array.BinarySearch(sorted, time)) / float sorted.Length))

    let private cox =
        { gaussian with
            Likelihood = Some LikelihoodKind.Cox
            IsTime = true
            Event = fun table -> Some(table.Event, 1.0)
            Informative = fun times events -> events |> Option.fold (fun _ -> positive) times.Length
            Counted = fun events -> Words.count events "event"
            Covariates = fun table -> [ table.Event.Values; hazards table.Response.Values ]
            Assumption = "the hazards are proportional, censoring says nothing of the risk"
        }

    let rules (family: Family) : FamilyRules =
        match family with
        | Family.Gaussian -> gaussian
        | Family.Binomial -> binomial
        | Family.Poisson -> poisson
        | Family.Ordinal -> ordinal
        | Family.Cox -> cox

    let isLinear (family: Family) : bool = (rules family).Likelihood.IsNone
