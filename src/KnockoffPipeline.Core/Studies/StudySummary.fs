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

let private falseShare (wrong: int) (selected: int) : float = float wrong / float (max 1 selected)

/// One run's part in the rate that a control bounds.
let errorRate (control: Control) (wrong: int) (selected: int) : float =
    match control.Kind with
    | ControlKind.Fdr -> falseShare wrong selected
    | ControlKind.Kfwer -> if wrong >= control.K then 1.0 else 0.0
    | _ -> float wrong

/// What a method promises at some levels together. Only PFERs add up.
let private control (settings: PipelineSettings) (levels: string[]) : Control =
    match levels |> Array.map (Level >> settings.For) with
    | each when each |> Array.exists (fun one -> isNull one.Method.Generator) -> null
    | [| only |] -> only.Control
    | each when each |> Array.forall (fun one -> one.Control.Kind = ControlKind.Pfer) ->
        Control(ControlKind.Pfer, each |> Array.sumBy _.Control.Target)
    | _ -> null

let private row
    (study: StudySettings)
    (cells: (string * string * string)[])
    (scenario: string, method: string, level: string)
    (tallies: Tally[])
    : SummaryRow =
    let good = tallies |> Array.filter (fun tally -> isNull tally.Error)
    let over (value: Tally -> float) = estimate (Array.map value good)

    let promise =
        cells
        |> Array.filter (fun (own, by, part) ->
            own = scenario && by = method && part <> Level.Pooled.Name && part <> Study.combinedLevel)
        |> Array.map (fun (_, _, part) -> part)
        |> fun parts -> if level = Study.combinedLevel then parts else [| level |]
        |> control (study.Methods |> Seq.find (fun known -> known.Name = method)).Settings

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
        Kfwer = (if isKfwer then over (fun tally -> errorRate promise tally.FalseSelections 0) else null),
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

    StudyResult(
        cells |> Array.map (fun (cell, tallies) -> row study (Array.map fst cells) cell tallies),
        failures,
        warnings,
        provenance
    )
