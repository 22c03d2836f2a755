/// The independent units on which the evidence about a term rests.
module internal KnockoffPipeline.Core.Support

open System
open System.Collections.Generic
open KnockoffPipeline.Abstractions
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

/// The units, up to a number that is enough, in which a variable varies or, where nothing is absorbed, departs from its
/// commonest value.
let private count (regression: Regression) (enough: int) (variable: Variable) (units: Clustering) : int =
    let sums, seen = regression.Data.Sums.Value, HashSet<int>()
    let block = Array.zeroCreate (min RowProblem.BlockRows sums.Rows)

    for j in Fits.columnsOf variable |> Array.map ((+) regression.Data.FixedCount) do
        let column, least = sums.Columns[j], 1e-20 * sums.Gram[j][j]
        column.CopyTo(0, block.AsSpan())
        // If most rows share a value, it is the median.
        let centre =
            if regression.Data.Absorb.IsSome || isPlainlyVaried enough least units block then
                0.0
            else
                OrderStatistics.At(column.Copy(), sums.Rows / 2)

        let mutable first = 0

        while seen.Count < enough && first < sums.Rows do
            let length = min block.Length (sums.Rows - first)
            column.CopyTo(first, block.AsSpan(0, length))

            for i in 0 .. length - 1 do
                if seen.Count < enough && pown (block[i] - centre) 2 > least then
                    seen.Add units.OfRow[first + i] |> ignore

            first <- first + length

    seen.Count

/// How many units a term must vary in at a level.
let least (stratum: Stratum) : int = min fewestUnits stratum.Units

/// The terms that vary in too few units.
let weak (regression: Regression) : (string * Omission) list =
    let data = regression.Data
    let enough = least data.Stratum

    [
        for variable in regression.Variables do
            let support = data.Blocks |> List.map (_.Clusters >> count regression enough variable) |> List.min

            if support < enough then
                variable.Name, Omission.FewUnits(support, data.Stratum.UnitNoun)
    ]
