/// The units of a simulated data set: which cluster, outer unit, crossed unit and period each row belongs to.
module internal KnockoffPipeline.Core.SimulateLayout

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The rows are sorted by cluster, and by period in each.
type Layout =
    {
        Clusters: Clustering
        /// The rows of each outer grouping's units, innermost first.
        Outer: (SimulatedGrouping * Clustering) list
        Crossed: (SimulatedGrouping * Clustering) list
        /// From 1 in each cluster.
        Periods: int[]
        /// The period or, in a scenario without shared periods, the period less its cluster's mean.
        Time: float[]
    }

    member this.Rows: int = this.Periods.Length

    member this.Groupings: (SimulatedGrouping * Clustering) list = this.Outer @ this.Crossed

    /// Whether a row is its cluster's first.
    member this.Opens(row: int) : bool =
        row = this.Clusters.Starts[this.Clusters.OfRow[row]]

/// Each row's value, from its unit's.
let toRows (units: Clustering) (values: float[]) : float[] = Matrices.Pick(values, units.OfRow)

let size (rng: Rng) (sizes: ClusterSizes) : int =
    if sizes.LogMean.HasValue then
        let drawn = exp (sizes.LogMean.Value + sizes.LogSd * rng.NextNormal())
        int (Math.Clamp(Math.Round drawn, float sizes.Least, float sizes.Most))
    else
        sizes.Least + rng.NextIndex(sizes.Most - sizes.Least + 1)

/// The members of each of some units, as the unit of each member.
let private members (rng: Rng) (sizes: ClusterSizes) (units: int) : int[] =
    Array.init units (fun _ -> size rng sizes) |> Array.mapi (fun j n -> Array.create n j) |> Array.concat

/// Each cluster meets units at random, and none twice before it has met them all. Units that none meets are left out.
let private cross (rng: Rng) (clusters: Clustering) (grouping: SimulatedGrouping) : Clustering =
    let deck = Array.init (members rng grouping.Units 1).Length id

    let deal (row: int) (cluster: int) =
        let top = (row - clusters.Starts[cluster]) % deck.Length
        let drawn = top + rng.NextIndex(deck.Length - top)
        let card = deck[drawn]
        deck[drawn] <- deck[top]
        deck[top] <- card
        card

    let dealt = Array.mapi deal clusters.OfRow
    let met = dealt |> Array.distinct |> Array.sort
    Clustering(dealt |> Array.map (fun card -> Array.BinarySearch(met, card)), met.Length)

let private periods (rng: Rng) (skipped: float) (clusters: Clustering) : int[] =
    let result = Array.zeroCreate clusters.OfRow.Length

    for row in 0 .. result.Length - 1 do
        result[row] <- if row = clusters.Starts[clusters.OfRow[row]] then 1 else result[row - 1] + 1

        while rng.NextUniform() < skipped do
            result[row] <- result[row] + 1

    result

/// The clusters' sizes come from the main stream, and all else from the key's.
let draw (main: Rng) (key: StreamKey) (scenario: Scenario) : Layout =
    let rng = key.Open()
    let nesting = [ for grouping in scenario.Outer -> grouping.Units ] @ [ scenario.ClusterCounts ]

    // The unit above each cluster, then the unit above each of those, and so on outwards.
    let parents = nesting |> List.scan (fun (above: int[]) sizes -> members rng sizes above.Length) [| 0 |] |> List.rev

    let clusters = Clustering(members main scenario.Sizes parents.Head.Length, parents.Head.Length)

    let outer =
        List.pairwise parents
        |> List.take scenario.Outer.Count
        |> List.scan
            (fun (inner: Clustering) (parent, units) ->
                Clustering(Array.map (Array.get parent) inner.OfRow, units.Length))
            clusters

    let ofRow = periods rng (if isNull scenario.Time then 0.0 else scenario.Time.Skipped) clusters

    let origin (cluster: int) =
        if isNull scenario.Time then float (clusters.Sizes[cluster] + 1) / 2.0 else 0.0

    {
        Clusters = clusters
        Outer = List.zip (List.rev (List.ofSeq scenario.Outer)) outer.Tail
        Crossed = [ for grouping in scenario.Crossed -> grouping, cross rng clusters grouping ]
        Periods = ofRow
        Time = Array.map2 (fun period cluster -> float period - origin cluster) ofRow clusters.OfRow
    }

/// Turns independent values into a stationary AR(1) series in each cluster, in place.
let makeSerial (rho: float) (layout: Layout) (column: float[]) : unit =
    if rho <> 0.0 then
        for row in 1 .. column.Length - 1 do
            if not (layout.Opens row) then
                let kept = pown rho (layout.Periods[row] - layout.Periods[row - 1])
                column[row] <- kept * column[row - 1] + sqrt (1.0 - kept * kept) * column[row]
