namespace KnockoffPipeline.Core

// Formulas nest only a few deep, so their recursion needs no tail calls.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

open System
open System.Collections.Generic
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A number for each row that is no sum of others. Where it holds a view, that has its values in the data.
[<ReferenceEquality; RequireQualifiedAccess>]
type internal Atom =
    | Input of PredictorInput * ColumnView
    /// A function of an input alone.
    | Coded of Atom * (Operation * int * float[]) * ColumnView
    | Product of Formula * Formula
    /// A value for each unit. A new unit gets the mean of the formula over its rows.
    | ByUnit of Partition * (unit -> float[]) * Formula

/// How a column of the model follows from the user's columns, in the data and in new rows.
and [<ReferenceEquality>] internal Formula = { Constant: float; Terms: (float * Atom) list }

module internal Formulas =
    let constant (value: float) : Formula = { Constant = value; Terms = [] }

    let ofAtom (atom: Atom) : Formula =
        { Constant = 0.0; Terms = [ 1.0, atom ] }

    let sum (parts: (float * Formula) list) : Formula =
        {
            Constant = parts |> List.sumBy (fun (weight, part) -> weight * part.Constant)
            Terms =
                [
                    for weight, part in parts do
                        for own, atom in part.Terms -> weight * own, atom
                ]
        }

    let less (others: Formula list) (whole: Formula) : Formula =
        sum ((1.0, whole) :: [ for other in others -> -1.0, other ])

    let product (first: Formula) (second: Formula) : Formula = ofAtom (Atom.Product(first, second))

    let byUnit (units: Partition) (values: unit -> float[]) (ofNew: Formula) : Formula =
        ofAtom (Atom.ByUnit(units, values, ofNew))

    let private weighted (length: int) (start: float) (parts: (float * (unit -> float[])) list) : float[] =
        let total = Vectors.Filled(length, start)

        for weight, values in parts do
            Vectors.AddScaled(total.AsSpan(), weight, ReadOnlySpan(values ()))

        total

    /// The same with one table for each grouping, so that what is stored does not grow with the terms.
    let private merged (formula: Formula) : (float * Atom) list =
        let tables =
            [
                for weight, atom in formula.Terms do
                    match atom with
                    | Atom.ByUnit(units, values, ofNew) -> units, ((weight, values), (weight, ofNew))
                    | _ -> ()
            ]

        [
            for atom, alike in formula.Terms |> List.filter (snd >> _.IsByUnit >> not) |> List.groupBy snd ->
                List.sumBy fst alike, atom
            for units, alike in List.groupBy fst tables do
                let values, ofNew = alike |> List.map snd |> List.unzip
                yield 1.0, Atom.ByUnit(units, (fun () -> weighted units.OfRows.Count 0.0 values), sum ofNew)
        ]

    /// Its values in the data's rows.
    let rec values (rows: int) (formula: Formula) : float[] =
        let ofAtom (atom: Atom) () =
            match atom with
            | Atom.Input(_, view)
            | Atom.Coded(_, _, view) -> view.Whole()
            | Atom.Product(first, second) -> Array.map2 (*) (values rows first) (values rows second)
            | Atom.ByUnit(units, table, _) -> Matrices.Pick(table (), units.OfRows.OfRow)

        weighted rows formula.Constant [ for weight, atom in merged formula -> weight, ofAtom atom ]

    /// The same as a view: the data's own if it is one of their columns, whose means are known already.
    let view (rows: int) (formula: Formula) : ColumnView =
        match formula.Constant, formula.Terms with
        | 0.0, [ 1.0, (Atom.Input(_, own) | Atom.Coded(_, _, own)) ] -> own
        | _ -> ColumnView.Of(values rows formula)

    /// Formulas as steps, of which they are the last, with the inputs and groupings that those use.
    let steps
        (nesting: Partition list)
        (last: Formula list)
        : PredictorInput[] * PredictorGrouping[] * PredictorStep[] =
        let inputs, groupings, steps = ResizeArray(), ResizeArray<PredictorGrouping>(), ResizeArray()
        let ofAtoms, ofUnits = Dictionary<Atom, int>(), Dictionary<Partition, int>()

        let add (items: ResizeArray<'T>) (item: 'T) =
            items.Add item
            items.Count - 1

        let once (known: Dictionary<'K, int>) (key: 'K) (make: unit -> int) =
            if not (known.ContainsKey key) then
                known[key] <- make ()

            known[key]

        let rec grouping (units: Partition) : int =
            once ofUnits units (fun () ->
                let outer = nesting |> List.skipWhile ((<>) units) |> List.tryItem 1
                let holders = outer |> Option.fold (fun _ holder -> (Models.holders units holder).OfRow) [||]
                let ids = Array.init units.OfRows.Count units.Label

                PredictorGrouping(units.Name, ids, outer |> Option.map grouping |> Option.toNullable, holders)
                |> add groupings)

        let rec ofAtom (atom: Atom) : int =
            once ofAtoms atom (fun () ->
                match atom with
                | Atom.Input(input, _) -> PredictorStep(Operation.Input, [||], add inputs input, [||])
                | Atom.Coded(input, (operation, index, given), _) ->
                    PredictorStep(operation, [| ofAtom input |], index, given)
                | Atom.Product(first, second) ->
                    PredictorStep(Operation.Product, [| place first; place second |], 0, [||])
                | Atom.ByUnit(units, table, ofNew) ->
                    PredictorStep(Operation.ByUnit, [| place ofNew |], grouping units, table ())
                |> add steps)

        and ofSum (formula: Formula) : PredictorStep =
            let weights, atoms = merged formula |> List.toArray |> Array.unzip
            PredictorStep(Operation.Sum, Array.map ofAtom atoms, 0, Array.append weights [| formula.Constant |])

        and place (formula: Formula) : int = add steps (ofSum formula)

        steps.AddRange(List.map ofSum last)
        inputs.ToArray(), groupings.ToArray(), steps.ToArray()
