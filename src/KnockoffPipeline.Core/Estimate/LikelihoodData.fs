/// A data set as a likelihood sees it: the raw response with its events, exposure, weights and groupings.
module internal KnockoffPipeline.Core.LikelihoodData

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private response (data: Dataset) : float[] = data.ResponseView.Whole()

/// The model of a family other than the gaussian. Row columns are in the order of the innermost grouping, if there is one,
/// and cluster columns have a value for each of its units. The random intercept is theirs, and the independent units are
/// those of the outermost grouping that has a level.
let problem (data: Dataset) (rowColumns: float[][]) (clusterColumns: float[][]) : LikelihoodProblem =
    let clusters = data.Nesting |> List.tryHead |> Option.map _.OfRows

    let sorted (values: float[] option) =
        values |> Option.map (fun given -> clusters |> Option.fold (fun _ by -> by.Sort given) given) |> Option.toObj

    let kind =
        match data.Family with
        | Family.Poisson -> LikelihoodKind.Poisson
        | Family.Cox -> LikelihoodKind.Cox
        | _ -> LikelihoodKind.Logit

    let unitStarts (inner: Clustering) (top: Partition) = (top.OfRows.Holding inner).Starts

    LikelihoodProblem(
        kind,
        sorted (Some(response data)),
        rowColumns,
        clusterColumns,
        clusters |> Option.map _.Starts |> Option.toObj,
        UnitStarts = (Option.map2 unitStarts clusters (List.tryHead (Independence.ofData data)) |> Option.toObj),
        Offset = sorted (data.Exposure |> Option.map (data.Values >> Array.map log)),
        Events = sorted (data.Event |> Option.map data.Values),
        Weights = sorted (Weights.ofRows data)
    )

/// The rows that limit what a model can learn: those with an event or a count, or outside the commonest category.
let events (data: Dataset) : int =
    let positive (values: float[]) =
        values |> Array.sumBy (fun value -> if value > 0.0 then 1 else 0)

    match data.Family with
    | Family.Cox -> data.Event |> Option.fold (fun _ key -> positive (data.Values key)) data.Places.Length
    | Family.Poisson -> positive (response data)
    | _ -> data.Places.Length - (response data |> Array.countBy id |> Array.map snd |> Array.max)
