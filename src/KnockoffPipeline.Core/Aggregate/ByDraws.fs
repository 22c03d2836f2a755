/// The rules that threshold each draw and then combine the draws: by frequency, and by e-values.
module internal KnockoffPipeline.Core.ByDraws

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private asNumbers (selected: bool[]) : float[] =
    let numbers = Array.zeroCreate selected.Length

    for j in 0 .. selected.Length - 1 do
        if selected[j] then
            numbers[j] <- 1.0

    numbers

/// For each draw, 1 for the variables that it selects at a PFER of v, and 0 for the rest.
let picks (key: StreamKey) (v: float) (w: float[][]) : float[][] =
    w |> Array.mapi (fun draw -> Thresholds.forPfer v (key.With(int64 draw).Open()) >> asNumbers)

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

/// A statistic for each draw and variable, the cut-off that its mean over the draws must reach, and what that is.
let private statistics (key: StreamKey) (settings: LevelSettings) (scored: Scored) : float[][] * float * Hurdle =
    let control = settings.Control

    match control.Kind, scored.W with
    | _, w when isNull scored.Fitted.First.Method.Generator -> w, 0.5, Hurdle.Majority
    | ControlKind.Fdr, [| only |] -> [| asNumbers (Thresholds.forFdr control.Target only) |], 0.5, Hurdle.Majority
    | ControlKind.Fdr, w ->
        let e = Array.map (Thresholds.eValues control.Target) w
        let cutOff = Matrices.Transpose e |> Array.map Vectors.Mean |> Thresholds.eValueCutOff control.Target
        e, defaultArg cutOff infinity, Hurdle.EValue cutOff
    | _, w ->
        // By Markov's inequality, a PFER of kα keeps the chance of k false selections within α.
        let target = control.Target * (if control.Kind = ControlKind.Kfwer then float control.K else 1.0)
        let rule = Thresholds.frequencyRule target settings.Threshold w.Length
        let cutOff = float rule.Needed / float w.Length
        // The threshold as the user gave it, unless a small target raised it.
        let isRaised = cutOff - 1.0 / float w.Length >= settings.Threshold
        picks key rule.PerDraw w, cutOff, Hurdle.Frequency(rule, (if isRaised then cutOff else settings.Threshold))

let decide (key: StreamKey) (settings: LevelSettings) (scored: Scored) : Selection =
    let values, cutOff, hurdle = statistics key settings scored

    let verdict (own: float[]) =
        let mean = Vectors.Mean own

        {
            Selected = mean >= cutOff
            Borderline = abs (mean - cutOff) < 2.0 * standardError scored.Fitted.Plans.Length own
            Frequency = if hurdle.IsEValue then own |> Array.averageBy (sign >> float) else mean
            EValue = if hurdle.IsEValue then Some mean else None
            AdjustedP = None
            PValue = None
            Cutoffs = [||]
        }

    {
        Scored = scored
        Control = settings.Control
        Hurdle = hurdle
        Verdicts = Matrices.Transpose values |> Array.map verdict
    }
