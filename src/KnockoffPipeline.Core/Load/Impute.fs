/// Multilevel multiple imputation by chained equations. Each incomplete column in turn is regressed on the others and on
/// the design, and its missing values are drawn, at the coarsest grouping in which it is constant.
module internal KnockoffPipeline.Core.Impute

open System
open System.Threading.Tasks
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private rounds = 10

/// The groupings of the rows.
type private Layout =
    {
        /// Single rows, for data with one level.
        Clusters: Clustering
        /// Outermost first.
        Outer: Clustering list
        Crossed: Clustering list
    }

/// What stays fixed about a column.
type private Target =
    {
        Column: Column
        /// Its values if it is categorical or two-valued.
        Categories: float[] option
        /// The units that each have one value; None if the rows do.
        Home: Clustering option
        VariesWithin: bool
        /// One value a unit or row; NaN where missing.
        Given: float[]
        Gaps: ImputationModel.Gaps
    }

/// A column's current completion, as the numbers of a regression.
type private State = { Values: float[]; Numbers: float[][]; OfRows: Lazy<float[][]>; ClusterMeans: float[][] }

let private target (layout: Layout) (column: Column) : Target =
    let home =
        layout.Outer @ layout.Clusters :: layout.Crossed
        |> List.tryFind (fun units -> not (units.VariesWithin column.Values))

    let given = home |> Option.fold (fun _ units -> Vectors.Filled(units.Count, nan)) column.Values

    for units in Option.toList home do
        column.Values
        |> Array.iteri (fun row value ->
            if not (Double.IsNaN value) then
                given[units.OfRow[row]] <- value)

    let absent, observed = Array.init given.Length id |> Array.partition (fun i -> Double.IsNaN given[i])

    if observed.Length = 0 then
        raise (InputException("'" + column.Name + "' has no value in any row that has a response. Exclude it."))

    {
        Column = column
        Categories = Columns.categoryValues column
        Home = home
        VariesWithin = layout.Clusters.VariesWithin column.Values
        Given = given
        Gaps = { Observed = observed; Absent = absent }
    }

let private byRow (target: Target) (values: float[]) : float[] =
    target.Home |> Option.fold (fun _ units -> Matrices.Pick(values, units.OfRow)) values

let private state (layout: Layout) (target: Target) (values: float[]) : State =
    let numbers = Columns.expand target.Categories values
    let ofRows = lazy (Array.map (byRow target) numbers)

    {
        Values = values
        Numbers = numbers
        OfRows = ofRows
        ClusterMeans =
            if target.Home = Some layout.Clusters then
                numbers
            else
                ofRows.Value |> Array.map (fun column -> layout.Clusters.Means column)
    }

/// For each member of a group, the mean of the other members, or the overall mean if there are none. As a covariate, it
/// keeps a column's likeness within that grouping without telling a value about itself.
let private ofPeers (groups: Clustering) (values: float[]) : float[] =
    let sums, overall = groups.Sums values, Vectors.Mean values

    groups.OfRow
    |> Array.mapi (fun i j ->
        if groups.Sizes[j] > 1 then
            (sums[j] - values[i]) / float (groups.Sizes[j] - 1)
        else
            overall)

/// The covariates of some units, with their means in each grouping that holds those units, and the peers' own values.
let private withContext (layout: Layout) (units: Clustering) (covariates: float[][]) (own: float[]) : float[][] =
    let holders =
        if List.contains units layout.Crossed then
            []
        else
            List.takeWhile ((<>) units) layout.Outer

    [|
        yield! covariates
        for outer in holders do
            let groups = outer.Holding units

            for column in covariates do
                Matrices.Pick(groups.Means column, groups.OfRow)

            ofPeers groups own
    |]

/// Numbers get normal noise. Categories are drawn with the fitted dummies as probabilities, which keeps the linear
/// relations that the selection looks at.
let private fill (rng: Rng) (target: Target) (predictions: (float[] * float)[]) : float[] =
    let values = Array.copy target.Given

    target.Gaps.Absent
    |> Array.iteri (fun k place ->
        values[place] <-
            match target.Categories with
            | Some [| only |] -> only
            | Some categories ->
                let chances = predictions |> Array.map (fun (expected, _) -> expected[k])
                let all = Array.append [| 1.0 - Array.sum chances |] chances |> Array.map (max 0.0)
                categories[rng.NextCategory(ReadOnlySpan all)]
            | None ->
                let expected, deviation = predictions[0]
                expected[k] + deviation * rng.NextNormal())

    values

