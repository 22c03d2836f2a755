namespace KnockoffPipeline.Core

open KnockoffPipeline.Numerics

/// The coarsest grouping in which a column has one value a unit. It says which levels can know of the column.
[<RequireQualifiedAccess>]
type internal Home =
    | Rows
    | Units of Partition
    | Constant

module internal Homes =
    let ofColumn (data: Dataset) (values: float[]) : Home =
        let isConstantIn (partition: Partition) =
            not (partition.OfRows.VariesWithin values)

        if values |> Array.forall (fun value -> value = values[0]) then
            Home.Constant
        else
            data.Nesting
            |> List.takeWhile isConstantIn
            |> List.tryLast
            |> Option.orElseWith (fun () -> List.tryFind isConstantIn data.Crossed)
            |> Option.fold (fun _ partition -> Home.Units partition) Home.Rows

    /// Where several columns vary together: in the finest of their homes, or in the rows if those cross.
    let ofAll (data: Dataset) (homes: Home[]) : Home =
        match homes |> Array.filter ((<>) Home.Constant) |> Array.distinct with
        | [||] -> Home.Constant
        | [| only |] -> only
        | several ->
            let nested = List.map Home.Units data.Nesting

            if several |> Array.forall (fun home -> List.contains home nested) then
                nested |> List.find (fun home -> Array.contains home several)
            else
                Home.Rows

    /// The mean square of a column about its mean.
    let variance (values: float[]) : float =
        Vectors.SquaresAbout(System.ReadOnlySpan values, Vectors.Mean values) / float values.Length
