namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The sentences in which the refit explains its special cases.
module internal RefitNotes =
    let whyNoFit (outcome: MixedOutcome) : string =
        match outcome with
        | MixedOutcome.TooFewRows -> "No model was refitted: its terms would leave no residual degrees of freedom."
        | MixedOutcome.TooFewClusters ->
            "No model was refitted: there are no more clusters than cluster-level terms, "
            + "so the variance between clusters cannot be estimated."
        | MixedOutcome.PerfectFit ->
            "No model was refitted: the terms leave no residual variation in the response, "
            + "so there are no standard errors. Look for a column that is computed from the response."
        | _ -> "No model was refitted: the numbers are too large or too small to compute with. Rescale the columns."

    let aliased (terms: ModelTerm[]) : string list =
        let named (term: ModelTerm) =
            term.Label + " (" + term.At.ToString().ToLowerInvariant() + ")"

        [
            if terms.Length > 0 then
                "Left out of the refit, being constant or determined by other terms: "
                + String.Join(", ", Array.map named terms)
                + "."
        ]

    let model (table: Table) (clusters: Grouping) (model: RefitModel) (clusterVariance: float) : string list =
        [
            match model with
            | RefitModel.RandomIntercept when clusterVariance = 0.0 ->
                "The variance between clusters is estimated as zero, so the estimates are those of least squares."
            | RefitModel.ClusterMeans ->
                "The response is constant within clusters, so the refit is least squares on the cluster means."
            | RefitModel.LeastSquares when isNull table.Cluster ->
                "The data have one level, so the refit is least squares."
            | RefitModel.LeastSquares when clusters.Count = 1 ->
                "There is only one cluster, so the refit is least squares and describes that cluster alone."
            | RefitModel.LeastSquares ->
                "Too few rows share a cluster to tell the two variances apart, so the refit is least squares."
            | _ -> ()
        ]

    let data (table: Table) (imputations: int) (anySelected: bool) : string list =
        [
            if not anySelected then
                "Nothing was selected, so the model holds only the intercept and any adjustment columns."

            match table.Response.Categories with
            | null -> ()
            | labels ->
                "The response is coded 1 for '"
                + labels[labels.Count - 1]
                + "' and 0 for '"
                + labels[0]
                + "' (a linear probability model): an effect is a change in probability, "
                + "and the robust standard errors are the ones to quote."

            if imputations > 1 then
                "Estimates and standard errors are pooled over "
                + imputations.ToString()
                + " imputed data sets by Rubin's rules; the variance components are their means."
        ]
