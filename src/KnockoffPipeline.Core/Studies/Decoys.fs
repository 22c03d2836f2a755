namespace KnockoffPipeline.Core

open System
open System.Threading
open System.Threading.Tasks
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

    /// For each row, the donor's row that it copies. Rows are matched in the order of the first adjustment column that
    /// varies within clusters, which is usually time, or else of the file. A short donor is read back and forth.
    let private sourceRows (rng: Rng) (bySize: bool) (table: Table) : int[] =
        let rows = table.Response.Values.Length

        let clusters =
            if isNull table.Cluster then
                Clustering.Singletons rows
            else
                Columns.clustering table.Cluster

        if clusters.Count < 2 then
            raise (InputException "The decoy check needs at least two clusters.")

        let time = table.Adjust |> Seq.map _.Values |> Seq.tryFind clusters.VariesWithin

        let members =
            Array.init clusters.Count (fun j ->
                Array.sub clusters.Order clusters.Starts[j] clusters.Sizes[j]
                |> Array.sortBy (fun row -> time |> Option.fold (fun _ values -> values[row]) 0.0, row))

        let sources = Array.zeroCreate rows

        for own, donor in Array.zip members (donors rng bySize clusters) do
            let given = members[donor]

            own
            |> Array.iteri (fun place row ->
                let turn = place % (2 * given.Length)
                sources[row] <- given[min turn (2 * given.Length - 1 - turn)])

        sources

    let private withDecoys (key: StreamKey) (suffix: string) (level: Level) (table: Table) : Table =
        let sources = sourceRows (key.Open()) (level <> Level.Between) table

        let decoy (column: Column) =
            Column(column.Name + suffix, Matrices.Pick(column.Values, sources), column.Categories)

        Table(
            table.Cluster,
            table.Response,
            [| yield! table.Predictors; yield! Seq.map decoy table.Predictors |],
            table.Adjust
        )

    let private verdict (isDecoy: VariableResult -> bool) (runs: LevelResult[]) : DecoyVerdict =
        let count (wanted: VariableResult -> bool) (run: LevelResult) =
            run.Variables |> Seq.filter wanted |> Seq.length

        let wrong = count (fun variable -> variable.Selected && isDecoy variable)

        let rate (run: LevelResult) =
            match run.Control.Kind with
            | ControlKind.Fdr -> StudySummary.falseShare (wrong run) (count _.Selected run)
            | ControlKind.Kfwer -> if wrong run >= run.Control.K then 1.0 else 0.0
            | _ -> float (wrong run)

        {
            Example = runs[0]
            Offered = count isDecoy runs[0]
            Selected = runs |> Array.map (wrong >> float) |> StudySummary.estimate
            Rate = runs |> Array.map rate |> StudySummary.estimate
        }

    let check (context: RunContext) (settings: PipelineSettings) (runs: int) (table: Table) : DecoyVerdict list =
        let completed = Pipeline.complete context settings.Load.Missing table

        let isTaken (suffix: string) =
            Columns.all table |> Array.exists _.Name.EndsWith(suffix, StringComparison.Ordinal)

        let suffix = Seq.initInfinite (fun n -> " (decoy" + String('\'', n) + ")") |> Seq.find (isTaken >> not)
        let levels = Pipeline.levels settings table
        let results = Array.zeroCreate runs
        let finished = ref 0

        let one (run: int) =
            let key = context.Key.With("decoys").With(int64 run)

            let quiet =
                { context with
                    Key = key
                    Threads = 1
                    Explain = false
                    Progress = Action<_, _, _>(fun _ _ _ -> ())
                }

            let select (level: Level) =
                let tables = completed.Tables |> List.map (withDecoys key suffix level)
                Pipeline.select quiet settings [ level ] { completed with Tables = tables }

            results[run] <- List.collect select levels
            context.Progress.Invoke("runs", Interlocked.Increment &finished.contents, runs)

        Parallel.For(0, runs, context.Parallel, one) |> ignore

        let isDecoy (variable: VariableResult) =
            variable.Column.EndsWith(suffix, StringComparison.Ordinal)

        results |> List.transpose |> List.map (List.toArray >> verdict isDecoy)
