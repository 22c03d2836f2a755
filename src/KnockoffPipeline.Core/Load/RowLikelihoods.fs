namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A row's log-likelihood at some linear predictor, with its derivative and its information.
[<Struct>]
type internal RowFit = { Log: float; Score: float; Information: float }

/// A linear predictor for each row, the rows' weights with mean 1, and the degrees of freedom that it has left them.
type internal Prediction = { Eta: float[]; Weights: float[]; Freedom: float }

/// Each family's likelihood row by row, with its intercepts, dispersion or baseline fitted to a prediction.
module internal RowLikelihoods =
    let private bounded (eta: float) : float = Math.Clamp(eta, -50.0, 50.0)

    let private total (at: Prediction) (value: int -> float) : float =
        let mutable sum = 0.0

        for row in 0 .. at.Eta.Length - 1 do
            sum <- sum + at.Weights[row] * value row

        sum

    let gaussian (table: Table) (at: Prediction) : int -> float -> RowFit =
        let y = table.Response.Values
        let mean = total at (fun i -> y[i] - at.Eta[i]) / float y.Length
        let precision = at.Freedom / max 1e-100 (total at (fun i -> pown (y[i] - at.Eta[i] - mean) 2))

        fun row eta ->
            let residual = y[row] - eta - mean

            {
                Log = -precision * residual * residual / 2.0
                Score = precision * residual
                Information = precision
            }

    let private binomial (successes: float) (trials: float) (eta: float) : RowFit =
        let odds = exp (bounded eta)
        let chance = odds / (1.0 + odds)

        {
            Log = successes * bounded eta - trials * log (1.0 + odds)
            Score = successes - trials * chance
            Information = trials * chance / (1.0 + odds)
        }

    /// The intercept at which as many successes are expected as there are.
    let private intercept (at: Prediction) (successes: int -> float) (trials: int -> float) : float =
        let share = total at successes / total at trials

        let improve (value: float) _ =
            let fits = at.Eta |> Array.mapi (fun i eta -> binomial (successes i) (trials i) (value + eta))
            value + Math.Clamp(total at (fun i -> fits[i].Score) / total at (fun i -> fits[i].Information), -2.0, 2.0)

        List.fold improve (log (share / (1.0 - share)) - total at (Array.get at.Eta) / float at.Eta.Length) [ 1..3 ]

    /// A row of ordered categories is a yes at the cut below its own, and a no at the cut above.
    let logit (table: Table) (at: Prediction) : int -> float -> RowFit =
        let y = table.Response.Values

        match table.Trials with
        | null ->
            let steps = y |> Array.distinct |> Array.sort

            let cuts =
                steps[1..]
                |> Array.map (fun step -> intercept at (fun i -> if y[i] >= step then 1.0 else 0.0) (fun _ -> 1.0))

            fun row eta ->
                let k = Array.BinarySearch(steps, y[row])
                let below = if k > 0 then binomial 1.0 1.0 (cuts[k - 1] + eta) else Unchecked.defaultof<RowFit>
                let above = if k < cuts.Length then binomial 0.0 1.0 (cuts[k] + eta) else Unchecked.defaultof<RowFit>

                {
                    Log = below.Log + above.Log
                    Score = below.Score + above.Score
                    Information = below.Information + above.Information
                }
        | given ->
            let trials = given.Values
            let shift = intercept at (Array.get y) (Array.get trials)
            fun row eta -> binomial y[row] trials[row] (shift + eta)

    /// Negative binomial, with the variance μ + αμ².
    let private events (counts: float[]) (expected: float[]) (alpha: float) (at: Prediction) : int -> float -> RowFit =
        fun row eta ->
            let y, change = counts[row], bounded (eta - at.Eta[row])
            let mean = expected[row] * exp change
            let spread = 1.0 + alpha * mean

            {
                Log = y * change - (if alpha > 1e-6 then (y + 1.0 / alpha) * log spread else mean)
                Score = (y - mean) / spread
                Information = mean / spread
            }

    let counts (table: Table) (at: Prediction) : int -> float -> RowFit =
        let y, most = table.Response.Values, Array.max at.Eta
        let rates = at.Eta |> Array.map (fun eta -> exp (bounded (eta - most)))
        let scale = total at (Array.get y) / total at (Array.get rates)
        let means = rates |> Array.map ((*) scale)

        let excess =
            total at (fun i -> pown (y[i] - means[i]) 2 / means[i]) * float y.Length / at.Freedom - float y.Length

        events y means (max 0.0 (excess / total at (Array.get means))) at

    let times (table: Table) (at: Prediction) : int -> float -> RowFit =
        let valuesOf (column: Column) =
            if isNull column then null else column.Values

        let problem =
            LikelihoodProblem(
                LikelihoodKind.Cox,
                table.Response.Values,
                [||],
                [||],
                null,
                Offset = at.Eta,
                Events = table.Event.Values,
                Entries = valuesOf table.Start,
                Strata = valuesOf (Columns.strata table)
            )

        let design = ClusteredDesign([||], [||], [| 0; at.Eta.Length |])

        let model =
            CoxLikelihood(problem, design, at.Weights, Threading.Tasks.ParallelOptions(MaxDegreeOfParallelism = 1))

        model.Evaluate [||] |> ignore
        events table.Event.Values model.ExpectedEvents 0.0 at
