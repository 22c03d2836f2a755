/// What the coefficients of curves and products mean at given values of their columns.
module internal KnockoffPipeline.Core.RefitProfiles

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private curveSteps = 40

/// Values that occur, at some shares of the way through the sorted column.
let private quantiles (values: float[]) (shares: float list) : float list =
    let copy = Array.copy values
    [ for share in shares -> OrderStatistics.At(copy, int (round (share * float (copy.Length - 1)))) ]

/// The term of a column beside another term: in its stratum, and at the pooled level in its part.
let private beside (model: PooledModel) (other: ModelTerm) (label: string) : ModelTerm option =
    model.Terms
    |> Array.tryFind (fun term -> term.Place = other.Place && term.Term.Part = other.Term.Part && term.Source = label)

/// The curve that starts with a term's column, from the 2.5% to the 97.5% quantile. It needs all its coefficients.
let private curve (model: PooledModel) (source: Source) (first: ModelTerm) : RefitCurve option =
    let values = model.First.Data.Values source.Columns[0].Key
    let spline = Columns.spline values
    let terms = Array.init spline.Width (Curves.label source.Name >> beside model first)

    let low, median, high =
        match quantiles values [ 0.025; 0.5; 0.975 ] with
        | [ low; median; high ] when low < high -> low, median, high
        | middle -> Array.min values, middle[1], Array.max values

    let point (value: float) =
        let weights =
            (terms, spline.At [| value; median |])
            ||> Array.map2 (fun term at -> model.PlaceOf term.Value, at[0] - at[1])

        let found = model.Combine(fun _ -> weights)
        CurvePoint(value, found.Estimate, found.Estimate - found.Reach, found.Estimate + found.Reach)

    let grid = Array.init (curveSteps + 1) (fun step -> System.Double.Lerp(low, high, float step / float curveSteps))

    if Array.forall Option.isSome terms then
        let points = Array.append [| median |] grid |> Array.distinct |> Array.sort |> Array.map point
        let name = if first.Term.Kind = TermKind.Curve then first.Term.Name else source.Name
        Some(RefitCurve(name, first.Level, median, points))
    else
        None

let curves (model: PooledModel) : RefitCurve[] =
    [|
        for source in model.First.Data.Predictors do
            for term in model.Terms do
                if term.Role = TermRole.Selected && term.Source = Curves.label source.Name 0 then
                    yield! Option.toList (curve model source term)
    |]

/// A modifier at the values worth showing: the labels of its columns in a product, those columns in the first row of a
/// data set, and for each value its words and those columns there.
type private Modifier = { Labels: string[]; InFirstRow: Dataset -> float[]; Settings: (string * float[]) list }

let private firstOf (column: ColumnView) : float =
    let row = [| 0.0 |]
    column.CopyTo(0, System.Span row)
    row[0]

let private modifier (data: Dataset) (factor: Recipe) (source: Source, column: Column) : Modifier =
    let labels = source.Columns |> Array.map _.Label

    let inFirstRow (other: Dataset) =
        source.Columns |> Array.map (fun own -> firstOf (other.View own.Key))

    let named (value: float) =
        source.Name + " = " + Columns.spell column value

    match Columns.categoryValues column with
    | Some categories when source.Kind <> VariableKind.Numeric ->
        let dummies (place: int) =
            Array.init labels.Length (fun k -> if k + 1 = place then 1.0 else 0.0)

        {
            Labels = labels
            InFirstRow = inFirstRow
            Settings = [ for place, value in Array.indexed categories -> named value, dummies place ]
        }
    | _ ->
        let values = data.Values source.Columns[0].Key

        let shown =
            match quantiles values [ 0.1; 0.5; 0.9 ] with
            | [ low; _; high ] when low = high -> [ Array.min values; low; Array.max values ]
            | found -> found

        let labels, basis, middle =
            if factor.Columns |> Array.exists (fun (own, _) -> own.Label = Curves.label source.Name 0) then
                let spline = Columns.spline values
                Array.init spline.Width (Curves.label source.Name), spline.At >> Array.concat, [ shown[1], " (median)" ]
            else
                labels, id, []

        {
            Labels = labels
            InFirstRow = inFirstRow >> basis
            Settings =
                [ shown[0], " (low)"; shown[2], " (high)" ] @ middle
                |> List.distinctBy fst
                |> List.sortBy fst
                |> List.map (fun (value, word) -> named value + word, basis [| value |])
        }

/// What a product took off a modifier's columns in one data set.
let private centres (product: Recipe) (modifier: Modifier) (decomposed: Decomposed) : float[] =
    let factor = snd (decomposed.Recipes |> Array.find (fun own -> own.Name = product.Name)).Factors.Value

    (modifier.Labels, modifier.InFirstRow decomposed.Data)
    ||> Array.map2 (fun label raw ->
        raw - firstOf (factor.Columns |> Array.find (fun (own, _) -> own.Label = label) |> snd))

/// A treatment's own coefficient for a product: that of the product's level or, if it is constant there, of the nearest.
let private mainEffect (model: PooledModel) (product: ModelTerm) (label: string) : ModelTerm option =
    beside model product label
    |> Option.orElseWith (fun () ->
        model.Terms
        |> Array.filter (fun term -> term.Source = label)
        |> Array.sortBy (fun term -> term.Place < product.Place, abs (term.Place - product.Place))
        |> Array.tryHead)

let private effects (model: PooledModel) (first: ModelTerm) (product: Recipe) : RefitTerm seq =
    let treatment, factor = product.Factors.Value

    seq {
        for source, column in model.Sources model.First do
            if List.contains source.Name (factor.Name :: factor.Members) then
                let by = modifier model.First.Data factor (source, column)
                let means = model.Analysed.Decomposed |> List.map (centres product by) |> List.toArray

                for dose, _ in treatment.Columns do
                    let slopes = by.Labels |> Array.map (fun label -> beside model first (dose.Label + ":" + label))

                    match mainEffect model first dose.Label with
                    | Some main when Array.forall Option.isSome slopes ->
                        let places = Array.append [| main |] (Array.choose id slopes) |> Array.map model.PlaceOf

                        for words, at in by.Settings do
                            let weights (set: int) =
                                Array.zip places [| 1.0; yield! Array.map2 (-) at means[set] |]

                            (RefitRows.make model main first.Level weights).Modified(first.Term.Name, words)
                    | _ -> ()
    }

/// For each selected product, its first column's effect at low and high values, or in each category, of its second. All
/// other modifiers are at their means.
let modified (model: PooledModel) : RefitTerm[] =
    [|
        for first in model.Terms |> Array.distinctBy (fun term -> term.Place, term.Term.Name, term.Role) do
            if first.Role = TermRole.Selected then
                for product in RefitTerms.products model.First first.Term do
                    yield! effects model first product
    |]
