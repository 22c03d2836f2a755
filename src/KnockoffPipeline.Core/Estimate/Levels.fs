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
let private whole (context: RunContext) (model: Model) : Result<Solved * Finding list, Impasse> =
    let data, parts = model.Data, model.Parts

    let events = data.Events
    let width = parts |> List.sumBy (fun part -> part.Data.Keys.Length - 1)

    if events <= width then
        Error(Impasse.TooFewEvents(events, width))
    else
        Estimator.fit context model
        |> Result.mapError (impasse parts.Head)
        |> Result.map (fun solved ->
            solved,
            (if events < eventsPerColumn * width && not data.IsLinear then
                 [ Finding.FewEvents(events, width) ]
             else
                 []))

/// Each stratum's fit by the model's own variances, with whatever there is to say of it. It may be asked for only where
/// the stratum has residual degrees of freedom. A model of all strata is fitted when the first is asked for.
let fit
    (context: RunContext)
    (data: Dataset, halves: bool)
    (strata: Lazy<Regression> list)
    : Lazy<Result<Fit * Finding list, Impasse>> list =
    let model =
        lazy
            ({ Models.ofParts data [ for stratum in strata -> affordable stratum.Value ] with
                Halves = halves
             }
             |> Models.withRandom
             |> Sorting.withSmallGroupings context)

    let shared = lazy (whole context model.Value)

    // The influences of a level's own fit cannot be set against another's.
    let apart (level: Level) (solved: Solved) =
        if solved.Record.AboveModel then
            { solved with
                Sandwiches = [ for one in solved.Sandwiches -> { one with By = one.By + level.Name } ]
            }
        else
            solved

    let alone (regression: Regression) =
        Estimator.fit context (Models.ofParts data [ regression ])
        |> Result.mapError (impasse regression)
        |> Result.map (fun solved ->
            let stratum = regression.Data.Stratum

            if stratum.Level = Level.Within && stratum.Independent.Length > 1 && not stratum.IsSampled then
                ofSolved regression (Multiway.ofAbsorbed context data regression solved |> apart stratum.Level), []
            else
                ofSolved regression solved, [])

    let jointly (place: int) (regression: Regression) =
        let parts = model.Value.Parts

        match Sorting.guards context model.Value parts[place].Data, shared.Value with
        | _ :: _ as guards, Ok(like, _) ->
            whole context { model.Value with Parts = parts @ guards; Like = Some like.Record }
            |> Result.map (fun (solved, common) -> apart regression.Data.Stratum.Level solved, common)
        | _, found -> found
        |> Result.map (fun (solved, common) ->
            let first = parts |> List.take place |> List.sumBy _.Data.Terms.Length

            let fit, own =
                Models.pick 0 (Array.init regression.Variables.Length ((+) first)) solved |> ofBlock regression

            fit, common @ own)

    let at (place: int) (regression: Regression) =
        if regression.Data.Stratum.IsJoint then jointly place regression else alone regression

    strata |> List.mapi (fun place stratum -> lazy (at place stratum.Value))
