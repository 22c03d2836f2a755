/// The last stage: the size of the selected effects, from the selection's estimators on fewer terms.
module internal KnockoffPipeline.Core.Refit

open System
open KnockoffPipeline.Model

/// The refit's model without its terms, and the places of the strata that have a response for terms to explain. A linear
/// model of a response that is constant in some units has a row for each of those.
let private outline (decomposed: Decomposed) : Model * int list =
    let data, places = decomposed.Data, List.init decomposed.Strata.Length id
    let empty = Screen.run (Strata.rearrange [||] [||] decomposed.Strata.Head)
    let model = Models.withRandom { Models.ofParts data [ empty ] with Intercepts = true }

    match Estimator.kindFor model with
    | EstimatorKind.LeastSquares -> model, places |> List.filter (fun place -> decomposed.Strata[place].HasResponse)
    | EstimatorKind.Likelihood
    | EstimatorKind.Mixed
    | EstimatorKind.Marginal -> model, places
    | EstimatorKind.Reml ->
        let values = data.ResponseView.Whole()

        let constant =
            model.Random.Value
            |> List.takeWhile (fun own -> not (own.OfRows.VariesWithin values))
            |> List.rev
            |> List.skipWhile (fun own -> own.OfRows.Count = values.Length)

        { model with
            Rows = List.tryHead constant
            Random = Some(List.skip constant.Length model.Random.Value)
        },
        places |> List.filter (fun place -> places.Length = 1 || place >= constant.Length)

/// One data set's fit. The terms go by stratum, and a column that those before it determine counts as aliased.
let private fitOne
    (context: RunContext)
    (model: Model, places: int list)
    (terms: ModelTerm[])
    (decomposed: Decomposed)
    : Result<Model * Solved, Unfit> =
    let own = terms |> Array.map (fun term -> term.In decomposed.Strata[term.Place])

    let part (place: int) =
        let held = Array.zip terms own |> Array.choose (fun (term, found) -> if term.Place = place then found else None)
        place, Screen.run (Strata.rearrange [||] held decomposed.Strata[place])

    let parts = List.map part places

    let kept =
        set
            [
                for place, found in parts do
                    for term in found.Data.Terms -> place, term.Columns[0].Key
            ]

    let isKept (k: int) =
        own[k] |> Option.exists (fun term -> kept.Contains((terms[k].Place, term.Columns[0].Key)))

    match Array.init terms.Length id |> Array.filter (isKept >> not) with
    | [||] ->
        let whole = { model with Data = decomposed.Data; Parts = List.map snd parts }

        Estimator.fit context whole
        |> Result.bind (fun solved ->
            if solved.Blind.Length = 0 then
                Ok(whole, solved)
            else
                Error(Unfit.Aliased [| for place in solved.Blind -> place - solved.Intercepts |]))
    | aliased -> Error(Unfit.Aliased aliased)

/// Fits each data set. A term that is aliased in one leaves all, so that the pooled estimates mean one thing.
[<TailCall>]
let rec private fitAll
    (fit: ModelTerm[] -> Result<Model * Solved, Unfit>[])
    (terms: ModelTerm[])
    : ModelTerm[] * Result<Model * Solved, Unfit>[] =
    let byStratum = terms |> List.ofArray |> List.sortBy _.Place |> List.toArray
    let fits = fit byStratum

    let aliased =
        fits
        |> Array.collect (function
            | Error(Unfit.Aliased places) -> places |> Array.choose (fun place -> Array.tryItem place byStratum)
            | _ -> [||])

    if aliased.Length = 0 then terms, fits else fitAll fit (Array.except aliased terms)

let private noFit (why: string) : RefitResult =
    RefitResult(RefitModel.None, [||], Nullable(), Nullable(), [| why |])

let private summarise
    (context: RunContext)
    (model: PooledModel)
    (terms: RefitTerm[])
    (dropped: ModelTerm[])
    : RefitResult =
    let record, contextual = model.Record, RefitCoefficients.contextual model
    let linear = lazy (RefitPredictor.linear context model)
    let stored = lazy (RefitPredictor.stored model linear.Value)

    let isNested (effect: RandomEffect) =
        model.First.Data.Nesting |> List.exists (fun own -> own.Name = effect.Name)

    RefitResult(
        model.Kind,
        terms,
        record.Random |> Seq.tryFindBack isNested |> Option.map _.Sd |> Option.toNullable,
        record.SdResidual,
        List.toArray (RefitNotes.ofModel model (Array.append terms contextual) @ RefitNotes.aliased dropped),
        Fit = record,
        LinearProbability = model.IsLinearProbability,
        Groupings = record.Random,
        RobustBy =
            [|
                for own in Independence.ofData model.First.Data do
                    if own.OfRows.Count > 1 && Some own <> model.Model.Rows then
                        own.Name
            |],
        Contextual = contextual,
        Modified = RefitProfiles.modified model,
        Curves = RefitProfiles.curves model,
        Predictor = (fun () -> stored.Value),
        Fitted = (fun () -> RefitPredictor.fitted model linear.Value),
        Data = fun () -> RefitData.table model
    )

/// Fits the selected terms and the adjusters to each completed data set, and pools the fits by Rubin's rules.
let run (context: RunContext) (analysed: Analysed) : RefitResult =
    let outlined, places = outline analysed.Decomposed.Head

    let shape =
        { outlined with
            Like =
                analysed.Levels
                |> List.choose (_.Fit >> Option.ofObj)
                |> List.tryFindBack (fun fit -> fit.Random.Count > 0)
        }

    let wanted = RefitTerms.choose analysed |> Array.filter (fun term -> List.contains term.Place places)

    let terms, fits =
        fitAll (fun terms -> [| for one in analysed.Decomposed -> fitOne context (shape, places) terms one |]) wanted

    let isUsable (term: RefitTerm) =
        Double.IsFinite(term.High - term.Low + term.Sd) && term.Se > 0.0

    let pool (first: Model) (solved: Solved[]) (record: FitRecord) =
        let model =
            {
                Analysed = analysed
                Model = first
                Terms = terms
                Record = record
                Fits = solved |> Array.map (fun one -> one, Sandwich.total one.Variables one.Sandwiches)
            }

        match RefitCoefficients.all model with
        | rows when Array.forall isUsable rows -> summarise context model rows (Array.except terms wanted)
        | _ -> noFit (RefitNotes.whyNoFit (Unfit.Aliased [||]))

    match Array.tryFind Result.isError fits, Array.choose Result.toOption fits with
    | Some(Error why), _ -> noFit (RefitNotes.whyNoFit why)
    | _, fitted ->
        let models, solved = Array.unzip fitted

        match FitRecord.Pool(solved |> Array.map _.Record) with
        | null -> noFit RefitNotes.unevenlyImputed
        | record -> pool models[0] solved record
