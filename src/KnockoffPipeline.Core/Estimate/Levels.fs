/// The selection's model, and each level's part of its fit.
module internal KnockoffPipeline.Core.Levels

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// With fewer events a column than this, the estimates are far from normal (Vittinghoff and McCulloch, 2007).
let private eventsPerColumn = 5

let rows (regression: Regression) : FitRows =
    let data = regression.Data

    {
        Stratum = data.Stratum
        Terms = data.Terms
        Variables = regression.Variables
        Sums = data.Sums.Value
        FixedCount = data.FixedCount
        Absorb = data.Absorb
        Problem = regression.Problem
        Freedom = regression.Freedom
        Estimates = regression.Estimates
    }

/// From the solution for a stratum's terms alone, as its own least squares would give it.
let private ofSolved (regression: Regression) (solved: Solved) : Fit =
    {
        Stratum = regression.Data.Stratum
        Terms = regression.Data.Terms
        Variables = regression.Variables
        Record = solved.Record
        Estimates = solved.Estimates
        Covariance = solved.Covariance
        Problem = Lazy<_>.CreateFromValue regression.Problem
        Scale = regression.ResidualSquares / float regression.ResidualFreedom
        Noise = Estimated(regression.ResidualSquares, regression.Freedom)
        Degrees = solved.Degrees
        Excess = Vectors.Filled(solved.Degrees.Length, 1.0)
        IsRobust = false
        Sandwiches = solved.Sandwiches
        Cautious = Set.empty
    }

/// The same from a block of a fit that holds every level.
let private ofBlock (regression: Regression) (solved: Solved) : Fit * Finding list =
    let termsWith (coefficients: int[]) =
        [
            for variable: Variable in regression.Variables do
                if Fits.columnsOf variable |> Array.exists (fun j -> Array.contains j coefficients) then
                    variable.Name
        ]

    let stabilised, blind, covariance = termsWith solved.Stabilised, termsWith solved.Blind, solved.Covariance.Value

    // A coefficient that the likelihood does not know of has the variance of a stabilised one's prior.
    for j in solved.Blind do
        covariance[j][j] <-
            pown LikelihoodModel.PriorSd 2 * float regression.Data.Stratum.Rows / regression.Problem.Gram[j][j]

    { ofSolved regression solved with
        Scale = 1.0
        Noise = Known
        Cautious = set (stabilised @ blind)
    }
    |> Fits.withMoments solved.Estimates covariance,
    [
        if regression.ResidualFreedom <= regression.Width then
            Finding.Crowded regression.Width
        if not stabilised.IsEmpty then
            Finding.Stabilised stabilised
        if not blind.IsEmpty then
            Finding.Uninformed blind
    ]

let private impasse (regression: Regression) (why: Unfit) : Impasse =
    match why with
    | Unfit.NoMaximum ranOut -> Impasse.NoMaximum ranOut
    | _ -> Impasse.TooLittleData regression.Width

/// Columns that leave a stratum no freedom would fit each of its units exactly. They stay out, and the random intercept and
/// the robust variances cover what they would explain.
let private affordable (regression: Regression) : Regression =
    let data = regression.Data
    let adjust = if regression.Freedom > 0 then data.Adjust else [||]

    { regression with
        Data = Strata.rearrange adjust (if regression.ResidualFreedom > 0 then data.Terms else [||]) data
    }

/// One model of all strata, with what every level should be told of it.
let private whole
    (context: RunContext)
    (data: Dataset, halves: bool)
    (parts: Regression list)
    : Result<Solved * Finding list, Impasse> =
    let events =
        (Families.rules data.Family).Informative
            (data.ResponseView.Whole())
            (data.Event |> Option.orElse data.Trials |> Option.map data.Values)

    let width = parts |> List.sumBy (fun part -> part.Data.Keys.Length - 1)

    if events <= width then
        Error(Impasse.TooFewEvents(events, width))
    else
        Estimator.fit context (Models.withRandom { Models.ofParts data parts with Halves = halves })
        |> Result.mapError (impasse parts.Head)
        |> Result.map (fun solved ->
            solved, (if events < eventsPerColumn * width then [ Finding.FewEvents(events, width) ] else []))

/// Each stratum's fit by the model's own variances, with whatever there is to say of it. It may be asked for only where
/// the stratum has residual degrees of freedom. A model of all strata is fitted when the first is asked for.
let fit
    (context: RunContext)
    (data: Dataset, halves: bool)
    (strata: Lazy<Regression> list)
    : Lazy<Result<Fit * Finding list, Impasse>> list =
    let parts = lazy [ for stratum in strata -> affordable stratum.Value ]
    let model = lazy (whole context (data, halves) parts.Value)

    let at (place: int) (regression: Regression) =
        let alone = Models.ofParts data [ regression ]

        if Estimator.kindFor alone = EstimatorKind.LeastSquares then
            Estimator.fit context alone
            |> Result.mapError (impasse regression)
            |> Result.map (fun solved -> ofSolved regression solved, [])
        else
            model.Value
            |> Result.map (fun (solved, common) ->
                let first = parts.Value |> List.take place |> List.sumBy _.Data.Terms.Length

                let fit, own =
                    Models.pick 0 (Array.init regression.Variables.Length ((+) first)) solved |> ofBlock regression

                fit, common @ own)

    strata |> List.mapi (fun place stratum -> lazy (at place stratum.Value))
