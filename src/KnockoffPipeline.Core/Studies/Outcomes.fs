/// Outcomes from a linear predictor, for the simulator and for planted effects. Most are the quantile of their
/// distribution at a normal score, so that whatever acts on the scores serves every family.
module internal KnockoffPipeline.Core.Outcomes

open System
open MathNet.Numerics
open MathNet.Numerics.Distributions
open KnockoffPipeline.Numerics

let logistic (odds: float) : float = 1.0 / (1.0 + exp -odds)

/// Where a rising function of a number from −100 to 100 reaches a value.
let solve (wanted: float) (rising: float -> float) : float =
    let halve (low: float, high: float) _ =
        let middle = (low + high) / 2.0
        if rising middle < wanted then middle, high else low, middle

    let low, high = List.fold halve (-100.0, 100.0) [ 1..28 ]
    (low + high) / 2.0

/// The intercept at which the mean of logistic(intercept + odds) is a given share.
let interceptFor (share: float) (odds: float[]) : float =
    solve share (fun intercept -> odds |> Array.averageBy (fun value -> logistic (intercept + value)))

let private below (score: float) : float = Normal.CDF(0.0, 1.0, score)

/// The cumulative hazard at which an event comes. A high score is an early event, as a high linear predictor is.
let exponential (score: float) : float = -log(below score)

/// Cumulative logit: the category, from 0, with cut points that leave these shares below them.
let categories (cumulative: float[]) (linear: float[]) (scores: float[]) : float[] =
    let intercepts = cumulative |> Array.map (fun share -> interceptFor (1.0 - share) linear)

    (linear, scores)
    ||> Array.map2 (fun odds score ->
        let tail = below -score
        intercepts |> Array.sumBy (fun intercept -> if tail < logistic (intercept + odds) then 1.0 else 0.0))

let count (mean: float) (score: float) : float =
    // Beyond this exp(−mean) nears underflow, and the Cornish-Fisher expansion is right to a small part of one count.
    if mean > 500.0 then
        max 0.0 (Math.Round(mean + sqrt mean * score + (score * score - 1.0) / 6.0))
    else
        let mutable count, chance, left = 0.0, exp -mean, below score

        while left > chance && not (count > mean && chance < 1e-17) do
            left <- left - chance
            count <- count + 1.0
            chance <- chance * mean / count

        count

/// The successes in some trials, each with this chance.
let successes (trials: float) (chance: float) (score: float) : float =
    let mutable low, high, share = 0.0, trials, below score

    while low < high do
        let middle = floor ((low + high) / 2.0)

        if SpecialFunctions.BetaRegularized(trials - middle, middle + 1.0, 1.0 - chance) < share then
            low <- middle + 1.0
        else
            high <- middle

    low

let rowsOf (clusters: Clustering) (cluster: int) : int[] =
    Array.sub clusters.Order clusters.Starts[cluster] clusters.Sizes[cluster]

/// Yes and no from the logistic model, given the number of cases in each set. The chance of some rows being the cases is
/// in proportion to the product of their odds.
let matched (rng: Rng) (sets: Clustering) (cases: int -> int) (linear: float[]) : float[] =
    let outcome = Array.zeroCreate linear.Length

    for set in 0 .. sets.Count - 1 do
        let rows = rowsOf sets set
        let mean = rows |> Array.averageBy (Array.get linear)
        let odds = rows |> Array.map (fun row -> exp (linear[row] - mean))

        // For the rows from each on, and each k: the sum of the products of k of their odds.
        let sums =
            (odds, Array.init (cases set + 1) (fun k -> if k = 0 then 1.0 else 0.0))
            ||> Array.scanBack (fun own later ->
                later |> Array.mapi (fun k sum -> if k = 0 then sum else sum + own * later[k - 1]))

        let mutable left = cases set

        for place, row in Array.indexed rows do
            if left > 0 && rng.NextUniform() * sums[place][left] <= odds[place] * sums[place + 1][left - 1] then
                outcome[row] <- 1.0
                left <- left - 1

    outcome

/// The rows of each person up to the first with an event, in the order of the file.
let untilEvent (persons: Clustering) (events: float[]) : int[] =
    Array.init persons.Count (rowsOf persons)
    |> Array.collect (fun rows ->
        rows |> Array.tryFindIndex (fun row -> events[row] > 0.0) |> Option.fold (fun _ last -> rows[..last]) rows)
    |> Array.sort
