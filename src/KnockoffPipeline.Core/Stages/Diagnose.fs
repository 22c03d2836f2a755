/// What a level's data say about the directions of effects, and against the method's assumptions.
module internal KnockoffPipeline.Core.Diagnose

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Each variable's coefficient given the others; 0 for a factor. With too few rows for that, a ridge regression's.
let coefficients (regression: Regression) : float[] =
    let ridge () =
        let gram = Matrices.Copy regression.Problem.Gram
        gram |> Array.iteri (fun j column -> column[j] <- 1.1 * column[j])
        Cholesky(gram).Solve regression.Problem.Products

    let estimates = Option.defaultWith ridge regression.Estimates

    (regression.Data.Terms, regression.Variables)
    ||> Array.map2 (fun term variable ->
        if term.Source.Kind = VariableKind.Categorical then 0.0 else estimates[variable.Start])

/// A variance inflation from which a variable and its knockoff are nearly the same.
let private collinearFrom = 25.0

let private nearCollinear (regression: Regression) : string list =
    let variables = regression.Variables
    let basis = MomentForm.orthonormaliser variables regression.Problem.Gram
    let inverse = Cholesky(Matrices.Congruence(regression.Problem.Gram, basis), 1e-15).Inverse()
    let owner = variables |> Array.collect (fun variable -> Array.create variable.Width variable.Name)
    // Chance alone inflates variances by this much.
    let chance = float regression.Freedom / float regression.ResidualFreedom

    let withPartner (j: int) =
        let others = Array.init owner.Length id |> Array.filter (fun i -> owner[i] <> owner[j])
        set [ owner[j]; owner[others |> Array.maxBy (fun i -> abs (inverse[j][i]) / sqrt (inverse[i][i]))] ]

    let merge (sets: Set<string> list) (pair: Set<string>) =
        let touching, apart = sets |> List.partition (Set.intersect pair >> Set.isEmpty >> not)
        apart @ [ Set.unionMany (pair :: touching) ]

    Array.init owner.Length id
    |> Array.filter (fun j -> inverse[j][j] > collinearFrom * chance)
    |> Array.map withPartner
    |> Array.fold merge []
    |> List.map (fun names ->
        Words.names (variables |> Seq.map _.Name |> Seq.filter names.Contains)
        + " are nearly collinear, so a real effect of any of them is likely to be missed. Keep one, or combine them.")

/// Compares the jackknife's variances with those that independent errors of one variance would give.
let private understatedVariances (context: RunContext) (plan: Plan) : string list =
    let regression = plan.Regression
    let units = float (Robust.units regression.Data)
    // The jackknife is too large by about the mean leverage, and uncertain by about √(2/clusters).
    let limit = float regression.Freedom / float regression.ResidualFreedom * (1.3 + 3.0 * sqrt (2.0 / units))

    let meanRatio (block: Covariance.Block) =
        Array.average (Matrices.Diagonal block.Ratios)

    let ratios = Robust.covariances context regression |> Array.map meanRatio
    let suspects = Array.zip regression.Variables ratios |> Array.filter (fun (_, ratio) -> ratio > limit)

    let cause, remedy =
        match regression.Data.Clusters, plan.Settings.Weights with
        | Some _, _ -> "depend on each other within clusters", "the default generator, selector and errors"
        | None, Weighting.Size when regression.Data.Weights.IsSome ->
            "be at odds with the weights", "'weights: precision'"
        | None, _ when plan.IsFallback -> "differ in variance", "fewer predictors, with 'errors: robust'"
        | None, _ -> "differ in variance", "'errors: robust' with the default generator and selector"

    [
        if suspects.Length > 0 then
            Words.fill
                "the errors seem to {0}: estimates for {1} vary up to {2:0.0} times as much as the method assumes, so the error rate may be above its target. Use {3}."
                [ cause; Words.names (suspects |> Seq.map (fst >> _.Name)); Array.max ratios; remedy ]
    ]

let private fewClusters (plan: Plan) (cautious: bool[]) : string list =
    let regression = plan.Regression
    let units = Robust.units regression.Data
    let noun = Robust.unitName regression.Data

    let concentrated =
        Array.zip regression.Variables cautious |> Array.filter (fun (variable, flag) -> flag && variable.Width = 1)

    if units < Robust.enoughClusters && plan.Settings.Errors = ErrorModel.Auto then
        [
            "there are only "
            + Words.count units noun
            + ", too few to measure robust variances well. "
            + "Each variable takes the larger of its robust and model-based variances, and the bound is approximate."
        ]
    elif units < Robust.enoughClusters then
        [ "robust errors from only " + Words.count units noun + " can exceed the target. 'errors: auto' is safer." ]
    elif concentrated.Length > 0 then
        [
            "the variation of "
            + Words.names (concentrated |> Seq.map (fst >> _.Name))
            + " lies mostly in a few "
            + noun
            + "s. For these the larger of the robust and model-based variances is used."
        ]
    else
        []

let private rareValues (context: RunContext) (regression: Regression) : string list =
    let least = min Plan.fewestClusters (Robust.units regression.Data)

    let rare =
        Array.zip regression.Variables (Robust.spreads context regression)
        |> Array.filter (fun (_, spread) -> spread.Support < least)

    [
        if rare.Length > 0 then
            Words.fill
                "the evidence on {0} comes from fewer than {1} {2}, so a single unusual one can decide it."
                [ Words.names (rare |> Seq.map (fst >> _.Name)); least; Robust.unitName regression.Data + "s" ]
    ]

let private methodLimits (plan: Plan) : string list =
    let data, method = plan.Regression.Data, plan.Method
    let modelsPredictors = not (isNull method.Generator || method.SamplesMoments)

    let discrete =
        data.Terms |> Array.filter (fun term -> term.Source.Kind <> VariableKind.Numeric && term.Part = Part.Within)

    [
        if plan.IsFallback then
            Plan.shortage plan.Regression
            + ". The method used instead bounds the error only approximately; fewer predictors would avoid it."
        if plan.IsFallback && plan.Settings.Errors = ErrorModel.Robust then
            "robust errors were asked for, but the method that had to be used assumes independent ones."
        if modelsPredictors && plan.ImputationCovariances.IsSome then
            "this method takes imputed values for observed ones, so its error rate rises with their share. The default method allows for them."
        if data.Level = Level.Pooled && data.Clusters.IsSome && plan.Cautious.IsNone then
            "rows of one cluster are treated as independent, so the error rate is not under control. Use this only for comparison."
        if modelsPredictors && discrete.Length > 0 then
            "centred categories are far from normal, so the knockoffs of "
            + Words.names (discrete |> Seq.map _.Name)
            + " are only approximate. The default method has no such limit."
        if data.Level = Level.Between && not plan.Settings.Means then
            "cluster means are not in the model ('means: false'), so a selected variable may stand in for one of them."
    ]

let warnings (context: RunContext) (plan: Plan) : string list =
    let regression = plan.Regression
    let canFit = regression.ResidualFreedom > 0

    [
        yield! methodLimits plan
        if canFit && regression.Variables.Length > 1 then
            yield! nearCollinear regression
        match plan.Cautious with
        | Some cautious -> yield! fewClusters plan cautious
        | None when not (isNull plan.Method.Generator) ->
            yield! rareValues context regression

            if regression.ResidualFreedom >= 10 && Robust.units regression.Data >= Plan.fewestClusters then
                yield! understatedVariances context plan
        | None -> ()
    ]
    |> List.map (Words.atLevel regression.Data.Level)
