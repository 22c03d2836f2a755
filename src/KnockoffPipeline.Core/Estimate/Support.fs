/// The independent units on which the evidence about a term rests.
module internal KnockoffPipeline.Core.Support

open System
open System.Collections.Generic
open KnockoffPipeline.Numerics

/// A term that varies in fewer units has no usable robust variance.
let fewestUnits: int = 5

/// Whether more than enough units have values in the first rows that are all far apart. Only one of those can be near the
/// commonest value, which then need not be found.
let private isPlainlyVaried (enough: int) (least: float) (units: Clustering) (first: float[]) : bool =
    let apart = ResizeArray<int>()

    let isNear (row: int) (other: int) =
        units.OfRow[row] = units.OfRow[other] || pown (first[row] - first[other]) 2 <= 4.0 * least

    for row in 0 .. first.Length - 1 do
        if apart.Count <= enough && not (apart.Exists(isNear row)) then
            apart.Add row

    apart.Count > enough

/// The units, up to a number that is enough, in which some columns vary or, where nothing is absorbed, depart from their
/// commonest values. Each column comes with its sum of squares.
let private among (data: StratumData) (columns: (ColumnView * float)[]) (enough: int) (units: Clustering) : int =
    let rows, seen = data.Stratum.Rows, HashSet<int>()
    let block = Array.zeroCreate (min RowProblem.BlockRows rows)

    for column, squares in columns do
        let least = 1e-20 * squares
        column.CopyTo(0, block.AsSpan())
        // If most rows share a value, it is the median.
        let centre =
            if data.Absorb.IsSome || isPlainlyVaried enough least units block then
                0.0
            else
                OrderStatistics.At(column.Copy(), rows / 2)

        let mutable first = 0

        while seen.Count < enough && first < rows do
            let length = min block.Length (rows - first)
            column.CopyTo(first, block.AsSpan(0, length))

            for i in 0 .. length - 1 do
                if seen.Count < enough && pown (block[i] - centre) 2 > least then
                    seen.Add units.OfRow[first + i] |> ignore

            first <- first + length

    seen.Count

/// How many units a term must vary in at a level.
let least (stratum: Stratum) : int = min fewestUnits stratum.Units

/// The units in which some of a stratum's columns vary, if those are too few.
let lacking (data: StratumData) (columns: (ColumnView * float)[]) : int option =
    let enough = least data.Stratum

    Some(data.Blocks |> List.map (_.Clusters >> among data columns enough) |> List.min)
    |> Option.filter (fun count -> count < enough)

/// The terms that vary in too few units.
let weak (regression: Regression) : (string * Omission) list =
    let data, sums = regression.Data, regression.Data.Sums.Value

    [
        for variable in regression.Variables do
            let places = Fits.columnsOf variable |> Array.map ((+) data.FixedCount)

            for support in Option.toList (lacking data [| for j in places -> sums.Columns[j], sums.Gram[j][j] |]) ->
                variable.Name, Omission.FewUnits(support, data.Stratum.UnitNoun)
    ]
