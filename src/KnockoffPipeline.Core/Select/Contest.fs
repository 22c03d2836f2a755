namespace KnockoffPipeline.Core

open System
open System.Threading
open System.Threading.Tasks
open KnockoffPipeline.Numerics

/// A variable of a wide level. It scores |m + sz|, and its knockoff |m + sZ| for a standard normal Z.
type internal Entrant =
    {
        /// For its own columns where it has such, and else for its principal components.
        Estimates: float[]
        Covariance: float[][]
        HasOwn: bool
        Freedom: float
        /// How many times too often its test may reject, since leverage knows nothing of dependence within units.
        Excess: float
        /// m: what the part that the others predict has of the residual. Several columns have none.
        Centre: float
        /// s: the norm of its rest.
        Spread: float
        /// If the lasso keeps it: every variable's m in the fit without it.
        Others: float[] option
    }

    member this.Wald: float =
        Vectors.Dot(ReadOnlySpan this.Estimates, ReadOnlySpan(Cholesky(this.Covariance, 1e-15).Solve this.Estimates))

    /// The denominator degrees of freedom of its F, and the factor that takes the Wald statistic to that.
    member this.Test: float * float =
        let width = float this.Estimates.Length
        let freedom = max 1.0 (this.Freedom - width + 1.0)
        freedom, freedom / (freedom + width - 1.0) / width

    member this.Plain: float =
        let freedom, scale = this.Test
        Tails.F(scale * this.Wald, float this.Estimates.Length, freedom)

/// The fifth stage for a wide level: tests each variable's rest against the residual of a lasso on all the others.
module internal Contests =
    /// One that the others determine is its own knockoff, and says nothing.
    let private idle: Entrant =
        {
            Estimates = [| 0.0 |]
            Covariance = [| [| 1.0 |] |]
            HasOwn = false
            Freedom = 1.0
            Excess = 1.0
            Centre = 0.0
            Spread = 1e-9
            Others = None
        }

    let private ofFit (supply: Supply) (fit: SparseFit) : Entrant[] * (unit -> Finding list) =
        let context, design, count = supply.Context, fit.Design, fit.Terms.Length
        let shared, regressors, calls = Generate.columnModel supply design
        let test, fitOf = RestTest(shared, fit.Residuals, fit.Units, design.DegreesOfFreedom), Array.zeroCreate count
        fit.Support |> Array.iteri (fun k place -> fitOf[place] <- k + 1)
        let scores, finished = Array.zeroCreate<RestScore> count, ref 0

        let batch (number: int) =
            let first = number * Correlations.Batch
            let own = regressors first (min Correlations.Batch (count - first))

            for place in first .. first + own.Length - 1 do
                let variable = design.Variables[place]

                scores[place] <-
                    test.Score(Array.sub design.Columns variable.Start variable.Width, own[place - first], fitOf[place])

            context.Progress.Invoke(
                fit.Stratum.Level.Name + ", candidates",
                Interlocked.Add(&finished.contents, own.Length),
                count
            )

        Parallel.For(0, (count + Correlations.Batch - 1) / Correlations.Batch, context.Parallel, batch) |> ignore

        let median (figure: RestScore -> float) =
            let all = Array.append [| 0.0 |] (scores |> Array.filter (isNull >> not) |> Array.map figure)
            OrderStatistics.At(all, all.Length / 2)

        let freedom, dependence = float design.DegreesOfFreedom, max 1.0 (median _.Dependence)
        let sigma = sqrt (max (Vectors.SquaresAbout(ReadOnlySpan fit.Residuals[0], 0.0) / freedom) (median _.Robust))

        // Once dependence puts the robust variances well above the model's, that is no floor to their noise.
        let unfloored = min 1.0 (5.0 * (dependence - 1.0))

        let centre (residuals: int) (score: RestScore) =
            if isNull score then 0.0 else score.Predicted[residuals] / sigma

        let entrant (place: int) (score: RestScore) =
            let back = fit.Back[place]

            {
                Estimates = if back.Length > 0 then Matrices.Apply(back, score.Estimates) else score.Estimates
                Covariance =
                    if back.Length > 0 then
                        Matrices.Congruence(score.Covariance, Matrices.Transpose back)
                    else
                        score.Covariance
                HasOwn = back.Length > 0
                Freedom = 1.0 / (unfloored / score.Satterthwaite + (1.0 - unfloored) / score.Freedom)
                Excess = 1.0 + 0.9 * (1.0 - 1.0 / dependence)
                Centre = centre fitOf[place] score
                Spread = score.Spread
                Others = if fitOf[place] > 0 then Some(Array.map (centre fitOf[place]) scores) else None
            }

        scores |> Array.mapi (fun place score -> if isNull score then idle else entrant place score), calls.Reports

    /// One variable from each completed data set, with every variable's m there. A data set may lack it, or see other columns.
    let private pool (each: (Entrant * float[]) list) : Entrant =
        let first = fst each.Head

        let alike =
            each
            |> List.filter (fun (own, _) -> own.Estimates.Length = first.Estimates.Length && own.HasOwn = first.HasOwn)

        let estimates, covariance, freedom =
            Rubin.several [| for own, _ in alike -> own.Estimates, own.Covariance, own.Freedom |]

        { first with
            Estimates = estimates
            Covariance = covariance
            Freedom = freedom
            Centre = alike |> List.averageBy (fun (own, _) -> own.Centre)
            Spread = alike |> List.averageBy (fun (own, _) -> own.Spread)
            Others =
                if alike |> List.exists (fun (own, _) -> own.Others.IsSome) then
                    Some(
                        [| for own, usual in alike -> defaultArg own.Others usual |]
                        |> Matrices.Transpose
                        |> Array.map Array.average
                    )
                else
                    None
        }

    /// An entrant for each of a level's terms, and what its generator reported.
    let run (generated: Generated) : Entrant[] * (unit -> Finding list) =
        let terms = generated.Fitted.Terms

        let aligned (supply: Supply) (fit: SparseFit) =
            let (own, reports), places, align =
                ofFit supply fit, Fits.placesOf terms supply.Plan, Fits.aligner terms supply.Plan

            places
            |> Array.map (fun place ->
                if place < 0 then
                    idle
                else
                    { own[place] with Others = Option.map align own[place].Others }),
            reports

        let all, reports =
            [
                for supply in List.choose id generated.Supplies do
                    match supply.Plan.Form with
                    | Form.Sparse fit -> aligned supply fit
                    | _ -> ()
            ]
            |> List.unzip

        let centres = all |> List.map (Array.map _.Centre)

        (if all.Length = 1 then
             all.Head
         else
             Array.init terms.Length (fun place -> List.zip [ for own in all -> own[place] ] centres |> pool)),
        fun () -> reports |> List.collect (fun report -> report ()) |> List.distinct
