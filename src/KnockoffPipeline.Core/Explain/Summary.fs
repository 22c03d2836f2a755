/// The account of the data that goes with a result.
module internal KnockoffPipeline.Core.Summary

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private sizeCounts (clusters: Clustering) : SizeCount[] =
    let counts = Array.zeroCreate (Array.max clusters.Sizes + 1)

    for size in clusters.Sizes do
        counts[size] <- counts[size] + 1

    [|
        for size in 1 .. counts.Length - 1 do
            if counts[size] > 0 then
                SizeCount(size, counts[size])
    |]

let private groupings (data: Dataset) (table: Table) : GroupingSummary[] =
    let describe (isCrossed: bool) (partition: Partition) =
        GroupingSummary(partition.Name, partition.OfRows.Count, isCrossed, Option.toNullable partition.Level)

    // Periods that are absorbed come last, and are no grouping of the user's.
    [|
        yield! List.rev data.Nesting |> List.map (describe false)
        yield! List.take table.Crossed.Count data.Crossed |> List.map (describe true)
    |]

let private event (table: Table) : EventSummary =
    let ofColumn (column: Column, value: float) =
        let label = Columns.spell column value
        EventSummary(column.Name, label, column.Values |> Array.sumBy (fun own -> if own = value then 1 else 0))

    (Families.rules table.Family).Event table |> Option.map ofColumn |> Option.toObj

/// Describes the completed data, and how they differ from the table as it was read.
let ofData (read: LoadedTable) (loaded: Loaded) (decomposed: Decomposed) : DataSummary =
    let given, used, data = read.Table, loaded.Tables.Head, decomposed.Data
    let clusters = data.Nesting |> List.tryHead |> Option.map _.OfRows

    let nameOf (column: Column) =
        if isNull column then null else column.Name

    let describe (index: int) (before: Column) (after: Column) =
        let role =
            if index = 0 then ColumnRole.Response
            elif index <= used.Predictors.Count then ColumnRole.Predictor
            else ColumnRole.Adjust

        let level =
            match Homes.ofColumn data after.Values with
            | _ when clusters.IsNone -> Level.Pooled
            | Home.Rows -> Level.Within
            | Home.Units partition -> defaultArg partition.Level (Level partition.Name)
            | Home.Constant -> Level.Between

        ColumnSummary(after.Name, role, level, after.Categories, Columns.missingCount before, Label = before.Label)

    let time (timeline: Timeline) =
        TimeSummary(
            timeline.Name,
            timeline.Periods,
            timeline.IsSmooth,
            Option.toNullable decomposed.Strata.Head.Stratum.Serial
        )

    DataSummary(
        Rows = data.Places.Length,
        Clusters = (clusters |> Option.map _.Count |> Option.toNullable),
        Cluster = nameOf used.Cluster,
        ClusterSizes = (clusters |> Option.fold (fun _ known -> sizeCounts known) [||]),
        RowsDropped = given.Response.Rows - data.Places.Length,
        ClustersDropped = (clusters |> Option.fold (fun _ known -> given.Cluster.Categories.Count - known.Count) 0),
        Imputations = (if loaded.IsImputed then loaded.Tables.Length else 0),
        Columns = Array.mapi2 describe (Columns.all given) (Columns.all used),
        SetAside = read.SetAside,
        Groupings = groupings data used,
        Time = (data.Time |> Option.map time |> Option.toObj),
        RowWeights = nameOf used.RowWeights,
        ClusterWeights = nameOf used.ClusterWeights,
        PairedWeights = (decomposed.Strata |> List.exists _.Inside.IsSome),
        Family = used.Family,
        Event = event used,
        Exposure = nameOf used.Exposure,
        Offset = nameOf used.Offset,
        Trials = nameOf used.Trials,
        Start = nameOf used.Start,
        Strata = [| for column in used.Strata -> column.Name |],
        ClusterKind = data.ClusterKind
    )
