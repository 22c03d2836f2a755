/// The estimator of the linear model with nested random intercepts: REML for their variances, and then least squares on
/// the rows that those make independent.
module internal KnockoffPipeline.Core.Reml

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private keysOf (part: Regression) : string[] = part.Data.Terms |> Array.collect _.Keys

/// The stratum of the rows has the deviations with their Gram matrix, and the others have the means.
let private ofStrata (model: Model) (clusters: Partition) : Clustering * Regressor[] * float[][] =
    let sorted, response = clusters.OfRows.OfRows clusters.OfRows.Order, model.Data.ResponseView
    let within, means = model.Parts.Head.Data, clusters.OfRows.Means(response.Whole())

    let column (part: StratumData) (key: string) =
        if part.Partition.IsSome then Regressor(null, Models.byUnit clusters part key)
        elif part.Absorb.IsSome then Regressor(Models.own part key, null)
        else Regressor.Split(Models.own part key, sorted)

    let deviations, gram =
        if within.Absorb.IsSome then
            Frames.view within.Frame within.Response, within.Sums.Value.Gram
        else
            response.Beside(clusters.OfRows.Deviations(response.Whole(), means)), null

    sorted,
    [|
        for part in model.Parts do
            yield! keysOf part |> Array.map (column part.Data)
        Regressor(deviations, response.Beside(ColumnView.Of means))
    |],
    gram

/// With one cluster, or with a response that is constant in the units that are the rows.
let private ofRows (model: Model) (random: Partition list) : Clustering * Regressor[] * float[][] =
    let whole = model.Data.ResponseView
    let response = model.Rows |> Option.fold (fun _ units -> whole.Pick(units.OfRows.FirstRows())) whole

    let clusters =
        match model.Rows, random with
        | Some units, outer :: _ -> Models.holders units outer
        | _ -> Clustering.Singletons response.Length

    [|
        for part in model.Parts do
            for key in keysOf part do
                whole.Beside(ColumnView.Of(Models.inRows model.Data model.Rows part.Data key))
        response
    |]
    |> fun columns -> clusters, columns |> Array.map (fun column -> Regressor.Split(column, clusters)), null

let private record (random: Partition list) (found: RemlFit) (residual: float) : FitRecord =
    let fitted, dropped =
        Seq.zip random found.Ratios |> Seq.rev |> Seq.toArray |> Array.partition (snd >> Double.IsFinite)

    FitRecord(
        (if fitted.Length > 0 then Fitting.Reml else Fitting.LeastSquares),
        Correction.Cr2,
        Random = [| for own, ratio in fitted -> RandomEffect(own.Name, sqrt ratio * residual) |],
        Dropped = [| for own, _ in dropped -> DroppedEffect(own.Name, NoIntercept.TooFewMembers) |],
        SdResidual = residual,
        AtLimit = (if found.Converged then [||] else [| Solver.Variances |])
    )

/// For a model without adjusters, whose intercept is wanted.
let fit (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    let random = defaultArg model.Random []

    let clusters, columns, gram =
        if model.Rows.IsSome || random.IsEmpty then
            ofRows model random
        else
            ofStrata model random.Head

    let nesting =
        [|
            clusters
            for inner, outer in List.pairwise random do
                Models.holders inner outer
        |]

    let design = MixedDesign(nesting, columns, gram, context.Parallel)
    let found = MixedModel.Fit design

    match found.Outcome with
    | RemlOutcome.Aliased -> Error(Unfit.Aliased [| for place in found.Aliased -> place - 1 |])
    | RemlOutcome.TooFewRows -> Error Unfit.TooFewRows
    | RemlOutcome.TooFewClusters -> Error Unfit.TooFewClusters
    | RemlOutcome.PerfectFit -> Error Unfit.PerfectFit
    | RemlOutcome.Fitted ->
        let units = nesting |> Array.reduce (fun inner outer -> outer.OfRows inner.OfRow)
        let name = List.tryLast random |> Option.fold (fun _ top -> top.Name) ""
        let variables = Models.variables 1 model

        let rows: LeastSquares.Rows =
            {
                Sums = found.Whitened
                Freedom = design.Rows - design.Width
                Independent = [ name, { Clusters = units; Inflation = 1.0 } ]
                AreSampled = false
            }

        let solved = LeastSquares.withIntercept context rows design.Centres variables

        Ok
            { solved with
                Record = record random found solved.Record.SdResidual.Value
                Degrees = variables |> Array.map (fun variable -> found.Freedom[variable.Start])
            }
