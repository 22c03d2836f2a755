/// The one way from a model to its estimates. What each estimator can fit is declared in Model/Estimators.cs.
module internal KnockoffPipeline.Core.Estimator

open KnockoffPipeline.Model

let kindFor (model: Model) : EstimatorKind =
    Estimators.For(model.Data.Family, Models.needs model).Kind

let fit (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    let limits =
        [|
            for part in model.Parts do
                yield! part.Data.AtLimit
        |]

    let unfitted =
        [|
            if model.Slopes.IsEmpty then
                for named in model.Data.Slopes -> DroppedEffect(named.Grouping, NoIntercept.NoSlopes)
        |]

    match kindFor model with
    | EstimatorKind.LeastSquares -> LeastSquares.fit context model
    | EstimatorKind.Reml -> Reml.fit context model
    | EstimatorKind.Likelihood -> Likelihood.fit context model
    | EstimatorKind.Mixed -> Mixed.fit context model
    | EstimatorKind.Marginal -> Marginal.fit context model
    |> Result.map (fun solved -> { solved with Record = solved.Record.Reaching(limits).Without unfitted })

/// What the reader should know of how a fit went.
let findings (record: FitRecord) : Finding list =
    [
        for solver in record.AtLimit -> Finding.AtLimit solver
        for effect in record.Dropped -> Finding.NoIntercept(effect, record.Random.Count = 0)
        for effect in record.Random |> Seq.filter (fun own -> own.Singular && own.Slopes.Count > 0) ->
            Finding.Singular effect.Name
    ]
