/// The refit as a formula for its linear predictor. After imputation the coefficients are the pooled ones, and the units'
/// means and random effects those of the first completed data set.
module internal KnockoffPipeline.Core.RefitPredictor

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The two parts of the linear predictor.
type Linear = { Fixed: Formula; Random: Formula }

let private estimate (model: PooledModel) (place: int) : float =
    model.Fits |> Array.averageBy (fun (solved, _) -> solved.Estimates[place])

let private offsets (table: Table) : Formula list =
    [
        for offset in Option.toList (Option.ofObj table.Offset) ->
            Formulas.ofAtom (TermFormulas.numbers offset.Name (Storage.view offset))
        for exposure in Option.toList (Option.ofObj table.Exposure) do
            let view = Storage.view exposure

            yield
                Formulas.ofAtom (
                    Atom.Coded(
                        TermFormulas.numbers exposure.Name view,
                        (Operation.Log, 0, [||]),
                        Storage.pointwise (Array.map log) view
                    )
                )
    ]

/// Random effects with this standard deviation are least-squares effects to eight digits.
let private unshrunk = 1e4

/// The effects of some groupings' units that come nearest to a column. A new unit has none.
let private additive (groupings: Partition list) (weights: float[]) (values: float[]) : Formula =
    let sorted, ones = groupings |> List.sortByDescending _.OfRows.Count, Vectors.Filled(values.Length, 1.0)
    let design = EffectDesign [| for units in sorted -> RandomTerm(units.OfRows, [| ones |], 1) |]
    let roots = Array.create sorted.Length [| [| unshrunk |] |]
    let effects = lazy (design.Apply(roots, Modes.ofResiduals design roots weights values))

    Formulas.sum
        [
            for place, units in List.indexed sorted do
                let table () =
                    Array.sub effects.Value design.Offsets[place] units.OfRows.Count

                1.0, Formulas.byUnit units table (Formulas.constant 0.0)
        ]

/// The terms with their coefficients. In a crossed design, a product loses its units' effects by least squares, which
/// the plain means of its formula do not quite match.
let private effects (model: PooledModel) (plain: Coded -> Formula) : Formula =
    let data = model.First.Data

    let parts =
        [
            for term in model.Terms -> term, (estimate model (model.PlaceOf term), TermFormulas.ofTerm model plain term)
        ]

    let isProduct (term: ModelTerm) =
        term.Place = 0 && (RefitTerms.products model.First term.Term).Length > 0

    match parts |> List.filter (fst >> isProduct) with
    | products when products.IsEmpty || data.Crossed.IsEmpty -> Formulas.sum (List.map snd parts)
    | products ->
        let lacking =
            Formulas.values
                data.Places.Length
                (Formulas.sum [ for _, (weight, formula) in products -> -weight, formula ])

        for term, (weight, _) in products do
            Vectors.AddScaled(System.Span lacking, weight, System.ReadOnlySpan(model.InRows term))

        Formulas.sum ((1.0, additive (data.Nesting.Head :: data.Crossed) null lacking) :: List.map snd parts)

/// What stands for the intercept where the levels were fitted apart: the mean residual, with the effects of any grouping
/// that was only absorbed. A model that only compares rows has its mean at 0.
let private baseline (model: PooledModel) (effects: Formula) : Formula =
    let data, weights = model.First.Data, Option.toObj (Weights.ofRows model.First.Data)

    let explained () =
        Formulas.values data.Places.Length effects

    if model.Intercepts > 0 then
        Formulas.constant (if data.Family = Family.Ordinal then 0.0 else estimate model 0)
    elif not data.IsLinear then
        Formulas.constant -(Vectors.Mean(explained (), weights))
    else
        let residuals = Array.map2 (-) (data.ResponseView.Whole()) (explained ())
        let mean = Vectors.Mean(residuals, weights)

        { additive
              (data.Crossed |> List.filter _.Level.IsNone)
              weights
              (Array.map (fun value -> value - mean) residuals) with
            Constant = mean
        }

let private random (columns: (Coded * Formula) seq) (mode: Mode) : float * Formula =
    let effect = Formulas.byUnit mode.Units (fun () -> mode.Values) (Formulas.constant 0.0)

    match mode.Slope with
    | None -> 1.0, effect
    | Some(key, centre) ->
        let column = columns |> Seq.find (fun (coded, _) -> coded.Key = key) |> snd
        1.0, Formulas.product effect (Formulas.less [ Formulas.constant centre ] column)

let linear (context: RunContext) (model: PooledModel) : Linear =
    let columns = TermFormulas.ofData model
    let terms = effects model (TermFormulas.plain model columns)

    {
        Fixed = Formulas.sum [ for part in terms :: baseline model terms :: offsets model.Table -> 1.0, part ]
        Random = Modes.find context model.Model (fst model.Fits[0]) |> List.map (random columns) |> Formulas.sum
    }

let stored (model: PooledModel) (linear: Linear) : Predictor =
    let data, response = model.First.Data, model.Table.Response
    let inputs, groupings, steps = Formulas.steps data.Nesting [ linear.Fixed; linear.Random ]
    let isRanked = (Families.rules data.Family).IsRanked

    Predictor(
        data.Family,
        inputs,
        groupings,
        steps,
        IsRelative = (model.Intercepts = 0 && not data.IsLinear),
        Categories =
            (if isRanked then
                 response.Values |> Array.distinct |> Array.sort |> Array.map (Columns.spell response)
             else
                 [||]),
        Thresholds = Array.init (if isRanked then model.Intercepts else 0) (estimate model)
    )

/// The covariance of some weighted sums of coefficients, by Rubin's rules.
let private covariance
    (model: PooledModel)
    (matrixOf: Solved * RobustCovariance -> float[][])
    (sums: (int * float)[][])
    : float[][] =
    let apply (values: float[]) =
        sums |> Array.map (Array.sumBy (fun (place, weight) -> weight * values[place]))

    let sets = float model.Fits.Length
    let within = model.Fits |> Array.map (matrixOf >> Array.map apply >> Array.transpose >> Array.map apply)
    let each = model.Fits |> Array.map (fun (solved, _) -> apply solved.Estimates) |> Array.transpose
    let apart = each |> Array.map (fun own -> own |> Array.map ((+) -(Array.average own)))

    Array.init sums.Length (fun a ->
        Array.init sums.Length (fun b ->
            (within |> Array.averageBy (fun matrix -> matrix[a][b]))
            + (1.0 + 1.0 / sets) * Array.sum (Array.map2 (*) apart[a] apart[b]) / max 1.0 (sets - 1.0)))

let fitted (model: PooledModel) (linear: Linear) : FittedValues =
    let data, sums = model.First.Data, RefitCoefficients.sums model
    let robust = covariance model (snd >> _.Matrix) sums

    FittedValues(
        [|
            Column("row", data.Places |> Array.map (fun place -> float (place + 1)))
            Column("observed", (if data.IsLinear then model.Table.Response.Values else data.ResponseView.Whole()))
            for trials in Option.toList data.Trials do
                Column("trials", data.Values trials)
            Column("fixed", Formulas.values data.Places.Length linear.Fixed)
            Column("random", Formulas.values data.Places.Length linear.Random)
        |],
        (if data.IsLinear && data.IsSampled then
             robust
         else
             covariance model (fst >> _.Covariance.Value) sums),
        robust
    )
