/// The formula of each of the refit's columns: the user's columns, coded, bent, multiplied and split by level. A unit that
/// the data hold keeps the means that it has there.
module internal KnockoffPipeline.Core.TermFormulas

open System.Collections.Generic
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Months, quarters and the like are never so many. Beyond this, times are days or plain numbers.
let private mostNamedTimes = 5000

let numbers (name: string) (view: ColumnView) : Atom =
    Atom.Input(PredictorInput(name, [||], [||]), view)

let private ofSource (data: Dataset) (source: Source, column: Column) : (Coded * Formula) seq =
    let raw = Storage.view column

    seq {
        match source.Columns[0].Units, column.Categories with
        | Some(origin, step), _ ->
            yield source.Columns[0], { Constant = -origin / step; Terms = [ 1.0 / step, numbers source.Name raw ] }
        | None, null -> yield source.Columns[0], Formulas.ofAtom (numbers source.Name (data.View source.Columns[0].Key))
        | None, labels ->
            let input = Atom.Input(PredictorInput(source.Name, labels, Array.init labels.Count float), raw)

            for k, coded in Array.indexed source.Columns ->
                coded, Formulas.ofAtom (Atom.Coded(input, (Operation.Is, 0, [| float (k + 1) |]), data.View coded.Key))
    }

let private ofSpline (input: Atom) (spline: NaturalSpline) (columns: (Coded * ColumnView)[]) : (Coded * Formula)[] =
    columns
    |> Array.mapi (fun k (coded, view) ->
        coded, Formulas.ofAtom (Atom.Coded(input, (Operation.Spline, k, spline.Knots), view)))

let private ofTime (data: Dataset) (time: Column) (timeline: Timeline) : (Coded * Formula)[] =
    let periods = fst (Partitions.byValue time)
    let effects = timeline.Effects |> Option.filter (fun _ -> not timeline.IsSmooth)
    let isNamed = effects.IsSome || not (isNull time.Spell || periods.Length > mostNamedTimes)
    let spell = if isNull time.Spell then Words.number else time.Spell.Invoke
    let named = if isNamed then periods else [||]

    let input =
        Atom.Input(
            PredictorInput(time.Name, Array.map spell named, named, IsSmooth = effects.IsNone),
            Storage.view time
        )

    let columns (source: Source option) =
        source |> Option.fold (fun _ own -> own.Columns |> Array.map (fun coded -> coded, data.View coded.Key)) [||]

    [|
        for k, (coded, view) in Array.indexed (columns effects) ->
            coded, Formulas.ofAtom (Atom.Coded(input, (Operation.Is, 0, [| periods[k + 1] |]), view))
        if timeline.Trend.IsSome then
            yield! ofSpline input (Periods.trend time.Values) (columns timeline.Trend)
        yield { Key = timeline.Key; Label = ""; Contrast = None; Units = None }, Formulas.ofAtom input
    |]

/// The columns of the data set. Each is made when it is first looked at.
let ofData (model: PooledModel) : (Coded * Formula) seq =
    seq {
        for source, column in model.Sources model.First do
            yield! ofSource model.First.Data (source, column)

        for timeline in Option.toList model.First.Data.Time do
            yield! ofTime model.First.Data model.Table.Time timeline
    }
    |> Seq.cache

/// Finds the formula of any column that is no product, before it is split. A dummy may share its label with a trend.
let plain (model: PooledModel) (all: (Coded * Formula) seq) : Coded -> Formula =
    let data, known = model.First.Data, Dictionary<string * bool, Formula>()
    let keyOf (coded: Coded) = coded.Label, coded.Contrast.IsSome

    let ofCurve (coded: Coded) =
        let source =
            Array.append data.Predictors data.Adjust
            |> Array.find (fun source -> Curves.label source.Name 0 = coded.Label.TrimEnd('1', '2', '3') + "1")

        let input = all |> Seq.find (fun (own, _) -> own.Key = source.Columns[0].Key) |> snd |> _.Terms.Head |> snd
        let raw = data.View source.Columns[0].Key
        let spline = Columns.spline (raw.Whole())

        Storage.spline spline raw
        |> Array.mapi (fun k -> Recipes.derived (Curves.label source.Name k) None)
        |> ofSpline input spline
        |> Array.find (fun (own, _) -> own.Label = coded.Label)
        |> snd

    fun coded ->
        if not (known.ContainsKey(keyOf coded)) then
            known[keyOf coded] <-
                all
                |> Seq.tryFind (fst >> keyOf >> (=) (keyOf coded))
                |> Option.map snd
                |> Option.defaultWith (fun () -> ofCurve coded)

        known[keyOf coded]

/// What the rows' stratum takes off a column, by grouping. The grouping with the fewest units has its turn first.
let private taken (decomposed: Decomposed) (formula: Formula) : (Partition * Formula) list =
    decomposed.Strata.Head.ByUnit(Formulas.view decomposed.Data.Places.Length formula)
    |> List.sortBy (fun (units, _) -> units.OfRows.Count)
    |> List.fold
        (fun before (units, means) ->
            before @ [ units, Formulas.byUnit units means.Whole (Formulas.less (List.map snd before) formula) ])
        []

/// Where a column is split: in the rows with nothing taken off, in the rows, or in the units of a grouping.
type private Place =
    | Unsplit
    | InRows
    | InUnits of Partition

