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

let private hasEffect (part: Part) (predictor: SimulatedPredictor) : bool =
    (part <> Part.Between && not predictor.Within.IsNull) || (part <> Part.Within && not predictor.Between.IsNull)

/// Counts the effects that are there to be found, whether or not the method could offer them all.
let private trueEffects (scenario: Scenario) (settings: LevelSettings) (level: Level) : int =
    let count part =
        scenario.Predictors |> Seq.filter (hasEffect part) |> Seq.length

    match level with
    | _ when level = Level.Within -> count Part.Within
    | _ when level = Level.Between -> count Part.Between
    | _ when settings.Means -> count Part.Within + count Part.Between
    | _ -> count Part.Whole

let private tableFor (load: LoadSettings) (sample: Simulate.Sample) : Table =
    let table = sample.Table

    if load.Adjust.Count = 0 then
        table
    else
        let times = sample.Time |> Array.distinct |> Array.sort
        let codes = sample.Time |> Array.map (fun time -> float (Array.BinarySearch(times, time)))
        let time = Column(Scenario.TimeColumn, codes, Array.map string times)
        Table(table.Cluster, table.Response, table.Predictors, [| time |], GeneratingMeans = table.GeneratingMeans)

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

let private tally
    (context: RunContext)
    (scenario: Scenario)
    (method: StudyMethod)
    (level: Level)
    (found: Result<Evidence, string>, shared: float)
    =
    let settings = method.Settings.For level

    match found with
    | Error message -> Tally(method.Name, Words.level level, 0, 0, 0, shared, message, null)
    | Ok evidence ->
        let clock = Stopwatch.StartNew()
        let selected = (Aggregate.decide context settings evidence).Variables |> Seq.filter _.Selected |> Seq.toArray

        let isTrue (variable: VariableResult) =
            scenario.Predictors
            |> Seq.exists (fun predictor -> predictor.Name = variable.Column && hasEffect variable.Part predictor)

        let right = selected |> Array.filter isTrue |> Array.length
        let effects = trueEffects scenario settings level

        let warning =
            match evidence.Draws, evidence.PluginWarnings with
            | Error why, _ when not evidence.Warnings.IsEmpty -> "Nothing could be selected. " + why
            | _, first :: _ -> first
            | _ -> null

        Tally(
            method.Name,
            Words.level level,
            selected.Length - right,
            right,
            effects,
            shared + clock.Elapsed.TotalSeconds,
            null,
            warning
        )

let private withCombined (tallies: Tally list) : Tally list =
    match tallies with
    | within :: between :: pooled ->
        let error = if isNull within.Error then between.Error else within.Error

        let sum (count: Tally -> int) =
            if isNull error then count within + count between else 0

        let seconds = within.Seconds + between.Seconds

        let both =
            Tally(
                within.Method,
                combinedLevel,
                sum _.FalseSelections,
                sum _.TrueSelections,
                sum _.TrueEffects,
                seconds,
                error,
                null
            )

        within :: between :: both :: pooled
    | _ -> tallies

/// Runs methods that share their draws.
let private family
    (context: RunContext)
    (study: StudySettings)
    (scenario: Scenario)
    (sample: Simulate.Sample)
    (methods: StudyMethod[])
    =
    let settings = methods[0].Settings
    let own = Pipeline.levels settings sample.Table
    let levels = if study.AlsoPooled then List.distinct (own @ [ Level.Pooled ]) else own
    let completed = lazy (Pipeline.complete context settings.Load.Missing (tableFor settings.Load sample))

    let evidence =
        levels
        |> List.map (fun level ->
            attempt context (fun () -> Pipeline.evidence context settings [ level ] completed.Value |> List.head))

    methods
    |> Array.map (fun method -> method.Name, List.map2 (tally context scenario method) levels evidence |> withCombined)

/// The context's key is replaced by the replicate's own.
let replicate (context: RunContext) (study: StudySettings) (scenario: Scenario) (number: int) : Replicate =
    let sample = data study scenario number
    let own = { context with Key = replicateKey study scenario number }

    let byMethod =
        study.Methods
        |> Seq.toArray
        |> Array.groupBy _.DrawsKey
        |> Array.collect (snd >> family own study scenario sample)
        |> dict

    Replicate(
        scenario.Name,
        number,
        [|
            for method in study.Methods do
                yield! byMethod[method.Name]
        |]
    )
