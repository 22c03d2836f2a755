/// The refit's table of coefficients, and the contextual effects that follow from it.
module internal KnockoffPipeline.Core.RefitCoefficients

open KnockoffPipeline.Model

/// The level of what is constant within clusters.
let private upperLevel (data: Dataset) : Level =
    if data.Nesting.IsEmpty then Level.Pooled else Level.Between

/// The pooled level's adjusters are not split, and go by where they vary.
let private levelOf (model: PooledModel) (term: ModelTerm) : Level =
    match model.First.Data.Nesting with
    | clusters :: _ when term.Level = Level.Pooled && term.Term.Purpose = Purpose.Adjust ->
        let sorted = clusters.OfRows.OfRows clusters.OfRows.Order

        if sorted.VariesWithin((model.Own term).Whole()) then Level.Within else Level.Between
    | _ -> term.Level

/// An ordinal response has an intercept for the chance of exceeding each category but the last.
let private interceptNames (model: PooledModel) : string[] =
    let response = model.Table.Response

    let above (value: float) =
        "(Intercept): above " + Columns.spell response value

    match model.Intercepts with
    | 0
    | 1 as count -> Array.create count "(Intercept)"
    | count -> response.Values |> Array.distinct |> Array.sort |> Array.take count |> Array.map above

/// Each of the table's rows as a weighted sum of the fitted coefficients, which puts it in the user's own units.
let sums (model: PooledModel) : (int * float)[][] =
    let shifts =
        [|
            for term in model.Terms do
                let origin, step = model.Units term

                if origin <> 0.0 then
                    model.PlaceOf term, -origin / step
        |]

    [|
        for place in 0 .. model.Intercepts - 1 -> Array.append [| place, 1.0 |] shifts
        for term in model.Terms -> [| model.PlaceOf term, 1.0 / snd (model.Units term) |]
    |]

let private intercepts (model: PooledModel) : RefitTerm[] =
    let weights = sums model

    interceptNames model
    |> Array.mapi (fun place name ->
        let found = model.Combine(fun _ -> weights[place])
        let estimate, level = found.Estimate, upperLevel model.First.Data

        RefitTerm(
            name,
            level,
            TermRole.Intercept,
            null,
            estimate,
            found.Se,
            found.RobustSe,
            estimate - found.Reach,
            estimate + found.Reach,
            0.0,
            Freedom = found.Freedom
        ))

let private isContextual (model: PooledModel) (term: ModelTerm) : bool =
    term.Term.IsMean && model.First.Strata[term.Place].Stratum.Contextual

let private signDiffers (model: PooledModel) (term: ModelTerm) (estimate: float) : bool =
    let opposite = if estimate > 0.0 then Direction.Negative else Direction.Positive

    term.Role = TermRole.Selected
    && term.Term.HasSign
    && model.Analysed.Levels
       |> Seq.filter (fun level -> level.Name = term.Level)
       |> Seq.collect _.Variables
       |> Seq.exists (fun variable -> variable.Name = term.Term.Name && variable.Direction = System.Nullable opposite)

/// A term's coefficient, or that less another's.
let private row (model: PooledModel) (term: ModelTerm) (less: ModelTerm option) : RefitTerm =
    let weights =
        [|
            model.PlaceOf term, 1.0
            for other in Option.toList less do
                model.PlaceOf other, -1.0
        |]

    let found = RefitRows.make model term (levelOf model term) (fun _ -> weights)

    // The direction of a contextual selection is that of the difference.
    let differs = less.IsSome = isContextual model term && signDiffers model term found.Estimate
    found.Explained(term.Term.Name, Option.toNullable term.Reason, differs)

let all (model: PooledModel) : RefitTerm[] =
    Array.append (intercepts model) (model.Terms |> Array.map (fun term -> row model term None))

let contextual (model: PooledModel) : RefitTerm[] =
    [|
        for mean in model.Terms do
            if mean.Role = TermRole.Selected && isContextual model mean then
                let place = Strata.innerOf model.First mean.Place

                for inner in model.Terms do
                    if inner.Place = place && inner.Column.Label = mean.Column.Label then
                        row model mean (Some inner)
    |]