/// A column at a place, and what the place absorbs of it.
let private halves (decomposed: Decomposed) (place: Place) (formula: Formula) : Formula * Formula option =
    let data = decomposed.Data

    match place with
    | Unsplit -> formula, None
    | InRows -> formula, Some(Formulas.sum [ for _, part in taken decomposed formula -> 1.0, part ])
    | InUnits units ->
        let view, isNested = Formulas.view data.Places.Length formula, List.contains units data.Nesting
        let first = if isNested then data.Nesting.Head else units

        let left =
            Formulas.less (taken decomposed formula |> List.takeWhile (fst >> (<>) first) |> List.map snd) formula

        let meansOf (own: Partition) =
            decomposed.Strata
            |> List.filter (fun stratum -> stratum.Partition |> Option.forall ((=) own))
            |> List.tryPick (fun stratum -> stratum.ByUnit view |> List.tryFind (fst >> (=) own))
            |> Option.map (fun (_, means) -> Formulas.byUnit own means.Whole left)

        (meansOf units).Value, data.Nesting |> List.skipWhile ((<>) units) |> List.tryItem 1 |> Option.bind meansOf

let private local (decomposed: Decomposed) (place: Place) (formula: Formula) : Formula =
    let whole, absorbed = halves decomposed place formula
    Formulas.less (Option.toList absorbed) whole

/// A product's column before the place takes its share. Where both terms vary there, it is a product of their halves.
let private ofProduct (model: PooledModel) (plain: Coded -> Formula) (place: Place) (term: ModelTerm) : Formula option =
    let decomposed, rows = model.First, model.First.Data.Places.Length

    let centred (coded: Coded, view: ColumnView) =
        Formulas.less [ Formulas.constant ((Formulas.values rows (plain coded))[0] - view.Whole()[0]) ] (plain coded)

    let varies (factor: Recipe) =
        factor.Columns
        |> Array.map centred
        |> Array.exists (fun own ->
            let spread (formula: Formula) =
                Homes.variance (Formulas.values rows formula)

            (snd (halves decomposed place own)).IsSome
            && spread (local decomposed place own) > Layers.negligible * spread own)

    seq {
        for recipe in RefitTerms.products decomposed term.Term do
            let first, second = recipe.Factors.Value

            for (a, b), (coded, _) in Seq.zip (Seq.allPairs first.Columns second.Columns) recipe.Columns do
                let inside column = local decomposed place (centred column)

                let outside column =
                    (snd (halves decomposed place (centred column))).Value

                if term.Source = coded.Label + Products.throughMean second then
                    Formulas.product (inside a) (outside b)
                elif term.Source = coded.Label + Products.throughMean first then
                    Formulas.product (outside a) (inside b)
                elif term.Source = coded.Label && varies first && varies second then
                    Formulas.product (inside a) (inside b)
                elif term.Source = coded.Label then
                    Formulas.product (centred a) (centred b)
    }
    |> Seq.tryHead

/// A column of a stratum of units. Known units have the very values that were fitted, but a column that is constant in them
/// is read from the new row, so that a change to it shows.
let private inUnits (model: PooledModel) (units: Partition) (term: ModelTerm) (formula: Formula) : Formula =
    let fitted () =
        match model.First.Strata[term.Place] with
        | stratum when stratum.Partition.IsSome -> (model.Own term).Whole()
        | stratum ->
            Matrices.Pick(Models.inRows model.First.Data None stratum term.Column.Key, units.OfRows.FirstRows())

    let own () =
        (Formulas.view model.First.Data.Places.Length formula).Whole()

    let worked = local model.First (InUnits units) formula

    if term.Term.IsMean || units.OfRows.VariesWithin(own ()) then
        Formulas.byUnit units fitted worked
    else
        let off = Array.map2 (-) (Matrices.Pick(own (), units.OfRows.FirstRows())) (fitted ())
        let absorbed = snd (halves model.First (InUnits units) formula) |> Option.defaultValue (Formulas.constant 0.0)

        if Array.forall ((=) 0.0) off then
            formula
        else
            Formulas.less [ Formulas.byUnit units (fun () -> off) absorbed ] formula

let ofTerm (model: PooledModel) (plain: Coded -> Formula) (term: ModelTerm) : Formula =
    let data, stratum = model.First.Data, model.First.Strata[term.Place]

    let place =
        match term.Term.Part, stratum.Partition with
        | _, Some units -> InUnits units
        | Part.Between, None -> InUnits data.Nesting.Head
        | Part.Within, None -> InRows
        | _ -> Unsplit

    let unsplit () =
        ofProduct model plain place term
        |> Option.defaultWith (fun () -> plain { term.Column with Label = term.Source })

    match term.Term.Purpose, place with
    // The dummy of a grouping with few units. A new unit is taken for an average one.
    | Purpose.Grouping, _ ->
        let units = data.Nesting @ data.Crossed |> List.find (fun own -> own.Name = term.Term.Name)
        let dummy = Matrices.Pick(Models.inRows data None stratum term.Column.Key, units.OfRows.FirstRows())
        Formulas.byUnit units (fun () -> dummy) (Formulas.constant (Array.average dummy))
    | _, InUnits units -> inUnits model units term (unsplit ())
    | _ -> local model.First place (unsplit ())
