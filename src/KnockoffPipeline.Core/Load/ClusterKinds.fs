/// Tells from the values whether the events decided which rows a cluster has. Rows with gaps still count.
module internal KnockoffPipeline.Core.ClusterKinds

open System
open KnockoffPipeline.Model

/// A pattern that holds this often is the design's, and the rest are slips in the data.
let private nearlyAll = 0.95

/// With fewer clusters to show it, a pattern may be chance.
let private fewest = 10

/// The exact conditional likelihood costs a set's cases times its controls, and in larger sets it changes little.
let private mostCases = 10

let private mostly (holds: 'T -> bool) (items: 'T[]) : bool =
    items.Length >= fewest && float (Array.filter holds items).Length >= nearlyAll * float items.Length

let private kinds (key: 'T -> 'K) (items: 'T[]) : int = (Array.distinctBy key items).Length

/// Each cluster's rows, of those that have all the given columns.
let private members (table: Table) (needed: Column list) : int[][] =
    let ids, others = table.Cluster.Values, needed |> List.map _.Values

    Array.init ids.Length id
    |> Array.filter (fun row -> ids :: others |> List.forall (fun values -> not (Double.IsNaN values[row])))
    |> Array.groupBy (fun row -> int ids[row])
    |> Array.map snd

/// Whether a marked row is the last of its cluster by some clock, early in some clusters and late in others.
let private endsAt (clusters: int[][]) (isMarked: int -> bool) (clock: int -> float) : bool =
    let marked = clusters |> Array.filter (Array.exists isMarked)

    let isLast (rows: int[]) =
        let first = rows |> Array.filter isMarked |> Array.minBy clock
        rows |> Array.forall (fun row -> row = first || clock row < clock first)

    kinds Array.length marked > 1 && marked |> Array.filter (fun rows -> rows.Length > 1) |> mostly isLast

/// Whether the marks keep to one a cluster, where chance would often have put several together.
let private avoidEachOther (counts: (int * int)[]) : bool =
    let rate = float (Array.sumBy snd counts) / float (Array.sumBy fst counts)

    let several (size: int, _) =
        1.0 - pown (1.0 - rate) (size - 1) * (1.0 - rate + float size * rate)

    let seen = counts |> Array.filter (fun (_, marks) -> marks > 1)
    Array.sumBy several counts * (1.0 - nearlyAll) >= max (float seen.Length) 0.5

let private candidates (table: Table) : Column[] = (Columns.all table)[1..]

/// Whether a column counts periods: it has a new value in each row of a cluster, and the clusters share its values.
let private isClock (clusters: int[][]) (column: Column) : bool =
    let values = column.Values

    clusters |> mostly (fun rows -> kinds (Array.get values) rows = rows.Length)
    && kinds id values <= 3 * (clusters |> Array.map Array.length |> Array.max)

let private ofTwoValues (table: Table) (event: float) : ClusterKind =
    let clusters, response = members table [ table.Response ], table.Response.Values
    let isEvent (row: int) = response[row] = event
    let counts = clusters |> Array.map (fun rows -> rows.Length, (Array.filter isEvent rows).Length)

    let endsBy (column: Column) =
        endsAt clusters isEvent (Array.get column.Values)

    let isFixed (key: int * int -> float) =
        let usual = counts |> Array.countBy key |> Array.maxBy snd |> fst
        counts |> mostly (fun (size, cases) -> key (size, cases) = usual && 0 < cases && cases < size)

    let hasFixedCases = isFixed (snd >> float) || isFixed (fun (size, cases) -> float cases / float size)

    // Sets of a few sizes with the case written last look like histories in which everyone has the event.
    let isHistory =
        counts |> mostly (fun (_, cases) -> cases <= 1)
        && match table.Time with
           | null ->
               (not hasFixedCases || kinds fst counts > 5)
               && (endsAt clusters isEvent float
                   || candidates table |> Array.exists (fun own -> isClock clusters own && endsBy own))
           | time -> endsBy time

    if isHistory then
        ClusterKind.History
    elif
        table.Family = Family.Binomial
        && (hasFixedCases || avoidEachOther counts)
        && counts |> Array.averageBy (fun (size, cases) -> float (min cases (size - cases))) <= float mostCases
    then
        ClusterKind.MatchedSet
    else
        ClusterKind.Sample

/// Whether the rows are successive intervals, as opposed to people who enter late and are at risk side by side.
let private areSuccessive (table: Table) : bool =
    let starts, stops = table.Start.Values, table.Response.Values
    let clusters = members table [ table.Start; table.Response ] |> Array.filter (fun rows -> rows.Length > 1)

    let isInTurn (rows: int[]) =
        rows
        |> Array.sortBy (Array.get starts)
        |> Array.pairwise
        |> Array.forall (fun (a, b) -> stops[a] <= starts[b])

    let continued (rows: int[]) =
        let ends = rows |> Array.map (Array.get stops) |> Array.sort
        (rows |> Array.filter (fun row -> Array.BinarySearch(ends, starts[row]) >= 0)).Length

    2 * (Array.filter isInTurn clusters).Length > clusters.Length
    || 10 * Array.sumBy continued clusters > Array.sumBy Array.length clusters

let private ofTimes (table: Table) : ClusterKind =
    let events, ids = table.Event.Values, table.Cluster.Values
    let clusters = members table (table.Event :: List.ofSeq table.Strata)

    let stratum (row: int) =
        [ for column in table.Strata -> column.Values[row] ]

    // The times between repeated events end with the one that is censored.
    let isHistory =
        if isNull table.Start then
            endsAt clusters (fun row -> events[row] = 0.0) float
        else
            areSuccessive table

    let liesInClusters () =
        let rows = Array.concat clusters
        kinds stratum rows = kinds (fun row -> ids[row], stratum row) rows

    if isHistory then
        ClusterKind.History
    elif table.Strata.Count > 0 && clusters.Length > 1 && liesInClusters () then
        ClusterKind.MatchedSet
    else
        ClusterKind.Sample

let ofTable (table: Table) : ClusterKind =
    if table.ClusterKind.HasValue then
        table.ClusterKind.Value
    elif isNull table.Cluster || not (isNull table.Trials) then
        ClusterKind.Sample
    elif not (isNull table.Event) then
        ofTimes table
    else
        match Columns.fewValues table.Response.Store with
        | Some [| _; event |] when table.Cluster.Values |> Array.exists Double.IsFinite ->
            match ofTwoValues table event with
            // The conditional likelihood has no variances that allow for a crossed grouping.
            | ClusterKind.MatchedSet when table.Crossed.Count > 0 -> ClusterKind.Sample
            | kind -> kind
        | _ -> ClusterKind.Sample

/// Whether a complete table of histories lets the risk change with time: by its family, its time, or a column that counts
/// the periods.
let hasBaseline (table: Table) : bool =
    let clusters = members table []

    let isTime (column: Column) =
        isClock clusters column
        || endsAt clusters (fun row -> table.Response.Values[row] > 0.0) (Array.get column.Values)

    not (isNull table.Event && isNull table.Time) || Array.exists isTime (candidates table)
