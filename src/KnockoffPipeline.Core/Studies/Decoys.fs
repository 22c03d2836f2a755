namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// How one level fared in the decoy check.
type internal DecoyVerdict =
    {
        /// The level's result in the first run, which shows the method.
        Example: LevelResult
        /// The decoys that were up for selection in that run.
        Offered: int
        /// The decoys selected in a run.
        Selected: Estimate
        /// What the target bounds, counting only decoys as false: their number, their share, or the chance of k of them.
        Rate: Estimate
    }

/// The decoy check. Each predictor gets a copy in which every cluster has another cluster's values. Such decoys keep
/// the real distributions and serial correlation, but cannot have an effect, so any that is selected is a false discovery.
module internal Decoys =
    /// Each cluster's donor. Rows are to be matched one to one, so the donor is then the next cluster in size; but a donor's
    /// means must not be related to the size, which may matter to the response.
    let private donors (rng: Rng) (bySize: bool) (clusters: Clustering) : int[] =
        let shuffled = rng.Permutation clusters.Count |> List.ofArray
        let order = (if bySize then List.sortBy (fun j -> clusters.Sizes[j]) shuffled else shuffled) |> Array.ofList
        let result = Array.zeroCreate order.Length
        let last = order.Length - 1

        order
        |> Array.iteri (fun place j ->
            result[j] <-
                order[if place < last then place + 1
                      elif bySize then last - 1
                      else 0])

        result

    /// The grouping whose units swap their values for a level.
    let private swapped (data: Dataset) (level: Level) : Clustering =
        data.Nesting @ data.Crossed
        |> List.tryFind (fun partition -> partition.Level = Some level)
        |> Option.orElse (List.tryHead data.Nesting)
        |> Option.fold (fun _ partition -> partition.OfRows) (Clustering.Singletons data.Places.Length)

    /// For each row, the donor's row that it copies. Rows are matched in the order of time, or else of the first adjustment
    /// column that varies within clusters, or else of the file. A short donor is read back and forth.
    let private sourceRows (rng: Rng) (bySize: bool) (clusters: Clustering) (table: Table) : int[] =
        if clusters.Count < 2 then
            raise (InputException "The decoy check needs at least two clusters.")

        let time =
            Seq.append (Option.toList (Option.ofObj table.Time)) table.Adjust
            |> Seq.map _.Values
            |> Seq.tryFind clusters.VariesWithin

        let members =
            Array.init clusters.Count (fun j ->
                Array.sub clusters.Order clusters.Starts[j] clusters.Sizes[j]
                |> Array.sortBy (fun row -> time |> Option.fold (fun _ values -> values[row]) 0.0, row))

        let sources = Array.zeroCreate clusters.OfRow.Length

        for own, donor in Array.zip members (donors rng bySize clusters) do
            let given = members[donor]

            own
            |> Array.iteri (fun place row ->
                let turn = place % (2 * given.Length)
                sources[row] <- given[min turn (2 * given.Length - 1 - turn)])

        sources

    let private withDecoys (suffix: string) (sources: int[]) (table: Table) : Table =
        let decoy (column: Column) =
            Column(column.Name + suffix, Matrices.Pick(column.Values, sources), column.Categories)

        Columns.withPredictors [| yield! table.Predictors; yield! Seq.map decoy table.Predictors |] table

    /// Each group and curve of predictors gets a decoy too, and each product one with a decoy for its second column.
    let private withDecoyTerms (suffix: string) (table: Table) (terms: TermSettings) : TermSettings =
        let isPredictor (name: ColumnName) =
            table.Predictors |> Seq.exists (fun column -> column.Name = name.Name)

        let decoy (name: ColumnName) = ColumnName(name.Name + suffix)

        TermSettings(
            Groups =
                [|
                    yield! terms.Groups
                    for group in terms.Groups ->
                        TermGroup(decoy group.Name, [| for name in group.Members -> decoy name |])
                |],
            Curves = [| yield! terms.Curves; yield! terms.Curves |> Seq.filter isPredictor |> Seq.map decoy |],
            Interactions =
                [|
                    yield! terms.Interactions
                    for pair in terms.Interactions do
                        if isPredictor pair.Second then
                            Interaction(pair.First, decoy pair.Second)
                |],
            ModifiersOf = terms.ModifiersOf,
            AutoGroups = terms.AutoGroups
        )

    let private verdict (isDecoy: VariableResult -> bool) (runs: LevelResult[]) : DecoyVerdict =
        let count (wanted: VariableResult -> bool) (run: LevelResult) =
            run.Variables |> Seq.filter wanted |> Seq.length

        let wrong = count (fun variable -> variable.Selected && isDecoy variable)

        let rate (run: LevelResult) =
            StudySummary.errorRate run.Control (wrong run) (count _.Selected run)

        {
            Example = runs[0]
            Offered = count isDecoy runs[0]
            Selected = runs |> Array.map (wrong >> float) |> StudySummary.estimate
            Rate = runs |> Array.map rate |> StudySummary.estimate
        }

    let check (context: RunContext) (settings: PipelineSettings) (runs: int) (loaded: Loaded) : DecoyVerdict list =
        let table, data = loaded.Tables.Head, loaded.Datasets.Head

        let isTaken (suffix: string) =
            Columns.all table |> Array.exists _.Name.EndsWith(suffix, StringComparison.Ordinal)

        let suffix = Seq.initInfinite (fun n -> " (decoy" + String('\'', n) + ")") |> Seq.find (isTaken >> not)
        let doubled = settings.With(withDecoyTerms suffix table settings.Load.Terms)

        let atLevel (quiet: RunContext) (place: int) (level: Level) =
            let sources =
                sourceRows (quiet.Key.Open()) (level = Level.Within || level = Level.Pooled) (swapped data level) table

            let tables = loaded.Tables |> List.map (withDecoys suffix sources)

            let estimations =
                Decompose.run
                    quiet
                    doubled
                    { loaded with Tables = tables; Datasets = Load.code doubled data.Places tables }
                |> Estimate.run quiet doubled loaded.IsImputed

            Pipeline.score quiet estimations[place].Fitted.Value |> Pipeline.decide quiet doubled [] estimations[place]

        let isDecoy (variable: VariableResult) =
            if variable.Kind = TermKind.Group then
                List.ofSeq variable.Members
            else
                [ variable.Column ]
            |> List.forall _.EndsWith(suffix, StringComparison.Ordinal)

        Runs.repeat context "decoys" runs (fun quiet _ ->
            Partitions.levels settings.ByLevel table |> List.mapi (atLevel quiet))
        |> List.transpose
        |> List.map (List.toArray >> verdict isDecoy)
