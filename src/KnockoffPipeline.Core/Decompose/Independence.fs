/// What a stratum absorbs, and what is independent in it.
module internal KnockoffPipeline.Core.Independence

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The groupings by which the data's rows are independent: the outermost that has a level, and each crossed one that has.
let ofData (data: Dataset) : Partition list =
    (data.Nesting |> List.tryFindBack _.Level.IsSome |> Option.toList) @ List.filter _.Level.IsSome data.Crossed

let private keeping (makesNeedless: Clustering -> Clustering -> bool) (groupings: Clustering list) : Clustering list =
    let add (kept: Clustering list) (own: Clustering) =
        if kept |> List.exists (fun other -> makesNeedless other own) then
            kept
        else
            kept @ [ own ]

    List.fold add [] groupings

/// Of some groupings, those that no other holds. Of equal ones the first stays.
let outermost (groupings: Clustering list) : Clustering list =
    keeping (fun other own -> other.Holds own) (groupings |> List.sortBy _.Count)

/// Of some groupings, those that hold no other. Their effects include the rest's.
let innermost (groupings: Clustering list) : Clustering list =
    keeping (fun other own -> own.Holds other) (groupings |> List.sortByDescending _.Count)

let nounOf (partition: Partition) : Noun =
    if partition.Level = Some Level.Between then ClusterNoun else UnitOf partition.Name

/// Takes the effects of some groupings of a stratum's rows out of a column.
let absorption (groupings: Clustering list) : (float[] option -> IAbsorption) option =
    match innermost groupings with
    | [] -> None
    | [ only ] -> Some(fun weights -> Centring(only, Option.toObj weights))
    | several -> Some(fun weights -> CrossedEffects(List.toArray several, Option.toObj weights))

/// Independent units with the number of them that have a row which the absorbed effects do not fit exactly.
let blocks (absorbed: Clustering list) (dimension: int) (clusters: Clustering) : Blocks * int =
    let rows = clusters.OfRow.Length
    let informs = Array.create clusters.Count absorbed.IsEmpty
    let mutable free = 0

    for row in 0 .. (if absorbed.IsEmpty then -1 else rows - 1) do
        let mutable isFree = true

        for groups in absorbed do
            isFree <- isFree && groups.Sizes[groups.OfRow[row]] > 1

        if isFree then
            informs[clusters.OfRow[row]] <- true
            free <- free + 1

    // The sandwich allows exactly for effects that lie inside its units.
    let allowed =
        match absorbed |> List.tryFind (fun groups -> groups = clusters || clusters.Holds groups) with
        | Some inside -> rows - inside.Count
        | None -> if absorbed.IsEmpty then rows else free

    { Clusters = clusters; Inflation = max 1.0 (float allowed / float (max 1 dimension)) },
    informs |> Array.sumBy (fun flag -> if flag then 1 else 0)

/// A stratum with these rows, groupings that it absorbs and independent groupings, each given among its own rows.
/// Without an independent grouping, each row stands alone. A level of units also depends on those that cross them.
let describe
    (data: Dataset)
    (settings: LevelSettings)
    (level: Level, unit: Noun, rows: int, dimension: int)
    (absorbed: (string * Clustering) list)
    (independent: (Partition * Clustering) list)
    : Stratum * Blocks list =
    let counted =
        match independent with
        | [] -> [ RowNoun, blocks [] dimension (Clustering.Singletons rows) ]
        | _ ->
            [
                for partition, clusters in independent ->
                    nounOf partition, blocks (List.map snd absorbed) dimension clusters
            ]

    let noun, (_, units) = counted |> List.minBy (snd >> snd)
    let isCrossed = unit <> RowNoun && not data.Crossed.IsEmpty
    let all = List.map fst independent @ (if isCrossed then ofData data else []) |> List.distinct

    {
        Level = level
        Unit = unit
        Rows = rows
        Absorbs = List.map fst absorbed
        Independent = [ for partition in all -> partition.Name ]
        Units = units
        UnitNoun = noun
        IsClustered = independent |> List.exists (fun (partition, _) -> nounOf partition <> unit)
        IsJoint = isCrossed || not (data.IsLinear && (Slopes.fitted data).IsEmpty)
        IsWide = false
        Weighting = None
        IsSampled = data.IsSampled
        Serial = None
        Means = settings.Means
        Contextual = false
        Family = data.Family
        BinaryOutcome = data.Response.Kind = KnockoffPipeline.Abstractions.VariableKind.Binary
    },
    [ for _, (block, _) in counted -> block ]
