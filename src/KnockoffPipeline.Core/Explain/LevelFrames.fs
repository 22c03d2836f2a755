/// A level's decomposed data for a user's own models.
module internal KnockoffPipeline.Core.LevelFrames

open Deedle

/// An ordinary frame: the ids of the groupings that hold the stratum's rows, and then its numbers.
let ofStratum (data: Dataset) (stratum: StratumData) : Frame<int, string> =
    let keys = Seq.toArray stratum.Frame.RowKeys

    let rows, groupings =
        match stratum.Partition with
        | None ->
            keys |> Array.map (fun place -> System.Array.BinarySearch(data.Places, place)),
            List.rev data.Nesting @ data.Crossed
        | Some own when List.contains own data.Crossed -> own.OfRows.FirstRows(), [ own ]
        | Some own -> own.OfRows.FirstRows(), data.Nesting |> List.skipWhile ((<>) own) |> List.rev

    let ids =
        [
            for grouping in groupings ->
                grouping.Name,
                Series(keys, rows |> Array.map (fun row -> grouping.Label grouping.OfRows.OfRow[row])) :> ISeries<int>
        ]

    let numbers =
        [
            for key in stratum.Frame.ColumnKeys ->
                key, Series(keys, (Frames.view stratum.Frame key).Copy()) :> ISeries<int>
        ]

    let keyFor = Frames.keyMaker ()
    let taken = numbers |> List.map (fst >> keyFor)
    Frame(List.map (fst >> keyFor) ids @ taken, List.map snd (ids @ numbers))
