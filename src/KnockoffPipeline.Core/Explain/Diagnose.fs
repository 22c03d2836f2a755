/// What a level's data say about the directions of effects, and against the method's assumptions.
module internal KnockoffPipeline.Core.Diagnose

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Each term's coefficient given the others, summed over the plans; 0 if it has no sign. With too few rows for that, a
/// ridge regression's.
let private ofPlans (fitted: Fitted) : float[] =
    let ofPlan (plan: Plan) =
        let ridge (problem: GramProblem) () =
            let gram = Matrices.Copy problem.Gram
            gram |> Array.iteri (fun j column -> column[j] <- 1.1 * column[j])
            Cholesky(gram).Solve problem.Products

        let estimates =
            match plan.Form with
            | Form.Moments fit -> fit.Estimates
            | Form.Rows rows -> Option.defaultWith (ridge rows.Problem) rows.Estimates
            | Form.Sparse fit -> Array.zeroCreate fit.Design.Columns.Length

        (plan.Terms, plan.Variables)
        ||> Array.map2 (fun term variable -> if term.HasSign then estimates[variable.Start] else 0.0)
        |> Fits.aligner fitted.Terms plan

    fitted.Plans |> List.choose id |> List.map ofPlan |> List.reduce (Array.map2 (+))

let coefficients (scored: Scored) : float[] =
    match scored.Entrants with
    | Some all ->
        (scored.Fitted.Terms, all)
        ||> Array.map2 (fun term own -> if term.HasSign && own.HasOwn then own.Estimates[0] else 0.0)
    | None -> ofPlans scored.Fitted

/// What a wide level's scores say against its method, and of an empty selection.
let ofWide (selection: Selection) (fit: SparseFit) (entrants: Entrant[]) : Finding list =
    let p, best = float entrants.Length, Array.init fit.Marginal.Length id |> Array.maxBy (Array.get fit.Marginal)

    let squares =
        (entrants, selection.Verdicts)
        ||> Array.map2 (fun own verdict -> pown (ByRivals.score own verdict.PValue.Value) 2)

    let ratio = OrderStatistics.At(squares, squares.Length / 2) / 0.455

    [
        // The median's standard error is 2.3/√p for independent scores.
        if ratio > 1.1 + 7.0 / sqrt p then
            Finding.Strained(Strain.Inflated ratio)
        if fit.Stratum.Units < Partitions.fewestUnits then
            Finding.Strained Strain.FewUnits
        if
            not (selection.Verdicts |> Array.exists _.Selected)
            && fit.Marginal[best] > ScaledLasso.Universal(20 * entrants.Length, fit.Design.DegreesOfFreedom)
            && entrants[best].Spread < 0.5
            && fit.Terms[best].Kind <> TermKind.Group
        then
            Finding.NearCopy fit.Terms[best].Name
    ]

let private nearCollinear (regression: Regression) : Finding list =
    let terms = regression.Data.Terms

    let sets =
        if regression.ResidualFreedom > 0 then
            Collinear.sets (terms |> Array.map _.Width) regression.Problem.Gram regression.Freedom
        else
            []

    let isColumn (place: int) =
        terms[place].Kind = TermKind.Column && terms[place].Name = terms[place].Origin

    [
        if not sets.IsEmpty then
            Finding.NearlyCollinear(
                sets |> List.map (List.map (fun place -> terms[place].Name)),
                List.forall (List.forall isColumn) sets
            )
    ]

/// The terms that meet a condition, in the order of the results.
let private namesWhere (fitted: Fitted) (condition: int -> bool) : string list =
    [
        for term, place in Array.zip fitted.Terms (Fits.placesOf fitted.Terms fitted.First) do
            if place >= 0 && condition place then
                term.Name
    ]

let private ifAny (finding: string list -> Finding) (names: string list) : Finding list =
    if names.IsEmpty then [] else [ finding names ]

/// Compares the sandwich's variances, which are uncertain by about √(2/ν), with the model's.
let private understatedVariances (context: RunContext) (fitted: Fitted) (regression: Regression) : Finding list =
    let model = LeastSquares.ofTerms context regression
    let found = Sandwich.total model.Variables model.Sandwiches

    let ratios =
        Matrices.BlockCongruence(found.Matrix, Covariance.whitening model.Variables model.Covariance.Value)
        |> Fits.blocks model.Variables
        |> Array.map (Matrices.Diagonal >> Array.average)

    let suspects =
        Array.init ratios.Length id
        |> Array.filter (fun place -> ratios[place] > 1.3 + 3.0 * sqrt (2.0 / found.Freedom[place]))

    [ for place in suspects -> model.Variables[place].Name ]
    |> ifAny (fun names ->
        Finding.UnderstatedVariances(
            names,
            suspects |> Array.map (Array.get ratios) |> Array.max,
            fitted.First.IsFallback
        ))