let private redraw (rng: Rng) (layout: Layout) (targets: Target[]) (states: State[]) (index: int) : State =
    let target, clusters = targets[index], layout.Clusters
    let others = Array.removeAt index states

    let ofUnits (units: Clustering) =
        if units = clusters then
            others |> Array.collect _.ClusterMeans
        else
            others |> Array.collect _.OfRows.Value |> Array.map units.Means

    let predict =
        match target.Home with
        | Some units ->
            let covariates = ofUnits units
            fun own -> ImputationModel.predictUnit rng target.Gaps (withContext layout units covariates own) own
        | None ->
            let within =
                Array.zip (Array.removeAt index targets) others
                |> Array.collect (fun (other, state) -> if other.VariesWithin then state.OfRows.Value else [||])

            fun (own: float[]) ->
                let between = withContext layout clusters (ofUnits clusters) (clusters.Means own)
                let peers = [| for crossed in layout.Crossed -> ofPeers crossed own |]
                ImputationModel.predictRow rng clusters target.Gaps between (Array.append within peers) own

    states[index].Numbers |> Array.map predict |> fill rng target |> state layout target

let private chain (context: RunContext) (rng: Rng) (layout: Layout) (targets: Target[]) : Map<string, float[]> =
    let isIncomplete (target: Target) = target.Gaps.Absent.Length > 0

    let start (target: Target) =
        let anyObserved () =
            target.Given[target.Gaps.Observed[rng.NextIndex target.Gaps.Observed.Length]]

        if isIncomplete target then
            target.Given |> Array.map (fun value -> if Double.IsNaN value then anyObserved () else value)
        else
            target.Given

    let states = targets |> Array.map (fun target -> state layout target (start target))

    for _ in 1..rounds do
        for index in 0 .. targets.Length - 1 do
            context.Cancellation.ThrowIfCancellationRequested()

            if isIncomplete targets[index] then
                states[index] <- redraw rng layout targets states index

    Array.zip targets states
    |> Array.filter (fun (target, _) -> Columns.missingCount target.Column > 0)
    |> Array.map (fun (target, state) -> target.Column.Name, byRow target state.Values)
    |> Map.ofArray

/// What the analysis uses besides the predictors, as complete covariates.
let private helpers (settings: MissingSettings) (time: float[][]) (table: Table) : Column[] =
    let numbers (values: float[]) = Column("", values)

    [|
        yield! Array.map numbers time
        for positive in Array.filter (isNull >> not) [| table.RowWeights; table.ClusterWeights; table.Exposure |] do
            numbers (Array.map log positive.Values)
        yield! Array.filter (isNull >> not) [| table.Offset; table.Start; table.Trials |]
        yield! table.Strata
        if settings.FromResponse then
            yield! (Families.rules table.Family).Covariates table |> List.map numbers
    |]

/// The completed tables of a table with gaps. Its design and its response must be complete.
let complete (context: RunContext) (settings: MissingSettings) (time: float[][]) (table: Table) : Table list =
    let layout =
        {
            Clusters =
                match table.Cluster with
                | null -> Clustering.Singletons table.Response.Values.Length
                | cluster -> Columns.clustering cluster
            Outer = [ for column in table.Outer -> Columns.clustering column ]
            Crossed = [ for column in table.Crossed -> Columns.clustering column ]
        }

    let columns = if settings.FromResponse then Columns.all table else (Columns.all table)[1..]
    let targets = Array.append columns (helpers settings time table) |> Array.map (target layout)
    let completed = Array.zeroCreate settings.Imputations

    let impute (index: int) =
        let values = chain context (context.Key.With("impute").With(int64 index).Open()) layout targets

        completed[index] <-
            table
            |> Columns.map (fun column ->
                Columns.withValues (defaultArg (values.TryFind column.Name) column.Values) column.Categories column)

    Parallel.For(0, completed.Length, context.Parallel, impute) |> ignore
    List.ofArray completed
