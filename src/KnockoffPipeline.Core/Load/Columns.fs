/// Small facts about a column of the input.
module internal KnockoffPipeline.Core.Columns

open System
open System.Collections.Generic
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let missingCount (column: Column) : int = (Storage.view column).CountGaps()

/// The distinct values, rising, if there are at most two. NaN is no value.
let fewValues (store: ValueStore) : float[] option =
    let values, seen = RowCursor store, ResizeArray<float>()
    let mutable row = 0

    while seen.Count <= 2 && row < values.Length do
        if not (Double.IsNaN values[row] || seen.Contains values[row]) then
            seen.Add values[row]

        row <- row + 1

    if seen.Count <= 2 then Some(Array.sort (seen.ToArray())) else None

/// 1 where a value is the given one, else 0.
let indicator (value: float) (values: float[]) : float[] =
    let result = Array.zeroCreate values.Length

    for row in 0 .. values.Length - 1 do
        if values[row] = value then
            result[row] <- 1.0

    result

/// The values that a column takes if it is categorical or two-valued, the reference first.
let categoryValues (column: Column) : float[] option =
    match column.Categories with
    | null -> fewValues column.Store
    | labels -> Some(Array.init labels.Count float)

/// A column as the numbers of a regression: itself, or a dummy for each category but the first.
let expand (categories: float[] option) (values: float[]) : float[][] =
    match categories with
    | Some all when all.Length > 1 -> all[1..] |> Array.map (fun value -> indicator value values)
    | _ -> [| values |]

/// The spline of a curve, whose knots come from these values.
let spline (values: float[]) : NaturalSpline = NaturalSpline.For(values, 3)

/// A value of a column as the user wrote it.
let spell (column: Column) (value: float) : string =
    if isNull column.Categories then Words.number value else column.Categories[int value]

let clustering (cluster: Column) : Clustering =
    let values, codes = cluster.Values, Array.zeroCreate cluster.Rows

    for row in 0 .. codes.Length - 1 do
        codes[row] <- int values[row]

    Clustering(codes, cluster.Categories.Count)

/// The response, the predictors and the adjustment columns.
let all (table: Table) : Column[] =
    [| table.Response; yield! table.Predictors; yield! table.Adjust |]

/// The columns that describe the design, and that a row cannot do without.
let ofDesign (table: Table) : Column[] =
    [|
        yield! table.Outer
        table.Cluster
        yield! table.Crossed
        table.Time
        table.RowWeights
        table.ClusterWeights
        table.Event
        table.Start
        yield! table.Strata
        table.Trials
        table.Exposure
        table.Offset
    |]
    |> Array.filter (isNull >> not)

let withValues (values: float[]) (categories: IReadOnlyList<string>) (column: Column) : Column =
    Column(column.Name, column.Store.Beside values, categories, Label = column.Label, Spell = column.Spell)

/// The numbers of a column, each joined with another column's.
let combined (join: float -> float -> float) (other: Column) (column: Column) : Column =
    withValues (Array.map2 join column.Values other.Values) null column

/// The offset with the logarithm of the exposure; null if there is neither.
let offset (table: Table) : Column =
    match table.Exposure, table.Offset with
    | null, given -> given
    | exposure, null -> withValues (Array.map log exposure.Values) null exposure
    | exposure, given -> combined (fun own size -> own + log size) exposure given

/// A number for each combination of the strata; null if there are none.
let strata (table: Table) : Column =
    let cross (sum: Column) (column: Column) =
        combined (fun before code -> before * float column.Categories.Count + code) column sum

    if table.Strata.Count = 0 then null else Seq.reduce cross table.Strata

/// The table with other candidates.
let withPredictors (predictors: Column[]) (table: Table) : Table =
    table.With(table.Response, predictors, table.Adjust)

/// Applies a function to the response, the predictors and the adjustment columns.
let map (change: Column -> Column) (table: Table) : Table =
    let each columns =
        columns |> Seq.map change |> Seq.toArray

    table.With(change table.Response, each table.Predictors, each table.Adjust)
