/// Error rates and power over the replicates of a study.
module internal KnockoffPipeline.Core.StudySummary

open System
open KnockoffPipeline.Model

/// The mean with its standard error; null for no values.
let estimate (values: float[]) : Estimate =
    if values.Length = 0 then
        null
    else
        let mean, count = Array.average values, float values.Length
        let squares = values |> Array.sumBy (fun value -> pown (value - mean) 2)
        Estimate(mean, (if values.Length > 1 then Nullable(sqrt (squares / (count - 1.0) / count)) else Nullable()))

let falseShare (wrong: int) (selected: int) : float = float wrong / float (max 1 selected)

let private control (settings: PipelineSettings) (level: string) : Control =
    let promised (one: LevelSettings) =
        if isNull one.Method.Generator then None else Some one.Control

    match promised (settings.For Level.Within), promised (settings.For Level.Between) with
    | _ when level <> Study.combinedLevel -> promised (settings.For(Level level)) |> Option.toObj
    | Some first, Some second when first.Kind = ControlKind.Pfer && second.Kind = ControlKind.Pfer ->
        Control(ControlKind.Pfer, first.Target + second.Target)
    | _ -> null

let private row
    (study: StudySettings)
    (scenario: string, method: string, level: string)
    (tallies: Tally[])
    : SummaryRow =
    let good = tallies |> Array.filter (fun tally -> isNull tally.Error)
    let over (value: Tally -> float) = estimate (Array.map value good)
    let promise = control (study.Methods |> Seq.find (fun known -> known.Name = method)).Settings level
    let hasEffects = good |> Array.forall (fun tally -> tally.TrueEffects > 0)
    let isKfwer = not (isNull promise) && promise.Kind = ControlKind.Kfwer

    SummaryRow(
        Scenario = scenario,
        Method = method,
        Level = level,
        Replicates = good.Length,
        Failed = tallies.Length - good.Length,
        Pfer = over (fun tally -> float tally.FalseSelections),
        Fdr = over (fun tally -> falseShare tally.FalseSelections (tally.FalseSelections + tally.TrueSelections)),
        Tpr =
            (if hasEffects then
                 over (fun tally -> float tally.TrueSelections / float tally.TrueEffects)
             else
                 null),
        Kfwer =
            (if isKfwer then
                 over (fun tally -> if tally.FalseSelections >= promise.K then 1.0 else 0.0)
             else
                 null),
        Control = promise,
        Seconds = (tallies |> Array.averageBy _.Seconds)
    )

/// The replicates must be in the order of the scenarios and then by number, so that sums do not depend on who ran what.
let summarise (study: StudySettings) (replicates: Replicate seq) (provenance: Provenance) : StudyResult =
    let cells =
        [|
            for replicate in replicates do
                for tally in replicate.Tallies -> (replicate.Scenario, tally.Method, tally.Level), tally
        |]
        |> Array.groupBy fst
        |> Array.map (fun (cell, members) -> cell, Array.map snd members)

    let failures =
        [|
            for (scenario, method, level), tallies in cells do
                if level <> Study.combinedLevel then
                    for message, count in tallies |> Array.choose (_.Error >> Option.ofObj) |> Array.countBy id ->
                        StudyFailure(scenario, method, level, count, message)
        |]

    let warnings =
        [|
            yield! study.Methods |> Seq.collect _.Settings.Warnings |> Seq.distinct

            if failures.Length > 0 then
                "Some replicates failed. The figures leave them out, and may be biased by that."

            for (scenario, method, level), tallies in cells do
                let notes = tallies |> Array.choose (_.Warning >> Option.ofObj)

                if notes.Length > 0 then
                    Words.fill
                        "{0}, {1}, {2}: {3} had a warning, such as: {4}"
                        [ scenario; method; level; Words.count notes.Length "replicate"; notes[0] ]
        |]

    StudyResult(cells |> Array.map (fun (cell, tallies) -> row study cell tallies), failures, warnings, provenance)
