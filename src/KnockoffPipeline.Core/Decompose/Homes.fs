namespace KnockoffPipeline.Core

open KnockoffPipeline.Numerics

/// The coarsest grouping in which a column has one value a unit. It says which levels can know of the column.
[<RequireQualifiedAccess>]
type internal Home =
    | Rows
    | Units of Partition
    | Constant

module internal Homes =
    /// The groupings in whose units a column is constant, the nested ones first.
    let holders (data: Dataset) (values: float[]) : Partition list =
        let isConstantIn (partition: Partition) =
            not (partition.OfRows.VariesWithin values)

        List.rev (List.takeWhile isConstantIn data.Nesting) @ List.filter isConstantIn data.Crossed

    let private coarsest (holding: Partition list) : Home =
        if holding.IsEmpty then Home.Rows else Home.Units(holding |> List.minBy _.OfRows.Count)

    let ofColumn (data: Dataset) (values: float[]) : Home =
        if values |> Array.forall (fun value -> value = values[0]) then
            Home.Constant
        else
            coarsest (holders data values)

    /// Where several columns, each given with its home, vary together.
    let ofAll (data: Dataset) (columns: (ColumnView * Home)[]) : Home =
        match columns |> Array.map snd |> Array.filter ((<>) Home.Constant) |> Array.distinct with
        | [||] -> Home.Constant
        | [| only |] -> only
        | several when Array.contains Home.Rows several -> Home.Rows
        | _ ->
            columns
            |> Array.map (fun (column, _) -> holders data (column.Whole()))
            |> Array.reduce (fun common own -> common |> List.filter (fun partition -> List.contains partition own))
            |> coarsest

    /// The mean square of a column about its mean.
    let variance (values: float[]) : float =
        Vectors.SquaresAbout(System.ReadOnlySpan values, Vectors.Mean values) / float values.Length
