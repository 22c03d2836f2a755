/// A curve is a natural cubic spline of the raw column. It is split by level afterwards, and judged as one group.
module internal KnockoffPipeline.Core.Curves

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The label of one of a curve's columns, counted from 0.
let label (name: string) (place: int) : string =
    Words.fill "{0}: spline {1}" [ name; place + 1 ]

/// The spline of a column, whose knots come from its values.
let spline (name: ColumnName) (column: Recipe) : NaturalSpline =
    let values = column.Views[0].Whole()

    if column.Given <> VariableKind.Numeric || (Columns.fewValues (ValueStore.Of values)).IsSome then
        Recipes.refuse name ("a curve needs numbers with at least three values, which '" + column.Name + "' is not.")

    Columns.spline values

let bend (spline: NaturalSpline) (column: Recipe) : Recipe =
    { column with
        Kind = TermKind.Curve
        Columns =
            Storage.spline spline column.Views[0] |> Array.mapi (fun k -> Recipes.derived (label column.Name k) None)
    }
