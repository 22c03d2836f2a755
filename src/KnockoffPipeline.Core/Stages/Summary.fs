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

/// Describes the completed tables, and how they differ from the table as it was read.
let ofData (loaded: LoadedTable) (completed: Table list) (isImputed: bool) : DataSummary =
    let given, used = loaded.Table, completed.Head
    let clusters = Option.ofObj used.Cluster |> Option.map Columns.clustering

    let describe (index: int) (before: Column) (after: Column) =
        let role =
            if index = 0 then ColumnRole.Response
            elif index <= used.Predictors.Count then ColumnRole.Predictor
            else ColumnRole.Adjust

        let level =
            match clusters with
            | None -> Level.Pooled
            | Some known -> if known.VariesWithin after.Values then Level.Within else Level.Between

        ColumnSummary(after.Name, role, level, after.Categories, Columns.missingCount before)

    DataSummary(
        Rows = used.Response.Values.Length,
        Clusters = (clusters |> Option.fold (fun _ known -> Nullable known.Count) (Nullable())),
        Cluster = (if clusters.IsSome then used.Cluster.Name else null),
        ClusterSizes = (clusters |> Option.fold (fun _ known -> sizeCounts known) [||]),
        RowsDropped = given.Response.Values.Length - used.Response.Values.Length,
        ClustersDropped = (clusters |> Option.fold (fun _ known -> given.Cluster.Categories.Count - known.Count) 0),
        Imputations = (if isImputed then completed.Length else 0),
        Columns = Array.mapi2 describe (Columns.all given) (Columns.all used),
        SetAside = loaded.SetAside
    )
