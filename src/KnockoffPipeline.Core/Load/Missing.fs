/// Drops the rows that cannot be used, and accounts for them.
module internal KnockoffPipeline.Core.Missing

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The rows that are kept, each with its place in the table as it was read, and what the user should know about the rest.
type Kept = { Table: Table; Places: int[]; Loss: Loss option }

let private warnAbove = 0.05

let private gaps (columns: Column[]) : (Column * int)[] =
    columns
    |> Array.map (fun column -> column, Columns.missingCount column)
    |> Array.filter (fun (_, count) -> count > 0)
    |> Array.sortByDescending snd

let private counts (gaps: (Column * int)[]) : (string * int) list =
    [ for column, count in gaps -> column.Name, count ]

/// The given rows of a column. Categories that they lack are removed, but an event keeps its two codes.
let private take (rows: int[]) (event: Column) (column: Column) : Column =
    let values = Matrices.Pick(column.Values, rows)

    match column.Categories with
    | labels when isNull labels || LanguagePrimitives.PhysicalEquality column event ->
        Columns.withValues values labels column
    | labels ->
        let codes = Vectors.Filled(labels.Count, nan)

        for value in values do
            if not (Double.IsNaN value) then
                codes[int value] <- 0.0

        let used = Array.init labels.Count id |> Array.filter (fun code -> codes[code] = 0.0)
        used |> Array.iteri (fun place code -> codes[code] <- float place)

        for row in 0 .. values.Length - 1 do
            if not (Double.IsNaN values[row]) then
                values[row] <- codes[int values[row]]

        Columns.withValues values (used |> Array.map (fun code -> labels[code])) column

let private refuse (gaps: (Column * int)[]) : unit =
    let first, _ = gaps[0]

    Words.fill
        "Values are missing in {0}; the first of '{1}' is in data row {2}. Set 'missing: drop' or 'missing: impute'."
        [ Words.counted (counts gaps); first.Name; 1 + Array.findIndex Double.IsNaN first.Values ]
    |> InputException
    |> raise

let private completeRows (gaps: (Column * int)[]) (rows: int) : int[] =
    let isComplete = Array.create rows true

    for column, _ in gaps do
        let values = column.Values

        for row in 0 .. rows - 1 do
            if Double.IsNaN values[row] then
                isComplete[row] <- false

    match Array.init rows id |> Array.filter (Array.get isComplete) with
    | [||] ->
        "No row is complete. Values are missing in " + Words.counted (counts gaps) + ". Exclude some of these."
        |> InputException
        |> raise
    | complete -> complete

let private loss (rule: MissingRule) (gaps: (Column * int)[]) (before: Table) (after: Table) : Loss option =
    let rows = before.Response.Rows
    let lost = rows - after.Response.Rows

    let clusters =
        Option.ofObj before.Cluster |> Option.map (fun all -> all.Categories.Count - after.Cluster.Categories.Count)

    if float lost > warnAbove * float rows then
        Some
            {
                Rows = lost
                Share = float lost / float rows
                Clusters = clusters
                Gaps = counts gaps
                Rule = rule
            }
    else
        None

/// Drops rows with a missing value: in any column under `drop`, and in the design or the response under `impute`.
let apply (rule: MissingRule) (table: Table) : Kept =
    let rows = table.Response.Rows
    let values = if rule = MissingRule.Impute then [| table.Response |] else Columns.all table

    match gaps (Array.append (Columns.ofDesign table) values) with
    | [||] -> { Table = table; Places = Array.init rows id; Loss = None }
    | found ->
        if rule = MissingRule.Fail then
            refuse found

        let places = completeRows found rows
        let kept = table.Map(Func<_, _>(take places table.Event))
        { Table = kept; Places = places; Loss = loss rule found table kept }
