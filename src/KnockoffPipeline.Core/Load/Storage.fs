/// Columns as views, wherever they live. What is worked out from a column on disk goes to disk too, so that only a few
/// whole columns are ever in memory. The arithmetic is the same in both places, and so are the results.
module internal KnockoffPipeline.Core.Storage

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A column on disk, or a function of each of its values.
type private OnDisk(store: ValueStore, change: (float[] -> float[]) option) =
    inherit ColumnView()

    member _.Then(next: float[] -> float[]) : ColumnView =
        OnDisk(store, Some(change |> Option.fold (fun _ first -> first >> next) next))

    override _.Length = store.Length

    override _.CopyTo(first: int, target: Span<float>) =
        store.CopyTo(first, target)

        if change.IsSome then
            (change.Value(target.ToArray())).CopyTo target

    override this.Whole() =
        if change.IsSome then this.Copy() else store.Whole()

    override _.Beside(derived: ColumnView) =
        OnDisk(store.Beside(derived.Length, RowReader(fun first target -> derived.CopyTo(first, target))), None)

let view (column: Column) : ColumnView =
    match column.Store.Held with
    | null -> OnDisk(column.Store, None)
    | values -> ColumnView.Of values

let isOnDisk (column: ColumnView) : bool = column :? OnDisk

/// Applies a function that treats each value alone: to all at once in memory, and from disk as they are read.
let pointwise (change: float[] -> float[]) (column: ColumnView) : ColumnView =
    match column with
    | :? OnDisk as stored -> stored.Then change
    | _ -> ColumnView.Of(change (column.Whole()))

/// A spline's columns at a column's values.
let spline (basis: NaturalSpline) (column: ColumnView) : ColumnView[] =
    if isOnDisk column then
        Array.init basis.Width (fun k -> pointwise (fun values -> (basis.At values)[k]) column)
    else
        basis.At(column.Whole()) |> Array.map ColumnView.Of
