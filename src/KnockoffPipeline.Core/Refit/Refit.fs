namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The last stage: the size of the selected effects, from a random-intercept model on the same data.
module internal Refit =
    let private fitRows (clusters: Grouping) (terms: Regressor[]) (response: float[]) : MixedFit =
        MixedModel.Fit(clusters, terms, response)

    /// A response that is constant within clusters has one observation a cluster.
    let private fitMeans (clusters: Grouping) (terms: Regressor[]) (response: float[]) : MixedFit =
        let means (term: Regressor) =
            RefitTerms.whole (if term.Between then clusters.Means term else Array.zeroCreate clusters.Count)

        let meanResponse = clusters.Means(RefitTerms.whole response)
        MixedModel.Fit(Grouping(null, clusters.Count), Array.map means terms, meanResponse)

    /// Fits each data set. A term that is aliased in one leaves all, so that the pooled estimates mean one thing.
    [<TailCall>]
    let rec private fitAll (fitOne: ModelTerm[] -> Table -> MixedFit) (tables: Table[]) (terms: ModelTerm[]) =
        let fits = Array.map (fitOne terms) tables

        let isAliased (index: int) =
            fits |> Array.exists (fun fit -> Array.IndexOf(fit.Aliased, index) >= 0)

        let kept =
            [|
                for index in 0 .. terms.Length - 1 do
                    if not (isAliased index) then
                        terms[index]
            |]

        if fits |> Array.forall (fun fit -> fit.Aliased.Length = terms.Length - kept.Length) then
            kept, fits
        else
            fitAll fitOne tables kept

    let private pool (fits: MixedFit[]) (index: int) (name: string, level: Level, role: TermRole, contrast: string) =
        let pooled = Intervals.Pool(fits |> Array.map (fun fit -> fit.Coefficients[index]))

        let reach = max (Intervals.HalfWidth pooled.Model) (Intervals.HalfWidth pooled.Robust)

        let estimate = pooled.Estimate
        let se, robustSe = sqrt pooled.Model.Variance, sqrt pooled.Robust.Variance
        let low, high = estimate - reach, estimate + reach
        RefitTerm(name, level, role, contrast, estimate, se, robustSe, low, high, pooled.ColumnSd)

    let private estimates (table: Table) (terms: ModelTerm[]) (fits: MixedFit[]) : RefitTerm[] =
        let intercept = pool fits 0 ("(Intercept)", RefitTerms.upperLevel table, TermRole.Intercept, null)

        terms
        |> Array.mapi (fun index term ->
            pool fits (index + 1) (term.Label, term.At, term.Why, Option.toObj term.Compares))
        |> Array.append [| intercept |]

    let private noFit (outcome: MixedOutcome) : RefitResult =
        RefitResult(RefitModel.None, [||], Nullable(), Nullable(), [| RefitNotes.whyNoFit outcome |])

    let private summarise (model: RefitModel) (terms: RefitTerm[]) (fits: MixedFit[]) (notes: float -> string list) =
        let clusterVariance = Linq.Enumerable.Average(fits, fun fit -> fit.ClusterVariance)

        let residualVariance = Linq.Enumerable.Average(fits, fun fit -> fit.ResidualVariance)

        let sdCluster = if model = RefitModel.RandomIntercept then Nullable(sqrt clusterVariance) else Nullable()

        if terms |> Array.forall (fun term -> Double.IsFinite(term.High - term.Low + term.Sd) && term.Se > 0.0) then
            RefitResult(model, terms, sdCluster, sqrt residualVariance, List.toArray (notes clusterVariance))
        else
            noFit fits[0].Outcome

    /// Fits the selected terms and the adjustment columns to each completed table, and pools the fits by Rubin's rules.
    /// The tables have no missing values and differ only in imputed ones; their cluster codes are 0 to J - 1.
    let fit (completed: Table list) (levels: LevelResult list) : RefitResult =
        let tables = List.toArray completed
        let table = tables[0]
        let response = table.Response.Values

        let clusters = Grouping((if isNull table.Cluster then null else table.Cluster.Values), response.Length)

        let onMeans =
            clusters.Count > 1
            && clusters.Count < clusters.Rows
            && not (clusters.VariesWithin(RefitTerms.whole response))

        let fitOne (terms: ModelTerm[]) (data: Table) =
            let regressors = terms |> Array.map (fun term -> term.Read data)
            (if onMeans then fitMeans else fitRows) clusters regressors data.Response.Values

        let selected = RefitTerms.selected table levels
        let terms = Array.append (RefitTerms.adjusting table clusters) selected
        let kept, fits = fitAll fitOne tables terms

        match fits |> Array.tryFind (fun fit -> fit.Coefficients.Length = 0) with
        | Some failed -> noFit failed.Outcome
        | None ->
            let model =
                if onMeans then RefitModel.ClusterMeans
                elif fits[0].Outcome = MixedOutcome.RandomIntercept then RefitModel.RandomIntercept
                else RefitModel.LeastSquares

            summarise model (estimates table kept fits) fits (fun clusterVariance ->
                RefitNotes.model table clusters model clusterVariance
                @ RefitNotes.data table tables.Length (selected.Length > 0)
                @ RefitNotes.aliased (Array.except kept terms))
