namespace KnockoffPipeline.Core

open KnockoffPipeline.Numerics

/// Sampling weights for estimates that compare the rows of a cluster. Where a row's chance of being sampled depends on its
/// error, a weighted cluster mean is biased by about 1/n, however many clusters there are. A sum over pairs of rows, each
/// with the product of their weights, is not. All is by row, in the order of the file.
type internal Pairing =
    {
        /// The row's weight times its cluster's sum of conditional weights. Under these, least squares on deviations from
        /// the weighted means is such a sum.
        Within: float[]
        /// For a model of both parts, each row sees a cluster mean in which it has a usual weight in the place of its own.
        /// That is the weighted mean plus this multiple of the row's deviation.
        Pull: float[]
        /// The row's weight times the sum of the conditional weights in that mean.
        Joint: float[]
        /// Whether the clusters seem to have weights of their own that were not given, and had to be guessed.
        IsGuessed: bool
    }

module internal Pairings =
    /// The most that weighted means could be left to bias an estimate, in its standard errors.
    let private tolerated = 0.5

    /// For each row, its cluster's weight as the other rows' weights suggest it; and the clusters' share of their variance.
    let private guess (clusters: Clustering) (weights: float[]) : float[] * float =
        let logs = Array.map log weights
        let sums, mean, rows = clusters.Sums logs, Array.average logs, float logs.Length
        let total = Vectors.SquaresAbout(System.ReadOnlySpan logs, mean)
        let inside = clusters.Deviations(logs, clusters.Means logs).SquaresAbout 0.0 / (rows - float clusters.Count)
        let share = max 0.0 (1.0 - inside * (rows - 1.0) / total)

        let ofOthers (own: float) (cluster: int) =
            let others = float (clusters.Sizes[cluster] - 1)
            exp (share * (sums[cluster] - own - others * mean) / (1.0 + (others - 1.0) * share))

        Array.map2 ofOthers logs clusters.OfRow, share

    /// None where the weights differ too little inside clusters for that bias to matter. The clusters' weights are by row.
    let make (clusters: Clustering) (weights: float[]) (ofClusters: float[] option) : Pairing option =
        let totals = Matrices.Pick(clusters.Sums weights, clusters.OfRow)

        let spread =
            weights
            |> Array.mapi (fun row own -> pown (own * float clusters.Sizes[clusters.OfRow[row]] / totals[row] - 1.0) 2)
            |> Array.average

        if sqrt (spread / float weights.Length) * float clusters.Count <= tolerated then
            None
        else
            let outer, share =
                match ofClusters with
                | Some given -> given, 0.0
                | None -> guess clusters weights

            let usual = Array.map2 (/) weights outer |> Array.average
            let seen = Array.init weights.Length (fun i -> totals[i] - weights[i] + usual * outer[i])

            Some
                {
                    Within =
                        Array.init weights.Length (fun i ->
                            weights[i] * totals[i] / (if ofClusters.IsSome then outer[i] else 1.0))
                    Pull = Array.init weights.Length (fun i -> (usual * outer[i] - weights[i]) / seen[i])
                    Joint = Array.init weights.Length (fun i -> weights[i] * seen[i] / outer[i])
                    IsGuessed = share > 0.1
                }
