namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A model of one completed data set. Its coefficients are its intercepts, and then one for each term.
type internal Refitted =
    {
        Model: RefitModel
        Intercepts: int
        Fit: ModelFit
        /// The places of the coefficients that were given a prior.
        Stabilised: int[]
        /// For the families other than the gaussian.
        RandomIntercept: RandomIntercept option
    }

/// The refit's estimators.
module internal RefitModels =
    let private linear (model: RefitModel) (intercepts: int) (fit: ModelFit) : Refitted =
        {
            Model = model
            Intercepts = intercepts
            Fit = fit
            Stabilised = [||]
            RandomIntercept = None
        }

    let private byRow (rows: int) : IndependentUnits[] =
        [| IndependentUnits("", Clustering.Singletons rows, 1.0) |]

    /// Least squares on independent rows. The last column is the response.
    let private plain (context: RunContext) (model: RefitModel) (columns: ColumnView[]) : Refitted =
        let rows = columns[0].Length

        let problem =
            RowProblem.Of(Array.append [| ColumnView.Constant(rows, 1.0) |] columns, null, true, context.Parallel)

        Regressions.Fit([| OwnRegression(problem, rows, byRow rows) |], false, context.Parallel) |> linear model 1

    let private mixed
        (context: RunContext)
        (rows: Clustering)
        (layout: Layout)
        (columns: Regressor[])
        (within: float[][])
        : Refitted =
        let nesting =
            [|
                rows
                for inner, outer in List.pairwise layout.Nesting do
                    RefitDesign.holders inner outer
            |]

        let fit = MixedModel.Fit(MixedDesign(nesting, columns, within, context.Parallel), context.Parallel)

        let model =
            if fit.InterceptVariances |> Array.exists System.Double.IsFinite then
                RefitModel.RandomIntercept
            elif layout.Rows.IsSome then
                RefitModel.ClusterMeans
            else
                RefitModel.LeastSquares

        linear model 1 fit

    /// A stratum's sums over any constant, some of its columns and the response.
    let private sumsOf (decomposed: Decomposed) (stratum: StratumData) (terms: ModelTerm[]) : RowProblem =
        let keys = stratum.Keys

        let placeOf (term: ModelTerm) =
            stratum.Constants + System.Array.IndexOf(keys, (term.KeyIn decomposed).Value)

        stratum.Sums.Value.Keep
            [|
                yield! Array.zeroCreate stratum.Constants
                yield! Array.map placeOf terms
                stratum.Constants + keys.Length - 1
            |]

    /// The within stratum has the deviations with their Gram matrix, and the others have the means.
    let private ofStrata
        (context: RunContext)
        (layout: Layout)
        (decomposed: Decomposed)
        (terms: ModelTerm[])
        : Refitted =
        let within, clusters = decomposed.Strata.Head, layout.Nesting.Head.OfRows
        let sorted, response = clusters.OfRows clusters.Order, decomposed.Data.ResponseView
        let isSplit = within.Absorb.IsSome

        let column (term: ModelTerm) =
            if not (RefitDesign.isOfRows decomposed term) then
                Regressor(null, RefitDesign.byCluster decomposed term)
            elif isSplit then
                Regressor(RefitDesign.own decomposed term, null)
            else
                Regressor.Split(RefitDesign.own decomposed term, sorted)

        let means = clusters.Means(response.Whole())

        let deviations, gram =
            if isSplit then
                Frames.view within.Frame within.Response,
                (terms |> Array.filter (RefitDesign.isOfRows decomposed) |> sumsOf decomposed within).Gram
            else
                response.Beside(clusters.Deviations(response.Whole(), means)), null

        mixed context sorted layout [| yield! Array.map column terms; Regressor(deviations, ColumnView.Of means) |] gram

    /// With one cluster, or with a response that is constant in the units that are the rows.
    let private ofRows (context: RunContext) (layout: Layout) (decomposed: Decomposed) (terms: ModelTerm[]) : Refitted =
        let response = decomposed.Data.ResponseView

        let columns =
            [|
                for term in terms do
                    response.Beside(ColumnView.Of(RefitDesign.inRows layout decomposed term))
                layout.Rows |> Option.fold (fun _ units -> response.Pick(units.OfRows.FirstRows())) response
            |]

        match layout.Rows, layout.Nesting with
        | None, _ -> plain context RefitModel.LeastSquares columns
        | Some _, [] -> plain context RefitModel.ClusterMeans columns
        | Some units, outer :: _ ->
            let holders = RefitDesign.holders units outer
            let split = columns |> Array.map (fun column -> Regressor.Split(column, holders))
            mixed context holders layout split null

    /// Each stratum's own regression. Crossed effects have no common origin, and so no intercept.
    let private byLevel (context: RunContext) (decomposed: Decomposed) (terms: ModelTerm[]) : Refitted =
        let data, isAlone = decomposed.Data, decomposed.Strata.Length = 1

        let parts =
            decomposed.Strata
            |> List.mapi (fun place stratum -> stratum, terms |> Array.filter (fun term -> term.Place = place))
            |> List.filter (fun (stratum, own) -> stratum.HasResponse && stratum.Constants + own.Length > 0)

        let regression (stratum: StratumData, own: ModelTerm[]) =
            let independent =
                (stratum.Stratum.Independent, List.truncate stratum.Stratum.Independent.Length stratum.Blocks)
                ||> List.map2 (fun name blocks -> IndependentUnits(name, blocks.Clusters, blocks.Inflation))
                |> List.filter (fun by -> by.Units.Count > 1)

            let units = if independent.IsEmpty then byRow stratum.Stratum.Rows else List.toArray independent
            OwnRegression(sumsOf decomposed stratum own, stratum.Dimension, units)

        let order =
            [|
                for stratum, own in parts do
                    yield! Array.create stratum.Constants None
                    yield! Array.map Some own
            |]

        let intercept =
            if isAlone || data.Crossed.IsEmpty then
                Array.tryFindIndexBack Option.isNone order
            else
                None

        let places = [| yield! Option.toArray intercept; for term in terms -> System.Array.IndexOf(order, Some term) |]

        if parts.IsEmpty then
            linear RefitModel.None 0 (ModelFit FitOutcome.PerfectFit)
        else
            Regressions.Fit(parts |> List.map regression |> List.toArray, data.IsSampled, context.Parallel).Pick places
            |> linear (if isAlone then RefitModel.LeastSquares else RefitModel.ByLevel) (Option.count intercept)

    let private likelihood (context: RunContext) (decomposed: Decomposed) (terms: ModelTerm[]) : Refitted =
        let ofRows, ofUnits = terms |> Array.partition (RefitDesign.isOfRows decomposed)
        let rowColumns = ofRows |> Array.map (fun term -> (RefitDesign.own decomposed term).Whole())
        let unitColumns = ofUnits |> Array.map (fun term -> (RefitDesign.byCluster decomposed term).Whole())
        let found = LikelihoodModel.Fit(LikelihoodData.problem decomposed.Data rowColumns unitColumns, context.Parallel)
        let order, count = Array.append ofRows ofUnits, found.Coefficients.Length

        let places =
            [|
                yield! Array.init found.Intercepts id
                for term in terms -> found.Intercepts + System.Array.IndexOf(order, term)
            |]

        let estimates () =
            let freedom = found.Freedom.Invoke(Array.init count Array.singleton)

            Estimates(
                found.Coefficients,
                Variances(found.Covariance, Array.create count (float (max 1 (decomposed.Data.Places.Length - count)))),
                Variances(CrossProducts.Gram found.Influences, freedom),
                Array.append rowColumns unitColumns
                |> Array.map (Homes.variance >> sqrt)
                |> Array.append (Array.zeroCreate found.Intercepts)
            )

        let hasIntercept = found.RandomIntercept = RandomIntercept.Fitted

        let fit =
            if found.Stop <> LikelihoodStop.Converged then
                ModelFit FitOutcome.NoMaximum
            elif found.Aliased.Length > 0 then
                ModelFit(FitOutcome.Aliased, Aliased = found.Aliased)
            else
                ModelFit(
                    FitOutcome.Fitted,
                    estimates (),
                    InterceptVariances =
                        [|
                            if hasIntercept then
                                pown found.InterceptSd 2
                        |]
                )

        {
            Model = if hasIntercept then RefitModel.RandomIntercept else RefitModel.Marginal
            Intercepts = found.Intercepts
            Fit = fit.Pick places
            Stabilised = found.Stabilised |> Array.map (fun place -> System.Array.IndexOf(places, place))
            RandomIntercept = Some found.RandomIntercept
        }

    /// Whether a term's stratum has a response for it to explain.
    let canHold (layout: Layout) (decomposed: Decomposed) (term: ModelTerm) : bool =
        if RefitDesign.isByLevel decomposed then
            decomposed.Strata[term.Place].HasResponse
        else
            term.Level = Level.Pooled || term.Place >= layout.Skipped

    let fit (context: RunContext) (layout: Layout) (terms: ModelTerm[]) (decomposed: Decomposed) : Refitted =
        if decomposed.Data.Family <> Family.Gaussian then
            likelihood context decomposed terms
        elif RefitDesign.isByLevel decomposed then
            byLevel context decomposed terms
        elif layout.Rows.IsSome || layout.Nesting.IsEmpty then
            ofRows context layout decomposed terms
        else
            ofStrata context layout decomposed terms