let private ofRobustErrors (settings: LevelSettings) (fitted: Fitted) : Finding list =
    let fit = fitted.First.Fit.Value
    let units, byPValues = fit.Stratum.Units, Fits.byPValues fitted.Rule
    let isSingle (place: int) = fit.Terms[place].Width = 1

    [
        if units < (if byPValues then Partitions.fewestUnits else Robust.enoughUnits) then
            Finding.FewUnits(settings.Errors, not byPValues)
        else
            // A t distribution takes care of these, at a cost in power that matters only for the worst.
            yield!
                namesWhere fitted (fun place ->
                    isSingle place
                    && Robust.isConcentrated settings.Errors fitted.Rule units fit.Degrees[place]
                    && (not byPValues || fit.Degrees[place] < 4.0))
                |> ifAny Finding.Concentrated
        if byPValues then
            yield!
                namesWhere fitted (fun place -> not (isSingle place) && PValues.denominator fit place < 3.0)
                |> ifAny Finding.TooWideToJudge
    ]

let private ofIndependentErrors (context: RunContext) (fitted: Fitted) (regression: Regression) : Finding list =
    let stratum = regression.Data.Stratum

    [
        yield!
            Support.weak regression
            |> List.map fst
            |> ifAny (fun names -> Finding.RareValues(names, Support.least stratum))
        if regression.ResidualFreedom >= 10 && stratum.Units >= Support.fewestUnits then
            yield! understatedVariances context fitted regression
    ]

let private methodLimits (settings: LevelSettings) (fitted: Fitted) (regression: Regression) : Finding list =
    let plan, stratum = fitted.First, regression.Data.Stratum
    let modelsPredictors = not (isNull plan.Method.Generator || plan.Method.SamplesMoments)

    [
        if plan.IsFallback then
            Finding.FellBack(regression.Freedom, regression.Width)
        if plan.IsFallback && settings.Errors = ErrorModel.Robust then
            Finding.RobustUnavailable
        if modelsPredictors && fitted.Imputations > 0 then
            Finding.ImputedAsObserved
        if stratum.Level = Level.Pooled && stratum.IsClustered && not plan.IsRobust then
            Finding.PooledAsIndependent
        if modelsPredictors then
            yield!
                [
                    for term in fitted.Terms do
                        if term.Given <> VariableKind.Numeric && term.Part = Part.Within then
                            term.Name
                ]
                |> ifAny Finding.CentredCategories
        if regression.Data.Partition.IsSome && not stratum.Means then
            Finding.MeansOmitted
    ]

/// Below this correlation, whitening gains too little to be worth a warning.
let private serialFrom = 0.4

let private serialErrors (data: Dataset) (regression: Regression) : Finding list =
    match regression.Estimates with
    | Some _ when
        regression.Data.Stratum.Level = Level.Within
        && data.IsLinear
        && regression.Data.Stratum.Serial.IsNone
        && regression.ResidualFreedom >= 100
        ->
        let sums = regression.Data.Sums.Value
        let k = sums.Columns.Length - 1

        let residuals () =
            Cholesky(Matrices.Block(sums.Gram, 0, k), 1e-15).Solve(Array.sub sums.Gram[k] 0 k)
            |> Array.map (~-)
            |> Array.insertAt k 1.0
            |> sums.Combine

        [
            for rho in Option.toList (Serial.correlation data residuals) do
                if rho > serialFrom then
                    Finding.SerialErrors rho
        ]
    | _ -> []

let findings
    (context: RunContext)
    (settings: LevelSettings)
    (data: Dataset)
    (regression: Regression)
    (fitted: Fitted)
    : Finding list =
    [
        yield! methodLimits settings fitted regression
        yield! nearCollinear regression
        if fitted.First.IsRobust then
            yield! ofRobustErrors settings fitted
        elif not (isNull fitted.First.Method.Generator) then
            yield! ofIndependentErrors context fitted regression
        yield! serialErrors data regression
    ]
