namespace KnockoffPipeline.Core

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
        ByRow: Table -> Prediction -> int -> float -> RowFit
        /// How much the working response rises for a unit of the link, from the response, any events or trials, and the working
        /// response's variance given all effects. For a score it is about the geometric mean of that and a row's information.
        Slope: float[] -> float[] option -> float -> float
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
            ByRow = RowLikelihoods.gaussian
            Slope = fun _ _ _ -> 1.0
            Assumption = "the model is linear"
        }

    /// With many categories the information is (1 − Σp³)/3 whatever the effects are, and with two it is the variance.
    let private rankedSlope (response: float[]) (variance: float) : float =
        let cubes =
            response |> Array.countBy id |> Array.sumBy (fun (_, count) -> pown (float count / float response.Length) 3)

        let lumpy = min 1.0 (4.0 * cubes)
        sqrt (variance * variance ** lumpy * ((1.0 - cubes) / 3.0) ** (1.0 - lumpy))

    let private ordinal =
        { gaussian with
            Likelihood = Some LikelihoodKind.Logit
            CodesTwoValues = true
            IsRanked = true
            ByRow = RowLikelihoods.logit
            Informative =
                fun response _ -> response.Length - (response |> Array.countBy id |> Array.map snd |> Array.max)
            Counted = fun rows -> Words.count rows "row" + " outside the commonest category"
            Slope = fun response _ -> rankedSlope response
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
            Counted = fun rows -> Words.count rows "row" + " with the rarer response"
            Slope = fun _ trials variance -> variance / (trials |> Option.fold (fun _ -> Array.averageBy ((/) 1.0)) 1.0)
            Assumption = "the logistic model holds"
        }

    let private poisson =
        { gaussian with
            Likelihood = Some LikelihoodKind.Poisson
            Informative = fun response _ -> positive response
            Counted = fun rows -> Words.count rows "row" + " with a count above 0"
            ByRow = RowLikelihoods.counts
            Slope =
                fun counts _ _ -> counts |> Array.averageBy (fun y -> if y > 0.0 then y * log (1.0 + 1.0 / y) else 0.0)
            Assumption = "the log-linear model holds"
        }

    let private cox =
        { gaussian with
            Likelihood = Some LikelihoodKind.Cox
            IsTime = true
            Event = fun table -> Some(table.Event, 1.0)
            Informative = fun times events -> events |> Option.fold (fun _ -> positive) times.Length
            Counted = fun events -> Words.count events "event"
            ByRow = RowLikelihoods.times
            Slope = fun _ events variance -> sqrt (variance * Option.fold (fun _ -> Array.average) 1.0 events)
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

    /// A complete table's response on a scale on which effects are about linear: each row's score in a model without
    /// predictors, which for a time is its martingale residual; or, for a count, its logarithm less the offset.
    let working (table: Table) : float[] =
        let y = table.Response.Values

        let offset =
            Option.ofObj (Columns.offset table) |> Option.fold (fun _ given -> given.Values) (Array.zeroCreate y.Length)

        match (rules table.Family).Likelihood with
        | None -> Array.map2 (-) y offset
        | Some LikelihoodKind.Poisson -> (y, offset) ||> Array.map2 (fun count shift -> log (1.0 + count) - shift)
        | Some _ ->
            let fit =
                (rules table.Family).ByRow
                    table
                    { Eta = offset; Weights = Vectors.Filled(y.Length, 1.0); Freedom = float y.Length }

            offset
            |> Array.mapi (fun row eta ->
                (fit row eta).Score / (if isNull table.Trials then 1.0 else table.Trials.Values[row]))
