/// The groupings of a table, and which of them have a level.
module internal KnockoffPipeline.Core.Partitions

open System.Collections.Generic
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// With fewer units than this, an outer or crossed grouping can carry no robust variance, and is only absorbed.
let fewestUnits: int = 10

let private levelOf (column: Column) : Level option =
    if column.Categories.Count >= fewestUnits then Some(Level column.Name) else None

/// Numbers the units by their outer units first, so that sorting by the innermost grouping sorts by all.
let private inside (outer: Partition option) (level: Level option) (sequence: int[]) (column: Column) : Partition =
    let codes, count = Array.map int column.Values, column.Categories.Count

    let given =
        match outer with
        | None -> Array.init count id
        | Some holder ->
            let holders = Array.zeroCreate count
            codes |> Array.iteri (fun row code -> holders[code] <- holder.OfRows.OfRow[row])
            let order = Clustering(holders, holder.OfRows.Count).Order
            let numbers = Array.zeroCreate count
            order |> Array.iteri (fun number code -> numbers[code] <- number)
            codes |> Array.iteri (fun row code -> codes[row] <- numbers[code])
            order

    {
        Name = column.Name
        Level = level
        OfRows = Clustering(codes, count, sequence)
        Label = fun number -> column.Categories[given[number]]
    }

/// A complete column's distinct values, rising, and its rows grouped by them.
let byValue (column: Column) : float[] * Clustering =
    let values, seen = column.Values, HashSet<float>()

    for value in values do
        seen.Add value |> ignore

    let distinct = seen |> Seq.toArray |> Array.sort
    distinct, Clustering(values |> Array.map (fun value -> System.Array.BinarySearch(distinct, value)), distinct.Length)

/// Innermost first.
let nesting (table: Table) : Partition list =
    let add (outer: Partition list) (column: Column) =
        inside (List.tryHead outer) (levelOf column) null column :: outer

    let byTime =
        match table.Time with
        | null -> null
        | time -> (snd (byValue time)).Order

    match table.Cluster with
    | null -> []
    | cluster ->
        let outer = Seq.fold add [] table.Outer
        inside (List.tryHead outer) (Some Level.Between) byTime cluster :: outer

let crossed (table: Table) : Partition list =
    [ for column in table.Crossed -> inside None (levelOf column) null column ]

/// The levels of a table, in the order of its strata: from the rows up, and then the crossed ones.
let levels (byLevel: bool) (table: Table) : Level list =
    match ClusterKinds.ofTable table with
    | _ when not byLevel || isNull table.Cluster -> [ Level.Pooled ]
    | ClusterKind.History -> [ Level.Pooled ]
    | ClusterKind.MatchedSet -> [ Level.Within ]
    | ClusterKind.Sample ->
        [ Level.Within; Level.Between; yield! Seq.append (Seq.rev table.Outer) table.Crossed |> Seq.choose levelOf ]
