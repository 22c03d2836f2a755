/// The first completed data set as the refit saw it, for other packages to fit.
module internal KnockoffPipeline.Core.RefitData

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The groupings that the model or its errors know, outermost first.
let private groupings (model: PooledModel) : Partition list =
    let data = model.First.Data

    match model.Kind with
    | RefitModel.RandomIntercept ->
        [
            for effect in model.Record.Random ->
                data.Nesting @ data.Crossed |> List.find (fun own -> own.Name = effect.Name)
        ]
    | RefitModel.Marginal when model.Record.Method = Fitting.ConditionalLikelihood -> [ data.Nesting.Head ]
    | RefitModel.Marginal -> Independence.ofData data
    | RefitModel.ClusterMeans -> []
    | _ -> (List.rev data.Nesting |> List.filter (fun own -> own.Level.IsSome && own.OfRows.Count > 1)) @ data.Crossed

let table (model: PooledModel) : Table =
    let source, data = model.Table, model.First.Data
    let rows = model.Model.Rows |> Option.map _.OfRows.FirstRows()

    let pick (column: Column) =
        match column, rows with
        | null, _
        | _, None -> column
        | _, Some first -> Column(column.Name, Matrices.Pick(column.Values, first), column.Categories)

    let predictor (term: ModelTerm) =
        let origin, step = model.Units term

        let name =
            if term.Level = Level.Pooled then
                term.Column.Label
            else
                term.Column.Label + " " + term.Level.Name

        Column(name, model.InRows term |> Array.map (fun value -> origin + step * value))

    let units =
        [|
            for own in groupings model ->
                pick (Column(own.Name, Array.map float own.OfRows.OfRow, Array.init own.OfRows.Count own.Label))
        |]

    let response =
        if (Families.rules data.Family).IsRanked then
            source.Response
        elif data.IsLinear && not (isNull source.Offset) then
            pick (Column(source.Response.Name, source.Response.Values))
        else
            pick (Column(source.Response.Name, data.ResponseView.Whole()))

    let slopes =
        model.Model.Slopes
        |> List.filter (fun own -> model.Record.Random |> Seq.exists (fun effect -> effect.Name = own.Units.Name))

    Table(
        null,
        response,
        Array.map predictor model.Terms,
        [|
            for column in slopes |> Seq.collect _.Columns |> Seq.distinct ->
                Column(column.Label, Slopes.values data column)
        |],
        Outer = units,
        Slopes =
            [| for own in slopes -> RandomSlopes(own.Units.Name, own.Columns |> Array.map _.Label, own.AreCorrelated) |],
        Family = data.Family,
        Event = source.Event,
        Start = source.Start,
        Strata = source.Strata,
        Trials = source.Trials,
        Exposure = source.Exposure,
        Offset = pick source.Offset,
        RowWeights = (if isNull source.RowWeights then source.ClusterWeights else source.RowWeights),
        ClusterWeights = (if isNull source.RowWeights then null else source.ClusterWeights)
    )
