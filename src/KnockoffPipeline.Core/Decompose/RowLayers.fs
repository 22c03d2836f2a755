namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// One column as a value for each unit of the innermost grouping and of each crossed one, and what is left in the rows.
type internal Split =
    {
        Home: Home
        /// Mean squares below this are rounding error.
        Least: float
        /// Plain means. With crossed groupings each is of what those with fewer units have left. Least squares would give
        /// them large errors where few rows link the units.
        Effects: ColumnView list
        /// In the order of the innermost grouping: the column less all groupings' effects by least squares, and less the means.
        Rest: ColumnView option
        Plain: ColumnView option
        Converged: bool
    }

/// A data set with the split of each of its columns, which is worked out once for all strata.
type internal SplitData =
    {
        Data: Dataset
        Split: ColumnView -> Split
        HomeOf: Recipe -> Home
        /// Whether the effects of every column were found.
        Converged: bool
    }

/// The strata that have a row for each row of the data: within clusters, and pooled.
module internal RowLayers =
    let private groupings (data: Dataset) : Partition list = data.Nesting.Head :: data.Crossed

    let private splitter (data: Dataset) (crossed: Partition list) : ColumnView -> Split =
        let clusters, weights = data.Nesting.Head.OfRows, data.RowWeights |> Option.map data.Values |> Option.toObj
        let all = data.Nesting.Head :: crossed

        let solver = lazy ((Independence.absorption [ for own in all -> own.OfRows ]).Value(Weights.within data))

        let inTurn (values: float[]) =
            let left = Array.copy values

            let take (own: Partition) =
                let means = own.OfRows.Means(left, weights)
                own.OfRows.Subtract(left, means)
                own, means

            let means = all |> List.sortBy _.OfRows.Count |> List.map take |> dict
            [ for own in all -> means[own] ], clusters.SortedView left

        let known =
            [
                for means in Option.toList data.GeneratingMeans do
                    for source in data.Predictors |> Array.filter (fun source -> means.ContainsKey source.Name) ->
                        data.View source.Columns[0].Key, means[source.Name]
            ]

        fun column ->
            let values = column.Whole()
            let home = Homes.ofColumn data values
            let least = if home = Home.Constant then infinity else Layers.negligible * Homes.variance values

            let holders =
                match home with
                | Home.Rows -> []
                | _ when crossed.IsEmpty -> all |> List.filter (fun _ -> not (clusters.VariesWithin values))
                | _ -> Homes.holders data values

            let effects, rest, plain =
                match holders, known |> List.tryFind (fst >> LanguagePrimitives.PhysicalEquality column) with
                | _ :: _, _ ->
                    let ofUnits (partition: Partition) =
                        if List.contains partition holders then
                            Matrices.Pick(values, partition.OfRows.FirstRows())
                        else
                            Array.zeroCreate partition.OfRows.Count

                    List.map ofUnits all, None, None
                | [], given when crossed.IsEmpty ->
                    let means =
                        given |> Option.map snd |> Option.defaultWith (fun () -> clusters.Means(values, weights))

                    [ means ], Some(clusters.Deviations(values, means)), None
                | [], _ ->
                    let (means, left), residuals = inTurn values, Array.copy values
                    solver.Value.Apply residuals
                    means, Some(clusters.SortedView residuals), Some left

            let enough = least * float values.Length

            {
                Home = home
                Least = least
                Effects = effects |> List.map (ColumnView.Of >> column.Beside)
                Rest =
                    rest
                    |> Option.filter (fun view -> view.SquaresAbout(0.0, enough) > enough)
                    |> Option.map column.Beside
                Plain = Option.map column.Beside plain
                Converged = not solver.IsValueCreated || solver.Value.Converged
            }

    /// Splits the response and every term's columns at the innermost grouping and the given crossed ones.
    let split (context: RunContext) (data: Dataset) (crossed: Partition list) (recipes: Recipe[]) : SplitData =
        let columns = Array.append [| data.ResponseView |] (recipes |> Array.collect _.Views)

        let unsplit (column: ColumnView) =
            {
                Home = Homes.ofColumn data (column.Whole())
                Least = 0.0
                Effects = []
                Rest = None
                Plain = None
                Converged = true
            }

        let ofColumn =
            Layers.remembering context columns (if data.Nesting.IsEmpty then unsplit else splitter data crossed)

        {
            Data = data
            Split = ofColumn
            HomeOf =
                fun recipe ->
                    recipe.Views |> Array.map (fun values -> values, (ofColumn values).Home) |> Homes.ofAll data
            Converged = columns |> Array.forall (fun values -> (ofColumn values).Converged)
        }

    let private sorted (data: Dataset) (column: ColumnView) : ColumnView =
        match data.Nesting with
        | innermost :: _ when not innermost.OfRows.IsSorted -> column.Pick innermost.OfRows.Order
        | _ -> column

    let private layer (split: SplitData) (settings: LevelSettings) (level: Level) (absorbs: Partition list) : Layer =
        let data = split.Data

        let order =
            data.Nesting |> List.tryHead |> Option.map _.OfRows |> Option.filter (fun clusters -> not clusters.IsSorted)

        let among =
            data.Nesting @ data.Crossed
            |> List.map (fun partition ->
                partition, lazy (order |> Option.fold (fun _ by -> partition.OfRows.OfRows by.Order) partition.OfRows))
            |> dict

        let absorbed = [ for partition in absorbs -> partition.Name, among[partition].Value ]
        let absorb = Independence.absorption (List.map snd absorbed)
        let rows = data.Places.Length
        let dimension = rows - (absorb |> Option.fold (fun _ make -> (make None).Dimension) 0)

        let stratum, blocks =
            [ for partition in Independence.ofData data -> partition, among[partition].Value ]
            |> Independence.describe data settings (level, RowNoun, rows, dimension) absorbed

        {
            Stratum = stratum
            Partition = None
            RowKeys = order |> Option.fold (fun _ by -> by.Order |> Array.map (Array.get data.Places)) data.Places
            Piece = fun values -> { Whole = lazy (sorted data values); Local = (split.Split values).Rest }
            ByUnit =
                fun values ->
                    Seq.zip (List.truncate 1 data.Nesting @ data.Crossed) (split.Split values).Effects |> List.ofSeq
            Presence = fun _ -> Presence.Absent
            Weights =
                (if level = Level.Within then Weights.within data else Weights.ofRows data)
                |> Option.bind (fun weights -> Weights.normalised ((sorted data (ColumnView.Of weights)).Whole()))
            Absorb = absorb
            Dimension = dimension
            Blocks = blocks
            Fixed = []
            AtLimit = fun () -> if split.Converged then [] else [ Solver.CrossedEffects ]
        }

    /// Deviations from the effects of the clusters and of any crossed groupings. About generating means they do not sum
    /// to zero, so nothing counts as absorbed.
    let within (split: SplitData) (settings: LevelSettings) : Layer =
        let data = split.Data

        let presence (recipe: Recipe) =
            match split.HomeOf recipe with
            | Home.Rows -> Presence.Deviations
            | _ when data.ClusterKind = ClusterKind.MatchedSet -> Presence.Omitted Omission.Matched
            | Home.Units partition when partition.Level.IsNone && List.contains partition data.Crossed ->
                Presence.Omitted(Omission.OfSmallGrouping(partition.Name, partition.OfRows.Count))
            | _ -> Presence.Absent

        { layer split settings Level.Within (if data.GeneratingMeans.IsSome then [] else groupings data) with
            Presence = presence
        }

    /// The same terms less only their means, so that a column is the sum of its parts at all levels.
    let lessMeans (split: SplitData) (within: Layer) : Layer =
        { within with
            Piece =
                fun values ->
                    let piece = within.Piece values
                    { piece with Local = piece.Local |> Option.bind (fun _ -> (split.Split values).Plain) }
        }

    /// The columns as they are.
    let pooled (split: SplitData) (settings: LevelSettings) : Layer =
        let whole (values: ColumnView) =
            let view = sorted split.Data values

            {
                Whole = lazy view
                Local = if (split.Split values).Home = Home.Constant then None else Some view
            }

        { layer split settings Level.Pooled [] with
            Piece = whole
            Presence =
                fun recipe ->
                    if split.HomeOf recipe = Home.Constant then
                        Presence.Omitted Omission.Constant
                    else
                        Presence.AsGiven
        }
