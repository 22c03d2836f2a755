/// The columns of a table while its gaps are being filled.
module internal KnockoffPipeline.Core.Completion

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The groupings of the rows.
type Layout =
    {
        /// Single rows, for data with one level.
        Clusters: Clustering
        /// The other groupings in which every cluster lies, coarsest first, and those that cut clusters apart.
        Holders: Clustering list
        Crossed: Clustering list
        /// The rows' sampling weights, with mean 1.
        Weights: float[] option
    }

/// What stays fixed about a column.
type Target =
    {
        Column: Column
        /// Its values if it is categorical or two-valued.
        Categories: float[] option
        /// From values to the numbers by which they act on the response: themselves, their dummies, or those and a spline.
        Basis: float[] -> float[][]
        /// The units that each have one value; None if the rows do.
        Home: Clustering option
        VariesWithin: bool
        /// One value a unit or row; NaN where missing.
        Given: float[]
        Gaps: ImputationModel.Gaps
    }

    member this.IsIncomplete: bool = this.Gaps.Absent.Length > 0

    member this.ByRow(values: float[]) : float[] =
        this.Home |> Option.fold (fun _ units -> Matrices.Pick(values, units.OfRow)) values

/// A column's current completion, and its basis by row and by cluster.
type State = { Values: float[]; OfRows: Lazy<float[][]>; ClusterMeans: float[][] }

let layout (table: Table) : Layout =
    let clusters =
        match table.Cluster with
        | null -> Clustering.Singletons table.Response.Rows
        | cluster -> Columns.clustering cluster

    let holders, crossed =
        List.ofSeq (Seq.append table.Outer table.Crossed)
        |> List.partition (fun column -> not (clusters.VariesWithin column.Values))

    {
        Clusters = clusters
        Holders = holders |> List.map Columns.clustering |> List.sortBy _.Count
        Crossed = List.map Columns.clustering crossed
        Weights =
            [ table.RowWeights; table.ClusterWeights ]
            |> List.tryFind (isNull >> not)
            |> Option.map (fun given ->
                let mean = Array.average given.Values in given.Values |> Array.map (fun own -> own / mean))
    }

let target (layout: Layout) (isCurve: bool) (column: Column) : Target =
    let home =
        layout.Holders @ layout.Clusters :: layout.Crossed
        |> List.tryFind (fun units -> not (units.VariesWithin column.Values))

    let given = home |> Option.fold (fun _ units -> Vectors.Filled(units.Count, nan)) column.Values

    for units in Option.toList home do
        column.Values
        |> Array.iteri (fun row value ->
            if not (Double.IsNaN value) then
                given[units.OfRow[row]] <- value)

    let absent, observed = Array.init given.Length id |> Array.partition (fun i -> Double.IsNaN given[i])

    if observed.Length = 0 then
        raise (InputException("'" + column.Name + "' has no value in any row that has a response. Exclude it."))

    let categories = Columns.categoryValues column

    {
        Column = column
        Categories = categories
        Basis =
            if isCurve && categories.IsNone then
                let spline = Columns.spline (Matrices.Pick(given, observed))
                fun values -> Array.append [| values |] (spline.At values)
            else
                Columns.expand categories
        Home = home
        VariesWithin = layout.Clusters.VariesWithin column.Values
        Given = given
        Gaps = { Observed = observed; Absent = absent }
    }

let state (layout: Layout) (target: Target) (values: float[]) : State =
    let numbers = target.Basis values
    let ofRows = lazy (Array.map target.ByRow numbers)

    {
        Values = values
        OfRows = ofRows
        ClusterMeans =
            if target.Home = Some layout.Clusters then
                numbers
            else
                ofRows.Value |> Array.map (fun column -> layout.Clusters.Means(column, Option.toObj layout.Weights))
    }
