/// The weights of the clusters at level 2.
module internal KnockoffPipeline.Core.Weights

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private withinVariance (within: Regression) : float =
    if not within.Data.HasResponse then 0.0
    elif within.ResidualFreedom > 0 then within.ResidualVariance
    else within.Problem.ResponseSquares / float (max 1 within.Freedom)

/// One over the variance of each cluster's mean response, τ² + σ²/n. σ² is from the within residuals and τ² from the
/// full between regression, or from the means alone where there are too few clusters for that.
let private precision (sizes: float[]) (within: Regression) (between: LevelData) : float[] option =
    let variance = withinVariance within
    let columns = Array.append between.Adjust (Array.collect between.ColumnsOf between.Terms)
    let noise = sizes |> Array.map (fun size -> variance / size)

    if variance > 0.0 then
        let usable = if columns.Length + 5 < sizes.Length then columns else [||]
        Some(ClusterVariance.Weights(ClusterVariance.Estimate(usable, between.Response, noise), noise))
    else
        None

let apply (weighting: Weighting) (clusters: Clustering) (within: Lazy<Regression>) (between: LevelData) : LevelData =
    let sizes = Array.map float clusters.Sizes

    let weights =
        match weighting with
        | _ when sizes |> Array.forall (fun size -> size = sizes[0]) -> None
        | Weighting.Size -> Some sizes
        | Weighting.Precision -> precision sizes within.Value between
        | _ -> None

    let toMeanOne (weights: float[]) =
        let mean = Vectors.Mean weights
        weights |> Array.map (fun weight -> weight / mean)

    { between with Weights = Option.map toMeanOne weights }
