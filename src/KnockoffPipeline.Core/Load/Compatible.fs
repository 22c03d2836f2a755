/// Imputes a column so that it agrees with the model of the response (Bartlett, Seaman, White and Carpenter, 2015). Values
/// are proposed from its model on the other predictors, and accepted by the response's likelihood, in which the random
/// intercept of the value's own unit is integrated out by Laplace's method.
module internal KnockoffPipeline.Core.Compatible

open System
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.Completion
open KnockoffPipeline.Core.OutcomeModel

/// For each gap in each round.
let proposals: int = 8

/// In a larger cluster, one row moves the mean too little to tell the other rows anything.
let private mostNeighbours = 50

/// What a unit of each of a column's numbers adds to each row's predictor, through its mean or its deviation.
let private gradients (drawn: Drawn) (states: State[]) (place: int) (isMean: bool) : float[][] =
    let sums = Matrices.Zeros(drawn.Eta.Length, states[place].ClusterMeans.Length)

    for factors, slope in Array.zip drawn.Fit.Columns drawn.Fit.Slopes do
        match factors |> List.partition (fun atom -> atom.Place = place) with
        | [ own ], [] when own.IsMean = isMean -> Vectors.Shift(sums[own.Number].AsSpan(), slope)
        | [ own ], [ other ] when own.IsMean = isMean ->
            Vectors.AddScaled(sums[own.Number].AsSpan(), slope, ReadOnlySpan(values drawn.Fit.Layout states other))
        | _ -> ()

    sums

/// The column's new values. Each array of proposals has one for every gap. The draw's predictor follows the changes.
let redraw (rng: Rng) (drawn: Drawn) (target: Target) (states: State[]) (place: int) (offers: float[][]) : float[] =
    let layout, eta, gaps = drawn.Fit.Layout, drawn.Eta, target.Gaps.Absent
    let inside, between = gradients drawn states place false, gradients drawn states place true
    let result = Array.copy states[place].Values
    let current, bases = target.Basis(Matrices.Pick(result, gaps)), Array.map target.Basis offers

    let effects =
        drawn.Fit.Effects
        |> List.tryFind (fun own -> Some own.Units = target.Home)
        |> Option.defaultValue drawn.Fit.Effects.Head

    let fits = Array.mapi drawn.Row eta

    let scores, informations =
        effects.Units.Sums(fits |> Array.map _.Score), effects.Units.Sums(fits |> Array.map _.Information)

    let change = Array.zeroCreate current.Length

    let along (gradient: float[][]) (row: int) =
        let mutable sum = 0.0

        for k in 0 .. change.Length - 1 do
            sum <- sum + gradient[k][row] * change[k]

        sum

    // The log of the integral over a unit's intercept, about its present value.
    let integral (unit: int) (score: float) (information: float) =
        if effects.Variance > 0.0 then
            let precision = information + 1.0 / effects.Variance
            (pown (score - effects.Values[unit] / effects.Variance) 2 / precision - log precision) / 2.0
        else
            0.0

    let settle (gap: int) (at: int) =
        let rowsOf (units: Clustering) (unit: int) =
            Array.sub units.Order units.Starts[unit] units.Sizes[unit]

        let own = target.Home |> Option.fold (fun _ units -> rowsOf units at) [| at |]
        let unit, cluster = effects.Units.OfRow[own[0]], layout.Clusters.OfRow[own[0]]
        let size = layout.Clusters.Sizes[cluster]

        // The share of the change that reaches the cluster's mean.
        let share, rows =
            if size = 1 || not target.VariesWithin then
                1.0, own
            elif target.Home.IsSome || size > mostNeighbours then
                0.0, own
            else
                1.0 / float size, Array.append own (rowsOf layout.Clusters cluster |> Array.filter ((<>) at))

        let moves, next = Array.zeroCreate rows.Length, Array.zeroCreate<RowFit> rows.Length

        for offer in 0 .. offers.Length - 1 do
            for k in 0 .. change.Length - 1 do
                change[k] <- bases[offer].[k].[gap] - current[k][gap]

            let mutable gain, score, information = 0.0, scores[unit], informations[unit]

            for i in 0 .. rows.Length - 1 do
                let row, old = rows[i], fits[rows[i]]

                let move =
                    share * along between row + ((if i < own.Length then 1.0 else 0.0) - share) * along inside row

                moves[i] <- move

                // The cluster's other rows move little, so a parabola serves.
                next[i] <-
                    if i < own.Length then
                        drawn.Row row (eta[row] + move)
                    else
                        { old with
                            Log = old.Log + move * (old.Score - move * old.Information / 2.0)
                            Score = old.Score - move * old.Information
                        }

                gain <- gain + next[i].Log - old.Log
                score <- score + next[i].Score - old.Score
                information <- information + next[i].Information - old.Information

            if
                log (rng.NextUniform()) <
                    gain + integral unit score information - integral unit scores[unit] informations[unit]
            then
                result[at] <- offers[offer][gap]
                scores[unit] <- score
                informations[unit] <- information

                for k in 0 .. change.Length - 1 do
                    current[k][gap] <- bases[offer].[k].[gap]

                for i in 0 .. rows.Length - 1 do
                    eta[rows[i]] <- eta[rows[i]] + moves[i]
                    fits[rows[i]] <- if i < own.Length then next[i] else drawn.Row rows[i] eta[rows[i]]

    Array.iteri settle gaps
    result

/// Proposals for the gaps of a column of numbers, from what its model expects of every entry: each gets the residual of
/// one that is expected to be alike, which keeps the column's skew and any change in its spread.
let residuals (rng: Rng) (gaps: int[]) (values: float[]) (expected: float[], deviation: float) : float[][] =
    let order, n = Array.init values.Length id |> Array.sortBy (Array.get expected), values.Length
    let sorted = order |> Array.map (fun i -> values[i] - expected[i])
    let scale = deviation / sqrt (max 1e-300 (Array.averageBy (fun own -> own * own) sorted))
    let ranks, window = Array.zeroCreate n, min n (max 50 (n / 20))
    order |> Array.iteri (fun rank i -> ranks[i] <- rank)

    let offer (gap: int) =
        expected[gap] + scale * sorted[Math.Clamp(ranks[gap] - window / 2, 0, n - window) + rng.NextIndex window]

    Array.init proposals (fun _ -> Array.map offer gaps)
