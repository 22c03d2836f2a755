/// One replicate of a study: a data set, every method on it, and their selections against the truth.
module internal KnockoffPipeline.Core.Study

open System
open System.Diagnostics
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let combinedLevel: string = "combined"

let private replicateKey (study: StudySettings) (scenario: Scenario) (number: int) : StreamKey =
    StreamKey.FromSeed(study.Seed).With(scenario.Name).With(int64 number)

/// The data set that every method sees in a replicate.
let data (study: StudySettings) (scenario: Scenario) (number: int) : Simulate.Sample =
    Simulate.sample ((replicateKey study scenario number).With "data") scenario

/// The outcome of some work with its seconds. A failure is an outcome too; only an interruption is not.
let private attempt (context: RunContext) (work: unit -> 'T) : Result<'T, string> * float =
    let clock = Stopwatch.StartNew()

    try
        let outcome = work ()
        Ok outcome, clock.Elapsed.TotalSeconds
    with failure when
        not (context.Cancellation.IsCancellationRequested || failure.GetBaseException() :? OutOfMemoryException) ->
        let cause =
            match failure with
            | :? AggregateException as many -> many.Flatten().InnerException
            | _ -> failure

        Error cause.Message, clock.Elapsed.TotalSeconds

/// One method's result at a level against the truth.
let private tally
    (scenario: Scenario)
    (method: StudyMethod)
    (level: Level)
    (found: Result<LevelResult * string option, string>, seconds: float)
    : Tally =
    match found with
    | Error message -> Tally(method.Name, level.Name, 0, 0, 0, seconds, message, null)
    | Ok(result, warning) ->
        let score = StudyTruth.score scenario (method.SettingsFor scenario) level result.Variables
        Tally(method.Name, level.Name, score.False, score.True, score.Effects, seconds, null, Option.toObj warning)

let private withCombined (tallies: Tally list) : Tally list =
    match tallies |> List.partition (fun tally -> tally.Level <> Level.Pooled.Name) with
    | first :: _ :: _ as own, pooled ->
        let error = own |> List.tryPick (_.Error >> Option.ofObj) |> Option.toObj

        let sum (count: Tally -> int) =
            if isNull error then List.sumBy count own else 0

        let seconds = own |> List.sumBy _.Seconds

        own
        @ Tally(
            first.Method,
            combinedLevel,
            sum _.FalseSelections,
            sum _.TrueSelections,
            sum _.TrueEffects,
            seconds,
            error,
            null
          )
          :: pooled
    | _ -> tallies

/// Why a level had no selection to make, if that is a surprise, or else the first thing that a plugin reported.
let private warningOf (scored: AtLevel<Scored>) : string option =
    match scored.Value with
    | Error why when Explain.isAlarming why || not scored.Findings.IsEmpty ->
        Some("Nothing could be selected. " + ObstacleWording.impasse scored.Stratum why)
    | Error _ -> None
    | Ok found -> found.Reports() |> List.tryHead |> Option.map (FindingWording.sentence scored.Stratum)

/// Runs methods that share their fits and draws. What the levels share is timed with the first.
let private family
    (context: RunContext)
    (study: StudySettings)
    (scenario: Scenario)
    (sample: Simulate.Sample)
    (methods: StudyMethod[])
    =
    let settings, table = methods[0].SettingsFor scenario, methods[0].View(scenario, sample.Table, sample.Time)
    let loaded = lazy (Load.run context settings table)

    let levelsOf (byLevel: bool) =
        let split = settings.Splitting byLevel

        let estimations =
            lazy (Decompose.run context split loaded.Value |> Estimate.run context split loaded.Value.IsImputed)

        Partitions.levels byLevel table |> List.mapi (fun place level -> level, lazy estimations.Value[place])

    let atLevel (level: Level, estimation: Lazy<Estimation>) =
        let scored, shared = attempt context (fun () -> Pipeline.score context estimation.Value.Fitted.Value)

        let decide (method: StudyMethod) (evidence: AtLevel<Scored>) =
            let outcome, own =
                attempt context (fun () ->
                    Pipeline.decide context method.Settings [] estimation.Value evidence, warningOf evidence)

            outcome, shared + own

        [
            for method in methods ->
                match scored with
                | Ok evidence -> decide method evidence
                | Error message -> Error message, shared
                |> tally scenario method level
        ]

    levelsOf settings.ByLevel @ (if study.AlsoPooled then levelsOf false else [])
    |> List.distinctBy fst
    |> List.map atLevel
    |> List.transpose
    |> List.map (fun tallies -> tallies.Head.Method, withCombined tallies)

/// The context's key is replaced by the replicate's own.
let replicate (context: RunContext) (study: StudySettings) (scenario: Scenario) (number: int) : Replicate =
    let sample = data study scenario number
    let own = { context with Key = replicateKey study scenario number }

    let methods = study.Methods |> Seq.filter _.RunsOn(scenario) |> Seq.toArray
    let byMethod = methods |> Array.groupBy _.DrawsKey |> Seq.collect (snd >> family own study scenario sample) |> dict

    Replicate(
        scenario.Name,
        number,
        [|
            for method in methods do
                yield! byMethod[method.Name]
        |]
    )
