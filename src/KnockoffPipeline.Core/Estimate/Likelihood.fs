/// The estimator of the families other than the gaussian: maximum likelihood with at most one random intercept, and Cox's
/// partial likelihood. Their strata do not come apart as those of least squares do, so one fit holds the columns of all.
module internal KnockoffPipeline.Core.Likelihood

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The innermost grouping that has several rows in some unit, if it can have a random intercept, and those that cannot.
let private intercept (model: Model) : Partition option * DroppedEffect list =
    let data = model.Data

    let singles, others =
        defaultArg model.Random [] |> List.partition (fun own -> own.OfRows.Count = data.Places.Length)

    let dropped = [ for own in singles -> DroppedEffect(own.Name, NoIntercept.TooFewMembers) ]

    match List.tryHead others with
    | Some own when Weights.varyWithin data own -> None, DroppedEffect(own.Name, NoIntercept.UnequalWeights) :: dropped
    | found -> found, dropped

/// Rows are in the order of the innermost grouping. The columns of the rows' strata come before those of the clusters'.
let private problem (model: Model) (random: Partition option) : LikelihoodProblem =
    let data, innermost = model.Data, List.tryHead model.Data.Nesting
    let clusters = Option.orElse innermost random

    let sorted (values: float[] option) =
        values
        |> Option.map (fun given -> innermost |> Option.fold (fun _ by -> by.OfRows.Sort given) given)
        |> Option.toObj

    // The units of a grouping inside the clusters are single rows.
    let ofRows, ofClusters =
        model.Parts
        |> List.map _.Data
        |> List.partition (fun part ->
            part.Partition |> Option.forall (fun own -> own.OfRows.Count > clusters.Value.OfRows.Count))

    let columns (read: StratumData -> string -> ColumnView) (parts: StratumData list) =
        [|
            for part in parts do
                for key in part.Keys[.. part.Keys.Length - 2] -> (read part key).Whole()
        |]

    let unitStarts (inner: Partition) (top: Partition) = (Models.holders inner top).Starts

    let own (key: string option) = sorted (Option.map data.Values key)

    let byRow, byCluster, weights =
        match ofClusters |> List.tryPick _.Inside with
        | Some rows -> columns (Paired.columns data rows) (ofRows @ ofClusters), [||], Paired.weights data
        | None ->
            columns Models.own ofRows,
            columns (fun part -> Models.byUnit clusters.Value part) ofClusters,
            sorted (Weights.ofRows data)

    LikelihoodProblem(
        (match (Families.rules data.Family).Likelihood.Value with
         | LikelihoodKind.Logit when data.ClusterKind = ClusterKind.MatchedSet -> LikelihoodKind.Conditional
         | kind -> kind),
        sorted (Some(data.ResponseView.Whole())),
        byRow,
        byCluster,
        clusters |> Option.map _.OfRows.Starts |> Option.toObj,
        UnitStarts = (Option.map2 unitStarts clusters (List.tryHead (Independence.ofData data)) |> Option.toObj),
        Offset = own data.Offset,
        Events = own data.Event,
        Entries = own data.Start,
        Strata = own data.Strata,
        Trials = own data.Trials,
        Weights = weights,
        Halves = model.Halves,
        RandomIntercept = random.IsSome
    )

let private record
    (kind: LikelihoodKind)
    (random: Partition option)
    (dropped: DroppedEffect list)
    (found: LikelihoodFit)
    : FitRecord =
    let fitted, failed =
        match random, Option.ofNullable found.InterceptStop with
        | Some own, Some LikelihoodStop.Converged -> [| RandomEffect(own.Name, found.InterceptSd) |], []
        | Some own, Some LikelihoodStop.Diverged -> [||], [ DroppedEffect(own.Name, NoIntercept.Unbounded) ]
        | Some own, _ -> [||], [ DroppedEffect(own.Name, NoIntercept.Unsettled) ]
        | None, _ -> [||], []

    let method =
        match kind with
        | LikelihoodKind.Cox -> Fitting.PartialLikelihood
        | LikelihoodKind.Conditional -> Fitting.ConditionalLikelihood
        | LikelihoodKind.Logit
        | LikelihoodKind.Poisson -> if fitted.Length > 0 then Fitting.Quadrature else Fitting.Likelihood

    FitRecord(
        method,
        (if found.IsHalved then Correction.HalvedJackknife else Correction.Jackknife),
        Random = fitted,
        Dropped = List.toArray (failed @ dropped),
        AtLimit =
            [|
                if not found.FoundModes then
                    Solver.Modes
                if not found.FoundInfluences then
                    Solver.Influences
            |]
    )

let private solved (model: Model) (record: FitRecord) (found: LikelihoodFit) : Solved =
    let parts = model.Parts

    // Every coefficient is a variable or in one. The units' shares of the information know nothing of the freedom that a
    // stratum's other columns use up.
    let widths, isWanted, most =
        [|
            for _ in 1 .. found.Intercepts -> 1, model.Intercepts, infinity
            for part in parts do
                for _ in part.Data.Adjust |> Array.collect _.Keys -> 1, false, infinity
                for term in part.Data.Terms -> term.Width, true, float (max 1 part.ResidualFreedom)
        |]
        |> Array.unzip3

    let variables = Fits.ofWidths widths
    let wanted = Array.init variables.Length id |> Array.filter (Array.get isWanted)
    let blocks = wanted |> Array.map (fun place -> Fits.columnsOf variables[place])
    let by = Independence.ofData model.Data |> List.tryHead |> Option.fold (fun _ top -> top.Name) ""

    { Models.pick
          (if model.Intercepts then found.Intercepts else 0)
          wanted
          {
              Record = record
              Intercepts = found.Intercepts
              Variables = variables
              Estimates = found.Coefficients
              Covariance = lazy found.Covariance
              Degrees =
                  Array.create variables.Length (float (max 1 (model.Data.Places.Length - found.Coefficients.Length)))
              Sandwiches = []
              Stabilised = found.Stabilised
              Blind = found.Aliased
          } with
        Sandwiches =
            [
                Sandwich.ofInfluences
                    by
                    (lazy (Array.concat blocks |> Array.map (Array.get found.Influences)))
                    (lazy (Array.map2 min (found.Freedom.Invoke blocks) (Matrices.Pick(most, wanted))))
            ]
    }

let fit (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    let random, dropped = intercept model
    let given = problem model random
    let found = LikelihoodModel.Fit(given, context.Parallel)

    if found.Stop = LikelihoodStop.Converged then
        Ok(solved model (record given.Kind random dropped found) found)
    else
        Error(Unfit.NoMaximum(found.Stop = LikelihoodStop.IterationLimit))
