/// The sentences in which the refit explains its special cases.
module internal KnockoffPipeline.Core.RefitNotes

open System
open KnockoffPipeline.Model

let whyNoFit (why: Unfit) : string =
    "No model was refitted: "
    + match why with
      | Unfit.TooFewRows -> "its terms would leave no residual degrees of freedom."
      | Unfit.TooFewClusters ->
          "there are no more clusters than cluster-level terms, so the variance between clusters cannot be estimated."
      | Unfit.PerfectFit ->
          "the terms leave no residual variation in the response, so there are no standard errors. "
          + "Look for a column that is computed from the response."
      | Unfit.NoMaximum ranOut -> ObstacleWording.noMaximum ranOut + "."
      | Unfit.Aliased _ -> "the numbers are too large or too small to compute with. Rescale the columns."

let unevenlyImputed: string =
    "No model was refitted: the variance between clusters can be estimated in only some of the imputed data sets."

let private named (terms: ModelTerm seq) : string =
    String.Join(", ", terms |> Seq.map (fun term -> term.Column.Label + " (" + term.Level.Name + ")"))

let aliased (terms: ModelTerm[]) : string list =
    [
        if terms.Length > 0 then
            "Left out of the refit, being constant or determined by other terms: " + named terms + "."
    ]

let private ofRecord (record: FitRecord) : string list =
    [
        for effect in record.Random |> Seq.filter (fun effect -> effect.Singular && effect.Slopes.Count = 0) do
            "The variance between units of "
            + Words.names [ effect.Name ]
            + " is estimated as zero"
            + if record.Method = Fitting.Reml && record.Random.Count = 1 then
                  ", so the estimates are those of least squares."
              else
                  "."
        for effect in record.Random |> Seq.filter (fun effect -> effect.Singular && effect.Slopes.Count > 0) do
            Words.capital (ObstacleWording.singular effect.Name)
        for effect in record.Dropped do
            Words.capital (ObstacleWording.noIntercept effect (record.Random.Count = 0))
        for solver in record.AtLimit do
            Words.capital (ObstacleWording.atLimit solver)
    ]

let private byLevel (model: PooledModel) : string list =
    [
        if model.First.Strata.Head.Stratum.Serial.IsSome then
            "With serial correlation, the refit is each level's own regression. Within clusters it is generalised least "
            + "squares at the selection's correlation; the robust standard errors do not depend on that being right."
    ]

let private kind (model: PooledModel) : string list =
    let data = model.First.Data

    [
        for units in Option.toList model.Model.Rows do
            if model.Kind = RefitModel.ClusterMeans && units.Level = Some Level.Between then
                "The response is constant within clusters, so the refit is least squares on the cluster means."
            else
                "The response is constant within "
                + Words.plural (Independence.nounOf units)
                + ", so the refit has one row for each."

        match model.Kind with
        | RefitModel.ByLevel -> yield! byLevel model
        | RefitModel.LeastSquares when data.IsSampled -> ()
        | RefitModel.LeastSquares when data.Nesting.IsEmpty -> "The data have one level, so the refit is least squares."
        | RefitModel.LeastSquares when data.ClusterKind = ClusterKind.History ->
            "The clusters are histories, so the refit is least squares. Quote the robust standard errors."
        | RefitModel.LeastSquares when model.Model.IsJoint ->
            "The refit is least squares. Quote the robust standard errors."
        | RefitModel.LeastSquares when data.Nesting.Head.OfRows.Count = 1 ->
            "There is only one cluster, so the refit is least squares and describes that cluster alone."
        | RefitModel.LeastSquares ->
            "Too few rows share a cluster to tell the two variances apart, so the refit is least squares."
        | _ -> ()

        yield! ofRecord model.Record

        if data.IsSampled && data.IsLinear then
            "With sampling weights, the refit is weighted least squares without random intercepts, and both standard errors are the design-based one."
    ]

let private linearProbability (model: PooledModel) : string list =
    let response = model.Table.Response

    [
        if model.IsLinearProbability then
            let values = (Columns.categoryValues response).Value

            Words.fill
                ("The response is coded 1 for '{0}' and 0 for '{1}' (a linear probability model): an effect is a change in "
                 + "probability, and the robust standard errors are the ones to quote.")
                [ Columns.spell response values[1]; Columns.spell response values[0] ]
    ]

let private marked (rows: RefitTerm[]) : string list =
    let names (isMarked: RefitTerm -> bool) =
        rows
        |> Array.filter isMarked
        |> Array.map (fun row -> row.Name + " (" + row.Level.Name + ")")
        |> Array.distinct

    [
        if Array.exists (fun (row: RefitTerm) -> row.SignDiffers) rows then
            "The refitted sign is not the selection's direction for "
            + Words.series (names _.SignDiffers)
            + ". The selection holds all other candidates equal, and the refit only its own terms."
        if Array.exists (fun (row: RefitTerm) -> row.Stabilised) rows then
            "Stabilised by a weak prior, since the likelihood alone would make them infinite: "
            + Words.series (names _.Stabilised)
            + ". Their size comes from that prior, so do not quote it."
    ]

/// Leaving the other candidates out moves these by over two standard errors and a quarter of their size.
let private shifted (model: PooledModel) (rows: RefitTerm[]) : string list =
    let differs (level: LevelResult) (variable: VariableResult) (effect: EffectSize) =
        let own =
            rows
            |> Array.filter (fun row ->
                row.Level = level.Name
                && row.Variable = variable.Name
                && (variable.Estimate.HasValue || row.Name = effect.Name))

        // A contextual effect comes after its mean's coefficient.
        Array.tryLast own
        |> Option.exists (fun row ->
            abs (row.Estimate - effect.Estimate) > max (2.0 * effect.Se) (0.25 * abs effect.Estimate))

    let names =
        [|
            for level in model.Analysed.Levels do
                for variable in level.Variables |> Seq.filter _.Selected do
                    if Seq.exists (differs level variable) variable.Effects then
                        variable.Name + " (" + level.Name.Name + ")"
        |]

    [
        if names.Length > 0 then
            "The refit differs much from the estimate given all candidates for "
            + Words.series names
            + ". It leaves out candidates that go with these, so quote the estimate given all."
    ]

/// The rows are the coefficients and the contextual effects.
let ofModel (model: PooledModel) (rows: RefitTerm[]) : string list =
    [
        yield! kind model
        if model.Analysed.Levels |> List.forall (_.Variables >> Seq.exists _.Selected >> not) then
            "Nothing was selected, so the model holds only any intercept and adjustment terms."
        yield! linearProbability model
        if model.Fits.Length > 1 then
            Words.fill
                "Estimates and standard errors are pooled over {0} imputed data sets by Rubin's rules; any variance components are their means."
                [ model.Fits.Length ]
        yield! marked rows
        yield! shifted model rows
    ]
