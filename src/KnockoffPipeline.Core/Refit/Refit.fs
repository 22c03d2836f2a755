/// The last stage: the size of the selected effects, from a model on the selection's own terms and groupings.
module internal KnockoffPipeline.Core.Refit

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Fits each data set. A term that is aliased in one leaves all, so that the pooled estimates mean one thing.
[<TailCall>]
let rec private fitAll (context: RunContext) (analysed: Analysed) (layout: Layout) (terms: ModelTerm[]) : PooledModel =
    let fits = analysed.Decomposed |> List.toArray |> Array.map (RefitModels.fit context layout terms)

    let aliased =
        [|
            for one in fits do
                for place in one.Fit.Aliased |> Array.filter (fun place -> place >= one.Intercepts) ->
                    terms[place - one.Intercepts]
        |]

    if aliased.Length = 0 then
        { Analysed = analysed; Layout = layout; Terms = terms; Fits = fits }
    else
        fitAll context analysed layout (Array.except aliased terms)

let private noFit (why: string) : RefitResult =
    RefitResult(RefitModel.None, [||], Nullable(), Nullable(), [| why |])

let private summarise (model: PooledModel) (terms: RefitTerm[]) (dropped: ModelTerm[]) : RefitResult =
    let sd (variance: ModelFit -> float) =
        Some(model.Fits |> Array.averageBy (_.Fit >> variance) |> sqrt) |> Option.filter Double.IsFinite

    let groupings =
        [|
            for place in model.Fits[0].Fit.InterceptVariances.Length - 1 .. -1 .. 0 do
                for found in Option.toList (sd (fun fit -> fit.InterceptVariances[place])) ->
                    RandomEffect(model.Layout.Nesting[place].Name, found)
        |]

    let contextual = RefitCoefficients.contextual model

    RefitResult(
        model.Fits[0].Model,
        terms,
        Array.tryLast groupings |> Option.map _.Sd |> Option.toNullable,
        Option.toNullable (sd _.ResidualVariance),
        List.toArray (RefitNotes.ofModel model (Array.append terms contextual) @ RefitNotes.aliased dropped),
        LinearProbability = model.IsLinearProbability,
        Groupings = groupings,
        RobustBy =
            [|
                for own in Independence.ofData model.First.Data do
                    if own.OfRows.Count > 1 && Some own <> model.Layout.Rows then
                        own.Name
            |],
        Contextual = contextual,
        Modified = RefitProfiles.modified model,
        Curves = RefitProfiles.curves model,
        Data = fun () -> RefitData.table model
    )

/// Fits the selected terms and the adjusters to each completed data set, and pools the fits by Rubin's rules.
let run (context: RunContext) (analysed: Analysed) : RefitResult =
    let first = analysed.Decomposed.Head
    let layout = RefitDesign.layout first
    let wanted = RefitTerms.choose analysed |> Array.filter (RefitModels.canHold layout first)

    let model =
        wanted
        |> Array.filter (fun term -> analysed.Decomposed |> List.forall (term.KeyIn >> Option.isSome))
        |> fitAll context analysed layout

    let isUsable (term: RefitTerm) =
        Double.IsFinite(term.High - term.Low + term.Sd) && term.Se > 0.0

    match model.Fits |> Array.tryFind (fun one -> isNull one.Fit.Estimates) with
    | Some failed -> noFit (RefitNotes.whyNoFit failed.Fit.Outcome)
    | None when model.Fits |> Array.exists (fun one -> one.Model <> model.Fits[0].Model) ->
        noFit RefitNotes.unevenlyImputed
    | None ->
        match RefitCoefficients.all model with
        | terms when Array.forall isUsable terms -> summarise model terms (Array.except model.Terms wanted)
        | _ -> noFit (RefitNotes.whyNoFit FitOutcome.Fitted)
