/// Multilevel multiple imputation by chained equations. Each incomplete column in turn is regressed on the others and on
/// the design, and its missing values are drawn, at the coarsest grouping in which it is constant. For a linear model of
/// plain columns the response is one more covariate. Any other model has its say through its likelihood.
module internal KnockoffPipeline.Core.Impute

open System
open System.Threading.Tasks
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.Completion

let private rounds = 10

/// The likelihood takes over from linear imputation after so many rounds.
let private linearRounds = 3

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
    [|
        yield! covariates
        for outer in layout.Holders do
            if outer <> units && not (units.VariesWithin(Array.map float outer.OfRow)) then
                let groups = outer.Holding units

                for column in covariates do
                    Matrices.Pick(groups.Means column, groups.OfRow)

                ofPeers groups own
    |]

/// For each of a column's numbers or dummies, what the other columns predict at some places, and the spread about that.
let private predict
    (rng: Rng)
    (layout: Layout)
    (others: (Target * State)[])
    (target: Target, values: float[])
    (gaps: ImputationModel.Gaps)
    : (float[] * float)[] =
    let clusters = layout.Clusters

    let ofUnits (units: Clustering) =
        if units = clusters then
            others |> Array.collect (snd >> _.ClusterMeans)
        else
            others |> Array.collect (snd >> _.OfRows.Value) |> Array.map units.Means

    let one =
        match target.Home with
        | Some units ->
            let covariates, weights = ofUnits units, layout.Weights |> Option.map units.Means
            fun own -> ImputationModel.predictUnit rng gaps weights (withContext layout units covariates own) own
        | None ->
            let within =
                others |> Array.collect (fun (other, state) -> if other.VariesWithin then state.OfRows.Value else [||])

            let shared =
                [|
                    for crossed in layout.Crossed do
                        for column in within -> Matrices.Pick(crossed.Means column, crossed.OfRow)
                |]

            fun (own: float[]) ->
                let between = withContext layout clusters (ofUnits clusters) (clusters.Means own)
                let peers = [| for crossed in layout.Crossed -> ofPeers crossed own |]

                ImputationModel.predictRow
                    rng
                    clusters
                    gaps
                    layout.Weights
                    between
                    (Array.concat [ within; shared; peers ])
                    own

    Columns.expand target.Categories values |> Array.map one

/// Numbers get normal noise. Categories are drawn with the fitted dummies as probabilities, which keeps the linear
/// relations that the selection looks at.
let private sample (rng: Rng) (target: Target) (predictions: (float[] * float)[]) (k: int) : float =
    match target.Categories with
    | Some [| only |] -> only
    | Some categories ->
        let chances = predictions |> Array.map (fun (expected, _) -> expected[k])
        let all = Array.append [| 1.0 - Array.sum chances |] chances |> Array.map (max 0.0)
        categories[rng.NextCategory(ReadOnlySpan all)]
    | None ->
        let expected, deviation = predictions[0]
        expected[k] + deviation * rng.NextNormal()

let private linear
    (rng: Rng)
    (layout: Layout)
    (others: (Target * State)[])
    (target: Target, values: float[])
    : float[] =
    let predictions, next = predict rng layout others (target, values) target.Gaps, Array.copy values
    target.Gaps.Absent |> Array.iteri (fun k place -> next[place] <- sample rng target predictions k)
    next

/// From a model of the completed column, since whether a value was seen may depend on the response.
let private offers
    (rng: Rng)
    (layout: Layout)
    (others: (Target * State)[])
    (target: Target, values: float[])
    : float[][] =
    let all = Array.init values.Length id
    let predictions = predict rng layout others (target, values) { Observed = all; Absent = all }

    if target.Categories.IsSome then
        Array.init Compatible.proposals (fun _ -> target.Gaps.Absent |> Array.map (sample rng target predictions))
    else
        Compatible.residuals rng target.Gaps.Absent values predictions[0]

/// What the chains share. The targets are the model's columns, then further covariates, and last any response.
type private Plan =
    {
        Layout: Layout
        Targets: Target[]
        /// Sets up the model of the response, where it is not linear in plain columns.
        Outcome: (State[] -> OutcomeModel.Fit) option
    }

