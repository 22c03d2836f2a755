/// The calibrated rule: each variable's p-value over its share of the error budget. A budget is sampled only as closely as
/// the variable's verdict needs.
module internal KnockoffPipeline.Core.Calibration

open KnockoffPipeline.Model

/// Budgets rest on estimated variances. Where these happen to be small, every variable looks stronger, and the budgets grow
/// just as the p-values shrink. The excess is of the order of 1/N for N independent units, and is held back.
let private trusted (fit: Fit) : float =
    let residual = float (fit.Stratum.Rows - fit.Estimates.Length)
    let units = if fit.IsRobust then min (float fit.Stratum.Units) residual else Array.min fit.Degrees
    units / (units + 4.0)

/// A variable's share of a PFER of 1 among p. The floor keeps one with a poor knockoff in play.
let private weight (p: int) (trust: float) (budget: float) : float =
    0.75 * trust * min (max 0.0 budget) (min 1.0 (8.0 / float p)) + 0.25 / float p

/// A reader is shown no digits of an adjusted p-value below this.
let private leastShown = 1e-4

/// The samples behind an adjusted p-value that is shown, and those that tell firm from tentative.
let private shownSamples = 512
let private firmSamples = 2048

/// A sample costs about p² operations. Studies and checks report means, which a budget's own noise does not move.
let private mostSamples (explain: bool) (columns: int) : int =
    if columns > 500 then 128
    elif columns > 200 || not explain then 1024
    elif columns > 80 then 4096
    else 16384

/// Fewer are taken where the selector scores them one at a time.
let private affordable (areQuick: bool) (samples: int) : int =
    if areQuick then samples else max 128 (samples / 4)

/// The adjusted p-values from each variable's first samples, and the range that further samples may move them in. One
/// with no samples has the floor for its weight, so that its adjusted p-value is an upper bound.
type private Standing = { Low: float[]; Point: float[]; High: float[]; Samples: int[] }

let private standing
    (control: Control)
    (budgets: Budgets)
    (trust: float)
    (least: int -> float -> float)
    (samples: int[])
    : Standing =
    let p = samples.Length

    let bounds (place: int) =
        let at = weight p trust >> least place

        if samples[place] = 0 then
            at 1.0, at 0.0, at 0.0
        else
            let found = budgets.Of(place, samples[place])
            // Three standard errors, since each doubling is another look.
            let reach = 3.0 * found.Error
            // Samples with too few hits understate their error as well as the budget. So, as in a score interval for a
            // count, the upper end allows for about four more hits of the usual weight.
            let missed = 48.0 / float (samples[place] * p)
            at (found.Mean + reach + missed), at found.Mean, at (found.Mean - reach)

    let low, point, high = Array.init p bounds |> Array.unzip3

    {
        Low = PValues.adjust control low
        Point = PValues.adjust control point
        High = PValues.adjust control high
        Samples = samples
    }

/// Samples until no variable wants more.
[<TailCall>]
let rec private refine
    (budgets: Budgets)
    (assess: int[] -> Standing)
    (next: Standing -> int -> int -> int)
    (samples: int[])
    : Standing =
    let now = assess samples
    let wanted = Array.mapi (next now) samples

    if wanted = samples then
        now
    else
        budgets.Sample(Array.indexed wanted)
        refine budgets assess next wanted

/// For each of a fit's variables, its adjusted p-value and whether it is borderline; and what it had to reach at a PFER.
let adjusted
    (explain: bool)
    (control: Control)
    (budgets: Budgets)
    (fit: Fit)
    : (float * bool)[] * (float -> int -> Hurdles) =
    let plain = PValues.plain fit
    let p, most = plain.Length, mostSamples explain fit.Estimates.Length

    let tails =
        plain
        |> Array.mapi (fun place value ->
            fit.Excess[place]
            * if fit.Variables[place].Width = 1 then
                  PValues.tilted (budgets.Tilt place) value
              else
                  value)

    let least (place: int) (share: float) =
        PValues.capped plain[place] (tails[place] / share)

    let isOpen (now: Standing) (target: float) (place: int) =
        now.Low[place] <= target && target < now.High[place]

    // Under the FDR nearly every variable has an adjusted p-value below 1, and with many the weak ones keep their bound.
    let greatestShown =
        if control.Kind = ControlKind.Pfer then max 1.0 control.Target
        elif p <= 200 then 1.0 - 1e-12
        else min 0.99 (2.0 * control.Target)

    let next (now: Standing) (place: int) (count: int) =
        let doubled (limit: int) =
            let limit = affordable (budgets.AreQuick(place, count)) (min limit most)
            max count (min limit (max Budgets.Batch (2 * count)))

        if isOpen now control.Target place then
            doubled most
        elif not explain || now.Low[place] > greatestShown || now.High[place] < min leastShown control.Target then
            count
        elif isOpen now Control.Firm place then
            doubled firmSamples
        else
            doubled shownSamples

    let last = refine budgets (standing control budgets (trusted fit) least) next (Array.zeroCreate p)

    let hurdles (pfer: float) (place: int) : Hurdles =
        let budget = if last.Samples[place] = 0 then 0.0 else budgets.Of(place, last.Samples[place]).Mean
        let allowed, variable = pfer * weight p (trusted fit) budget / fit.Excess[place], fit.Variables[place]
        let own = if variable.Width = 1 then budgets.Tilt place else 0.5
        let share = if fit.Estimates[variable.Start] > 0.0 then own else 1.0 - own

        let side (part: float) =
            min (PValues.cap pfer) (2.0 * part * allowed)

        { Negative = side (1.0 - share); Positive = side share; Share = share }

    Array.zip last.Point (Array.init p (isOpen last control.Target)), hurdles
