/// The estimator of the families other than the gaussian. Their strata do not come apart as those of least squares do, so
/// one model holds the columns of all, and each stratum gets its block of that fit.
module internal KnockoffPipeline.Core.Likelihood

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// With fewer events a column than this, the estimates are far from normal (Vittinghoff and McCulloch, 2007).
let private eventsPerColumn = 5

/// What a stratum brings to the model, with its terms last.
type private Share = { Regression: Regression; Keys: string[]; IsOfRows: bool }

/// Columns that leave a stratum no freedom would fit each of its units exactly. They stay out, and the random intercept and
/// the robust variances cover what they would explain.
let private shareOf (regression: Regression) : Share =
    let data = regression.Data

    {
        Regression = regression
        Keys =
            [|
                if regression.Freedom > 0 then
                    yield! data.Adjust |> Array.collect _.Keys
                if regression.ResidualFreedom > 0 then
                    yield! data.Terms |> Array.collect _.Keys
            |]
        IsOfRows = data.Partition.IsNone
    }

/// A stratum's columns, with a value for each row or for each innermost cluster.
let private columnsOf (data: Dataset) (share: Share) : float[][] =
    let own = share.Keys |> Array.map (Frames.values share.Regression.Data.Frame)

    match share.Regression.Data.Partition with
    | Some outer when outer <> data.Nesting.Head ->
        let holders = (outer.OfRows.Holding data.Nesting.Head.OfRows).OfRow
        own |> Array.map (fun values -> Matrices.Pick(values, holders))
    | _ -> own

/// The block of a stratum's terms, which starts at the given coefficient.
let private blockOf (model: LikelihoodFit) (regression: Regression) (start: int) : Fit * Finding list =
    let data, variables = regression.Data, regression.Variables
    let columns = Array.init regression.Width ((+) start)
    let blocks = variables |> Array.map (Fits.columnsOf >> Array.map ((+) start))

    let termsWith (coefficients: int[]) =
        [
            for variable: Variable, block in Array.zip variables blocks do
                if block |> Array.exists (fun j -> Array.contains j coefficients) then
                    variable.Name
        ]

    let stabilised, blind = termsWith model.Stabilised, termsWith model.Aliased
    let covariance = Matrices.Submatrix(model.Covariance, columns)

    // A coefficient that the likelihood does not know of is 0, and has the variance of a stabilised one's prior.
    for j in 0 .. columns.Length - 1 do
        if Array.contains columns[j] model.Aliased then
            covariance[j][j] <- pown LikelihoodModel.PriorSd 2 * float data.Stratum.Rows / regression.Problem.Gram[j][j]

    let influences = columns |> Array.map (Array.get model.Influences)

    // The units' shares of the information know nothing of the freedom that the stratum's other columns use up.
    let degrees = model.Freedom.Invoke blocks |> Array.map (min (float regression.ResidualFreedom))

    {
        Stratum = data.Stratum
        Terms = data.Terms
        Variables = variables
        Estimates = None
        Covariance = null
        Problem = null
        Scale = 1.0
        Noise = Known
        Degrees = degrees
        DegreesLeft = Vectors.Filled(data.Terms.Length, 1.0)
        IsRobust = false
        Sandwiches =
            [
                {
                    By = data.Stratum.Independent |> List.tryHead |> Option.defaultValue ""
                    Covariance = lazy (RobustCovariance(CrossProducts.Gram influences, degrees))
                    Influences = Lazy<_>.CreateFromValue influences
                }
            ]
        Cautious = set (stabilised @ blind)
        Rows = None
    }
    |> Fits.withMoments (Matrices.Pick(model.Coefficients, columns)) covariance,
    [
        if regression.ResidualFreedom <= regression.Width then
            Finding.Crowded regression.Width
        if not stabilised.IsEmpty then
            Finding.Stabilised stabilised
        if not blind.IsEmpty then
            Finding.Uninformed blind
    ]

/// The one model, with what every level should be told of it. The shares of the rows come first.
let private whole
    (context: RunContext)
    (data: Dataset)
    (shares: Share list)
    : Result<LikelihoodFit * Finding list, Impasse> =
    let events, width = LikelihoodData.events data, shares |> List.sumBy _.Keys.Length

    let gather (some: Share list) =
        some |> List.map (columnsOf data) |> Array.concat

    if events <= width then
        Error(Impasse.TooFewEvents(events, width))
    else
        let ofRows, ofUnits = shares |> List.partition _.IsOfRows
        let model = LikelihoodModel.Fit(LikelihoodData.problem data (gather ofRows) (gather ofUnits), context.Parallel)

        if model.Stop <> LikelihoodStop.Converged then
            Error Impasse.NoConvergence
        else
            Ok(
                model,
                [
                    if events < eventsPerColumn * width then
                        Finding.FewEvents(events, width)
                    if model.RandomIntercept = RandomIntercept.UnequalWeights then
                        Finding.MarginalForWeights
                    if model.RandomIntercept = RandomIntercept.Unbounded then
                        Finding.InterceptUnbounded
                ]
            )

/// Each stratum's fit. The strata run from the rows up, and the model is fitted when the first is asked for.
let fit
    (context: RunContext)
    (data: Dataset)
    (strata: Lazy<Settled> list)
    : Lazy<Result<Fit, Impasse> * Finding list> list =
    let shares = lazy [ for stratum in strata -> shareOf stratum.Value.Regression ]
    let model = lazy (whole context data shares.Value)

    let at (place: int) =
        match model.Value with
        | Error why -> Error why, []
        | Ok(found, common) ->
            let regression = shares.Value[place].Regression
            let last = found.Intercepts + (shares.Value |> List.take (place + 1) |> List.sumBy _.Keys.Length)
            let own, findings = blockOf found regression (last - regression.Width)
            Ok own, common @ findings

    List.init strata.Length (fun place -> lazy (at place))
