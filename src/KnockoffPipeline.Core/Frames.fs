/// Deedle frames over our arrays. Frames carry the data between stages; loops over their columns do the arithmetic.
module internal KnockoffPipeline.Core.Frames


open System.Collections.ObjectModel
open Deedle
open Deedle.Indices.Linear
open Deedle.Vectors
open Deedle.Vectors.ArrayVector

/// A column that is known to be complete. Deedle's own vector looks for missing values first, which on a large file
/// takes longer than the whole selection.
type private CompleteVector(values: float[]) =
    let general () =
        ArrayVectorBuilder.Instance.Create values

    member _.Values: float[] = values

    interface IVector<float> with
        member _.GetValue address = OptionalValue values[int address]

        member _.GetValueAtLocation location =
            OptionalValue values[int location.Offset]

        member _.Data = VectorData.DenseList(ReadOnlyCollection values)
        member _.Select change = general().Select change
        member _.Convert(forward, back) = general().Convert(forward, back)

    interface IVector with
        member _.ElementType = typeof<float>
        member _.Length = int64 values.Length
        member _.SuppressPrinting = false
        member _.AddressingScheme = Addressing.LinearAddressingScheme.Instance
        member _.ObjectSequence = values |> Seq.map (box >> OptionalValue)
        member _.GetObject address = OptionalValue(box values[int address])
        member this.Invoke site = site.Invoke<float> this

/// A frame of complete columns that shares their arrays. Deedle's usual constructors would align and copy each.
let ofColumns (rows: int) (columns: (string * float[])[]) : Frame<int, string> =
    let indices, vectors = LinearIndexBuilder.Instance, ArrayVectorBuilder.Instance
    let rowIndex = indices.Create(ReadOnlyCollection(Array.init rows id), Some true)
    let columnIndex = indices.Create(ReadOnlyCollection(Array.map fst columns), Some false)
    let data = columns |> Array.map (fun (_, values) -> CompleteVector values :> IVector)
    Frame(rowIndex, columnIndex, vectors.Create data, indices, vectors)

/// A column's own array, which must not be written to.
let column (key: string) (frame: Frame<int, string>) : float[] =
    (frame.GetColumn<float>(key).Vector :?> CompleteVector).Values
