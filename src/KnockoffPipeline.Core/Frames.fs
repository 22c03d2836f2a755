/// The frames that stages hand on. Any frame of numbers will do; loops over its columns do the arithmetic.
module internal KnockoffPipeline.Core.Frames

open System.Collections.Generic
open System.Collections.ObjectModel
open Deedle
open Deedle.Indices.Linear
open Deedle.Vectors
open Deedle.Vectors.ArrayVector
open KnockoffPipeline.Numerics

/// A complete column that is worked out as it is read, such as deviations from cluster means. Deedle's own vector would
/// store it and look for missing values first, which on a large file takes longer than the whole selection.
type private ViewVector(view: ColumnView) =
    let stored = lazy (ArrayVectorBuilder.Instance.Create(view.Whole()))

    member _.View: ColumnView = view

    interface IVector<float> with
        member _.GetValue address = stored.Value.GetValue address

        member _.GetValueAtLocation location =
            stored.Value.GetValueAtLocation location

        member _.Data = stored.Value.Data
        member _.Select change = stored.Value.Select change
        member _.Convert(forward, back) = stored.Value.Convert(forward, back)

    interface IVector with
        member _.ElementType = typeof<float>
        member _.Length = int64 view.Length
        member _.SuppressPrinting = false
        member _.AddressingScheme = Addressing.LinearAddressingScheme.Instance
        member _.ObjectSequence = stored.Value.ObjectSequence
        member _.GetObject address = stored.Value.GetObject address
        member this.Invoke site = site.Invoke<float> this

/// A frame that shares its columns. Deedle's usual constructors would align and copy each.
let ofColumns (rowKeys: int[]) (columns: (string * ColumnView)[]) : Frame<int, string> =
    let indices, vectors = LinearIndexBuilder.Instance, ArrayVectorBuilder.Instance
    let rowIndex = indices.Create(ReadOnlyCollection rowKeys, None)
    let columnIndex = indices.Create(ReadOnlyCollection(Array.map fst columns), Some false)
    let data = columns |> Array.map (fun (_, view) -> ViewVector view :> IVector)
    Frame(rowIndex, columnIndex, vectors.Create data, indices, vectors)

/// A column as numbers, with NaN for a missing one. Ours are not copied.
let view (frame: Frame<int, string>) (key: string) : ColumnView =
    match frame.GetColumn<float>(key).Vector with
    | :? ViewVector as own -> own.View
    | other ->
        other.DataSequence
        |> Seq.map (fun value -> if value.HasValue then value.Value else nan)
        |> Seq.toArray
        |> ColumnView.Of

/// A column's values, which must not be written to.
let values (frame: Frame<int, string>) (key: string) : float[] = (view frame key).Whole()

/// The frame with other values in one column. The rest are shared.
let replace (key: string) (values: float[]) (frame: Frame<int, string>) : Frame<int, string> =
    [| for own in frame.ColumnKeys -> own, (if own = key then ColumnView.Of values else view frame own) |]
    |> ofColumns (Seq.toArray frame.RowKeys)

/// Gives out the keys of one frame: each as it is asked for, or with primes if a user's column has that name too.
let keyMaker () : string -> string =
    let taken = HashSet<string>()

    fun wanted ->
        let mutable key = wanted

        while not (taken.Add key) do
            key <- key + "'"

        key
