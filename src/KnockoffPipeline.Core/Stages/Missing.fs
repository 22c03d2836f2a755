/// Drops the rows that cannot be used, and accounts for them.
module internal KnockoffPipeline.Core.Missing

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The rows that are kept, with what the user should know about the rest.
type Kept = { Table: Table; Warnings: string list }

let private warnAbove = 0.05

let private gaps (columns: Column[]) : (Column * int)[] =
    columns
    |> Array.map (fun column -> column, Columns.missingCount column)
    |> Array.filter (fun (_, count) -> count > 0)
    |> Array.sortByDescending snd

let private describe (gaps: (Column * int)[]) : string =
    gaps |> Seq.map (fun (column, count) -> Words.fill "'{0}' ({1:N0})" [ column.Name; count ]) |> Words.series

/// The given rows of a column. Categories that they lack are removed.
let private take (rows: int[]) (column: Column) : Column =
    let values = Matrices.Pick(column.Values, rows)

    match column.Categories with
    | null -> Column(column.Name, values)
    | labels ->
        let used = values |> Array.filter (Double.IsNaN >> not) |> Array.distinct |> Array.sort

        let recode value =
            if Double.IsNaN value then value else float (Array.BinarySearch(used, value))

        Column(column.Name, Array.map recode values, used |> Array.map (fun code -> labels[int code]))

let private refuse (gaps: (Column * int)[]) : unit =
    let first, _ = gaps[0]

    Words.fill
        "Values are missing in {0}; the first of '{1}' is in data row {2}. Set 'missing: drop' or 'missing: impute'."
        [ describe gaps; first.Name; 1 + Array.findIndex Double.IsNaN first.Values ]
    |> InputException
    |> raise

let private drop (gaps: (Column * int)[]) (table: Table) : Table =
    let isComplete row =
        gaps |> Array.forall (fun (column, _) -> not (Double.IsNaN column.Values[row]))

    let rows = Array.init table.Response.Values.Length id |> Array.filter isComplete

    if rows.Length = 0 then
        raise (
            InputException("No row is complete. Values are missing in " + describe gaps + ". Exclude some of these.")
        )

    let kept = Columns.map (take rows) table
    let cluster = if isNull table.Cluster then null else take rows table.Cluster
    Table(cluster, kept.Response, kept.Predictors, kept.Adjust)

let private lossWarning (rule: MissingRule) (gaps: (Column * int)[]) (before: Table) (after: Table) : string list =
    let rows = before.Response.Values.Length
    let lost = rows - after.Response.Values.Length

    let clusters =
        match before.Cluster with
        | null -> ""
        | cluster -> " and " + Words.count (cluster.Categories.Count - after.Cluster.Categories.Count) "whole cluster"

    let advice =
        if rule = MissingRule.Drop then
            " Consider excluding a column, or 'missing: impute'."
        else
            ""

    [
        if float lost > warnAbove * float rows then
            Words.fill
                "{0} ({1}){2} were dropped for missing values in {3}. The result describes the rows that remain.{4}"
                [ Words.count lost "row"; Words.percent (float lost / float rows); clusters; describe gaps; advice ]
    ]

/// Drops rows with a missing value: in any column under `drop`, and in the cluster or the response under `impute`.
let apply (rule: MissingRule) (table: Table) : Kept =
    let needed =
        [|
            if not (isNull table.Cluster) then
                table.Cluster
            if rule = MissingRule.Impute then table.Response else yield! Columns.all table
        |]

    match gaps needed with
    | [||] -> { Table = table; Warnings = [] }
    | found ->
        if rule = MissingRule.Fail then
            refuse found

        let kept = drop found table
        { Table = kept; Warnings = lossWarning rule found table kept }