let private chain (context: RunContext) (rng: Rng) (plan: Plan) : Map<string, float[]> =
    let layout, targets = plan.Layout, plan.Targets

    let start (target: Target) =
        let anyObserved () =
            target.Given[target.Gaps.Observed[rng.NextIndex target.Gaps.Observed.Length]]

        target.Given
        |> Array.map (fun value -> if Double.IsNaN value then anyObserved () else value)
        |> state layout target

    let states = Array.map start targets

    let round (covariates: int) (redraw: int -> (Target * State)[] -> Target * float[] -> float[]) =
        for index in 0 .. targets.Length - 1 do
            context.Cancellation.ThrowIfCancellationRequested()

            if targets[index].IsIncomplete then
                let others = Array.zip targets states |> Array.take covariates |> Array.removeAt index

                states[index] <-
                    redraw index others (targets[index], states[index].Values) |> state layout targets[index]

    for _ in 1 .. (if plan.Outcome.IsSome then linearRounds else rounds) do
        round targets.Length (fun _ -> linear rng layout)

    let compatible (fit: OutcomeModel.Fit) (number: int) =
        let found, drawn = OutcomeModel.draw rng (if number = 1 then 8 else 2) states fit

        round (targets.Length - 1) (fun index others own ->
            offers rng layout others own |> Compatible.redraw rng drawn targets[index] states index)

        found

    for setUp in Option.toList plan.Outcome do
        List.fold compatible (setUp states) [ 1..rounds ] |> ignore

    Array.zip targets states
    |> Array.filter (fun (target, _) -> Columns.missingCount target.Column > 0)
    |> Array.map (fun (target, state) -> target.Column.Name, target.ByRow state.Values)
    |> Map.ofArray

/// The places among some columns of the two in each product.
let private products (terms: TermSettings) (table: Table) (columns: Column[]) : (int * int) list =
    let places (name: ColumnName) =
        columns |> Array.tryFindIndex (fun column -> column.Name = name.Name) |> Option.toList

    [
        for pair in terms.Interactions do
            yield! List.allPairs (places pair.First) (places pair.Second)
        for treatment in Option.toList (Option.ofObj terms.ModifiersOf) do
            yield!
                List.allPairs (places treatment) [ 0 .. table.Predictors.Count - 1 ]
                |> List.filter (fun (a, b) -> a <> b)
    ]

let private plan (load: LoadSettings) (time: float[][]) (table: Table) : Plan =
    let layout, given = layout table, (Columns.all table)[1..]
    let numbers (values: float[]) = Column("", values)
    let squared, pairs = products load.Terms table given |> List.partition (fun (first, second) -> first = second)

    let isCurve (place: int) (column: Column) =
        List.contains (place, place) squared || load.Terms.Curves |> Seq.exists (fun name -> name.Name = column.Name)

    let inModel =
        Array.append
            (given |> Array.mapi (fun place column -> target layout (isCurve place column) column))
            (time |> Array.map (numbers >> target layout false))

    let further =
        [|
            yield! Array.filter (isNull >> not) [| Columns.offset table; table.Start; table.Trials |]
            yield! table.Strata
            if load.Missing.FromResponse then
                numbers (Families.working table)
        |]

    let isPlain =
        Families.isLinear table.Family && pairs.IsEmpty && not (Array.mapi isCurve given |> Array.contains true)

    let analysed =
        if table.ClusterKind = Nullable ClusterKind.History then
            { layout with Clusters = Clustering.Singletons table.Response.Rows }
        else
            layout

    {
        Layout = layout
        Targets = Array.append inModel (Array.map (target layout false) further)
        Outcome =
            // A model of the response on all columns needs several rows for each.
            if isPlain || not load.Missing.FromResponse || 4 * inModel.Length > table.Response.Rows then
                None
            else
                Some(fun states -> OutcomeModel.start table analysed inModel states pairs)
    }

/// The completed tables of a table with gaps. Its design and its response must be complete.
let complete (context: RunContext) (load: LoadSettings) (time: float[][]) (table: Table) : Table list =
    let shared, completed = plan load time table, Array.zeroCreate load.Missing.Imputations

    let impute (index: int) =
        let values = chain context (context.Key.With("impute").With(int64 index).Open()) shared

        completed[index] <-
            table
            |> Columns.map (fun column ->
                Columns.withValues (defaultArg (values.TryFind column.Name) column.Values) column.Categories column)

    Parallel.For(0, completed.Length, context.Parallel, impute) |> ignore
    List.ofArray completed
