/// Makes clustered data with a known truth. One main stream serves the two innermost levels, in a fixed order, and
/// every other ingredient has a stream of its own, so that a checkpoint's scenario always means the same data.
module internal KnockoffPipeline.Core.Simulate

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.SimulateLayout
open KnockoffPipeline.Core.SimulatePredictors

/// A simulated table with its whole design, and each row's time, which the table holds only if clusters share periods.
type Sample = { Table: Table; Time: float[] }

/// Adds a problem for each correlation matrix that is not positive definite.
let check (problems: Problems) (scenario: Scenario) : unit =
    for level in scenario.Levels do
        let matrix = scenario.Correlation level

        if not (Cholesky matrix).IsFullRank then
            let struct (values, _) = Matrices.Eigen matrix

            problems.Add(
                scenario.Place,
                Words.fill
                    "the '{0}' correlation matrix of scenario '{1}' is not positive definite: its least eigenvalue is {2:0.###}."
                    [ level.Name; scenario.Name; values[0] ]
            )

/// A predictor goes missing for a whole unit of its level, with a chance that is logistic in the unit's mean response.
let private withGaps (rng: Rng) (scenario: Scenario) (layout: Layout) (y: float[]) (drawn: Drawn[]) : float[][] =
    let chances (units: Clustering) =
        let odds = standardised (units.Means y) |> Array.map ((*) scenario.MissingOnResponse)
        let intercept = Outcomes.interceptFor scenario.MissingShare odds
        units, odds |> Array.map (fun value -> Outcomes.logistic (intercept + value))

    let ofLevel =
        dict
            [
                Level.Within, lazy (chances (Clustering.Singletons layout.Rows))
                Level.Between, lazy (chances layout.Clusters)
                for grouping, units in layout.Groupings do
                    grouping.Level, lazy (chances units)
            ]

    drawn
    |> Array.map (fun one ->
        if one.Predictor.IsIncomplete then
            let units, ofUnits = ofLevel[one.Predictor.Home].Value
            let gaps = ofUnits |> Array.map (fun chance -> if rng.NextUniform() < chance then nan else 0.0)
            Array.map2 (+) one.Values (toRows units gaps)
        else
            one.Values)

let private labels (predictor: SimulatedPredictor) : string[] =
    match predictor.Shares with
    | shares when isNull shares || shares.Count = 2 -> null
    | shares -> Array.init shares.Count (fun k -> "c" + (string (k + 1)).PadLeft((string shares.Count).Length, '0'))

let sample (key: StreamKey) (scenario: Scenario) : Sample =
    let main = key.Open()
    let layout = SimulateLayout.draw main (key.With "layout") scenario
    let drawn = SimulatePredictors.draw main (key.With "predictors") scenario layout
    let family = SimulateResponse.family main scenario
    let errors = SimulateErrors.draw main (key.With "errors") scenario family.RowErrors layout drawn

    let linear =
        SimulateEffects.linear main (key.With "effects") scenario layout drawn (errors.Added, errors.Intercepts)

    let index =
        key.With("design").Open().NormalMatrix(layout.Rows, 1)[0]
        |> SimulateErrors.index drawn _.OnDesign _.Values
        |> standardised

    let offset = index |> Array.map ((*) scenario.Response.OffsetSd)

    let outcome =
        family.Draw
            {
                Linear = Array.map2 (+) linear offset
                Scores = errors.Scores
                Clusters = layout.Clusters
                Index = index
            }

    let pick (values: 'T[]) =
        outcome.Rows |> Array.map (Array.get values)

    let y = Array.zeroCreate layout.Rows
    Array.iter2 (fun row value -> y[row] <- value) outcome.Rows outcome.Response.Values
    let observed = withGaps main scenario layout y drawn

    let known = drawn |> Seq.filter _.Predictor.VariesWithin |> Seq.map (fun one -> one.Predictor.Name, one.Means.Head)

    let idColumn (name: string) (units: Clustering) =
        SimulateResponse.labelled name (pick units.OfRow)

    let ids (groupings: (SimulatedGrouping * Clustering) list) =
        [| for grouping, units in groupings -> idColumn grouping.Level.Name units |]

    let columnIf (isThere: bool) (name: string) (values: float[]) =
        if isThere then Column(name, pick values) else null

    let other (name: string) =
        outcome.Others |> List.tryFind (fun column -> column.Name = name)

    let table =
        Table(
            (if scenario.IsClustered then idColumn Scenario.ClusterColumn layout.Clusters else null),
            outcome.Response,
            Array.map2
                (fun one (values: float[]) -> Column(one.Predictor.Name, pick values, labels one.Predictor))
                drawn
                observed,
            [||],
            Outer = ids (List.rev layout.Outer),
            Crossed = ids layout.Crossed,
            Time = columnIf (not (isNull scenario.Time)) Scenario.TimeColumn layout.Time,
            RowWeights =
                columnIf (scenario.SamplesRows || scenario.SamplesClusters) Scenario.RowWeightColumn errors.RowWeights,
            ClusterWeights =
                columnIf
                    (scenario.SamplesClusters && scenario.IsClustered)
                    Scenario.ClusterWeightColumn
                    (toRows layout.Clusters errors.ClusterWeights),
            Family = scenario.Response.Family,
            Event = Option.toObj (other Scenario.EventColumn),
            Start = Option.toObj (other Scenario.StartColumn),
            Strata = Option.toArray (other Scenario.StratumColumn),
            Trials = Option.toObj (other Scenario.TrialsColumn),
            Exposure = Option.toObj (other Scenario.ExposureColumn),
            Offset = columnIf (scenario.Response.OffsetSd > 0.0) Scenario.OffsetColumn offset,
            GeneratingMeans = (if scenario.GeneratingMeans then readOnlyDict known else null)
        )

    { Table = table; Time = pick layout.Time }
