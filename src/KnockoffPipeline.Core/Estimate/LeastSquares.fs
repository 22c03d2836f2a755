/// The estimator of the linear model: each stratum's own weighted least squares.
module internal KnockoffPipeline.Core.LeastSquares

open System
open KnockoffPipeline.Numerics

/// The bias-reduced sandwich of a regression that has estimates, by one grouping.
let cr2 (regression: Regression) (blocks: Blocks) : Cr2 =
    let groups = Fits.groups regression.Variables
    let data = regression.Data
    Cr2(data.Sums.Value, blocks.Clusters, groups, data.Stratum.IsSampled && data.Weights.IsSome)

let private sandwich (context: RunContext) (regression: Regression) (by: string) (blocks: Blocks) : RobustVariance =
    let scaled (factor: float) (matrix: float[][]) =
        matrix |> Array.iter (fun column -> Vectors.Scale(column.AsSpan(), factor))
        matrix

    let covariance () =
        let found = (cr2 regression blocks).Covariance context.Parallel
        RobustCovariance(scaled blocks.Inflation found.Matrix, found.Freedom, Left = found.Left)

    {
        By = by
        Covariance = lazy (covariance ())
        Influences = lazy (scaled (sqrt blocks.Inflation) ((cr2 regression blocks).Influences()))
    }

let fit (context: RunContext) (regression: Regression) : Fit =
    let data = regression.Data
    let variance = regression.ResidualSquares / float (max 1 regression.ResidualFreedom)
    let groupings = if data.Stratum.Independent.IsEmpty then [ "" ] else data.Stratum.Independent

    {
        Stratum = data.Stratum
        Terms = data.Terms
        Variables = regression.Variables
        Estimates = regression.Estimates
        Covariance = lazy (Fits.scaledInverse variance regression.Problem.Gram)
        Problem = Lazy<_>.CreateFromValue regression.Problem
        Scale = variance
        Noise = Estimated(regression.ResidualSquares, regression.Freedom)
        Degrees = Array.create data.Terms.Length (float regression.ResidualFreedom)
        DegreesLeft = Vectors.Filled(data.Terms.Length, 1.0)
        IsRobust = false
        Sandwiches = List.map2 (sandwich context regression) groupings data.Blocks
        Cautious = Set.empty
        Rows =
            Some
                {
                    Sums = data.Sums.Value
                    FixedCount = regression.Data.FixedCount
                    Absorb = data.Absorb
                    Gram = regression.Problem.Gram
                    Freedom = regression.Freedom
                }
    }
