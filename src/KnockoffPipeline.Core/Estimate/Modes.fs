namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// One random effect's most likely value in each unit, given the data. It adds that times (column − centre) to a row.
type internal Mode =
    {
        Units: Partition
        /// The key of the column in the data set, and its centre; None for the intercept.
        Slope: (string * float) option
        Values: float[]
    }

/// The conditional modes follow from the estimates and the record alone, whichever estimator made those.
module internal Modes =
    /// The spherical effects of a linear model, given each term's Λ. Null weights are equal.
    let ofResiduals (design: EffectDesign) (roots: float[][][]) (weights: float[]) (residuals: float[]) : float[] =
        let sums = design.Apply(roots, design.Sums(residuals, weights), true)

        match design.Terms, roots with
        | [| only |], [| [| [| root |] |] |] ->
            (sums, design.Sums(only.Columns[0], weights))
            ||> Array.map2 (fun sum size -> sum / (1.0 + root * root * size))
        | _ -> EffectFactor(EffectPattern design, roots, weights, EffectFactor.LargestDense).Solve sums

    let private linear
        (model: Model)
        (terms: RandomTerm[])
        (roots: float[][][])
        (intercept: float, slopes: float[])
        : float[] =
        let data, design = model.Data, EffectDesign terms
        let residuals = Joint.sort data (data.ResponseView.Whole())
        Vectors.AddScaled(System.Span residuals, -1.0, System.ReadOnlySpan slopes)
        Vectors.Shift(System.Span residuals, -intercept)

        // Where units are the model's rows, each counts once.
        let weights =
            model.Rows
            |> Option.map (fun own ->
                (Joint.sorted data own.OfRows).OfRow |> Array.map (fun unit -> 1.0 / float own.OfRows.Sizes[unit]))
            |> Option.toObj

        ofResiduals design roots weights residuals

    let private link
        (context: RunContext)
        (data: Dataset)
        (terms: RandomTerm[])
        (roots: float[][][])
        (intercepts: float[], slopes: float[])
        : float[] option =
        let rows = Mixed.linkRows data
        let design = EffectDesign [| for term in terms -> rows.Spread term |]

        let problem =
            LaplaceProblem(
                rows,
                Array.append rows.Intercepts [| rows.Spread slopes |],
                design,
                Offset = Mixed.offset data rows
            )

        LaplaceEffects(problem, EffectOptions context.Parallel).Modes(Array.append intercepts [| 1.0 |], roots)
        |> Option.ofNullable
        |> Option.map (fun (struct (modes, _, _)) -> modes)

    let private ofTerm (effects: float[]) (scaled: Scaled) : Mode list =
        let width = scaled.Term.Width

        let raw (k: int) (factor: float) =
            Array.init scaled.Term.Units.Count (fun unit ->
                factor
                * Vectors.Dot(System.ReadOnlySpan scaled.Back[k], System.ReadOnlySpan(effects, unit * width, width)))

        let slope (k: int) (column: Coded) =
            let origin, step = defaultArg column.Units (0.0, 1.0)

            {
                Units = scaled.Units
                Slope = Some(column.Key, -origin / step)
                Values = raw (k + 1) step
            }

        { Units = scaled.Units; Slope = None; Values = raw 0 1.0 } :: List.ofArray (Array.mapi slope scaled.Slopes)

    /// For a model without adjusters whose intercepts are wanted, as the refit's is. None are found if their search fails.
    let find (context: RunContext) (model: Model) (solved: Solved) : Mode list =
        let isFitted (own: Partition) =
            solved.Record.Random |> Seq.exists (fun effect -> effect.Name = own.Name)

        match defaultArg model.Random [] |> List.filter isFitted with
        | [] -> []
        | groupings ->
            let data, scaled = model.Data, RandomTerms.make model groupings
            let terms, roots = scaled |> Array.map _.Term, (RandomTerms.roots solved.Record scaled).Value
            let intercepts, coefficients = Array.splitAt solved.Intercepts solved.Estimates
            let design, slopes = EffectDesign terms, Array.zeroCreate data.Places.Length

            for column, coefficient in Array.zip (Joint.columns model) coefficients do
                column.AddTo(slopes, coefficient)

            let spherical =
                if data.IsLinear then
                    Some(linear model terms roots (intercepts[0], slopes))
                else
                    link context data terms roots (intercepts, slopes)

            [
                for modes in Option.toList spherical do
                    let effects = design.Apply(roots, modes)

                    for place, own in Array.indexed scaled do
                        yield! ofTerm (Array.sub effects design.Offsets[place] own.Term.Size) own
            ]
