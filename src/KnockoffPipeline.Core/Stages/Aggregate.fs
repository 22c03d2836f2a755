/// The last stage: thresholds each draw and combines the draws into one selection.
module internal KnockoffPipeline.Core.Aggregate

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// One statistic a variable and draw, whose mean over the draws must reach a cut-off.
type private Verdict =
    {
        Values: float[][]
        CutOff: float
        Rule: Thresholds.FrequencyRule option
        AreEValues: bool
    }

let private asNumbers (selected: bool[]) : float[] =
    let numbers = Array.zeroCreate selected.Length

    for j in 0 .. selected.Length - 1 do
        if selected[j] then
            numbers[j] <- 1.0

    numbers

let private byFrequency (key: StreamKey) (settings: LevelSettings) (w: float[][]) : Verdict =
    // By Markov's inequality, a PFER of kα keeps the chance of k false selections within α.
    let target =
        settings.Control.Target
        * (if settings.Control.Kind = ControlKind.Kfwer then float settings.Control.K else 1.0)

    let rule = Thresholds.frequencyRule target settings.Threshold w.Length

    {
        Values =
            w |> Array.mapi (fun draw -> Thresholds.forPfer rule.PerDraw (key.With(int64 draw).Open()) >> asNumbers)
        CutOff = float rule.Needed / float w.Length
        Rule = Some rule
        AreEValues = false
    }

let private byEValues (alpha: float) (w: float[][]) : Verdict =
    let e = Array.map (Thresholds.eValues alpha) w
    let means = Matrices.Transpose e |> Array.map Vectors.Mean

    {
        Values = e
        CutOff = Thresholds.eValueCutOff alpha means |> Option.defaultValue infinity
        Rule = None
        AreEValues = true
    }

let private verdict (key: StreamKey) (settings: LevelSettings) (draws: Draws) : Verdict =
    let byMajority values =
        { Values = values; CutOff = 0.5; Rule = None; AreEValues = false }

    match draws.Basis, settings.Control.Kind, draws.W with
    | NoKnockoffs, _, w -> byMajority w
    | _, ControlKind.Fdr, [| only |] -> byMajority [| asNumbers (Thresholds.forFdr settings.Control.Target only) |]
    | _, ControlKind.Fdr, w -> byEValues settings.Control.Target w
    | _, _, w -> byFrequency key settings w

/// The Monte Carlo standard error of a mean over draws. Imputations are drawn too, and there are few of them.
let private standardError (imputations: int) (values: float[]) : float =
    let ofMean (sample: float[]) =
        let mean = Vectors.Mean sample

        let squares =
            max 0.0 (Vectors.Dot(ReadOnlySpan sample, ReadOnlySpan sample) / float sample.Length - mean * mean)

        sqrt (squares / float (max 1 (sample.Length - 1)))

    if imputations = 1 then
        ofMean values
    else
        max (ofMean values) (values |> Array.splitInto imputations |> Array.map Vectors.Mean |> ofMean)

let private spread (w: float[]) : Spread =
    let quantile (share: float) =
        OrderStatistics.At(w, int (Math.Round(share * float (w.Length - 1))))

    Spread(quantile 0.05, quantile 0.25, quantile 0.5, quantile 0.75, quantile 0.95)

let private variables (explain: bool) (draws: Draws) (verdict: Verdict) : VariableResult[] =
    let values = Matrices.Transpose verdict.Values
    let w = if explain && draws.Basis <> NoKnockoffs then Some(Matrices.Transpose draws.W) else None

    draws.Terms
    |> Array.mapi (fun j term ->
        let mean = Vectors.Mean values[j]
        let error = standardError draws.Imputations values[j]
        let coefficient = draws.Coefficients |> Option.fold (fun _ all -> all[j]) 0.0
        let direction = if coefficient > 0.0 then Direction.Positive else Direction.Negative

        VariableResult(
            Name = term.Name,
            Column = term.Source.Name,
            Part = term.Part,
            Selected = (mean >= verdict.CutOff),
            Frequency = (if verdict.AreEValues then values[j] |> Array.averageBy (sign >> float) else mean),
            Borderline = (abs (mean - verdict.CutOff) < 2.0 * error),
            Direction = (if coefficient = 0.0 then Nullable() else Nullable direction),
            Contrast = Option.toObj term.Source.Contrast,
            EValue = (if verdict.AreEValues then Nullable mean else Nullable()),
            W = (w |> Option.fold (fun _ all -> spread all[j]) null),
            KnockoffCorrelation = (draws.Correlations |> Option.fold (fun _ all -> Nullable all[j]) (Nullable()))
        ))

/// A PFER that is no smaller than the number of variables is met by selecting them all.
let private emptyBound (level: Level) (control: Control) (draws: Draws) : string list =
    [
        if
            draws.Basis <> NoKnockoffs && control.Kind = ControlKind.Pfer && control.Target >= float draws.Terms.Length
        then
            Words.fill
                "a PFER of {0} is no protection with only {1}. Set a lower target, such as 'control: {{pfer: 0.1}}'."
                [ Words.number control.Target; Words.count draws.Terms.Length "variable" ]
            |> Words.atLevel level
    ]

let decide (context: RunContext) (settings: LevelSettings) (evidence: Evidence) : LevelResult =
    let leftOut, warnings = List.toArray evidence.LeftOut, evidence.Warnings @ evidence.PluginWarnings

    match evidence.Draws with
    | Error why ->
        LevelResult(
            Name = evidence.Level,
            Variables = [||],
            Rows = evidence.Rows,
            Control = settings.Control,
            WhyEmpty = why,
            LeftOut = leftOut,
            Warnings = List.toArray warnings
        )
    | Ok draws ->
        let found = verdict (context.Key.With(Words.level evidence.Level).With "threshold") settings draws
        let results = variables context.Explain draws found
        // The threshold as the user gave it, unless a small target raised it.
        let isRaised = found.CutOff - 1.0 / float draws.W.Length >= settings.Threshold
        let threshold = found.Rule |> Option.map (fun _ -> if isRaised then found.CutOff else settings.Threshold)
        let isEmpty = not (results |> Array.exists _.Selected)

        LevelResult(
            Name = evidence.Level,
            Variables = results,
            Rows = evidence.Rows,
            Method = draws.Method,
            Control = settings.Control,
            Threshold = Option.toNullable threshold,
            EValueThreshold = (if found.AreEValues && not isEmpty then Nullable found.CutOff else Nullable()),
            Guarantee = Guarantee.sentence settings.Control found.Rule draws,
            WhyEmpty = (if isEmpty then Guarantee.whyEmpty settings.Control threshold results else null),
            LeftOut = leftOut,
            Warnings = List.toArray (warnings @ emptyBound evidence.Level settings.Control draws)
        )
