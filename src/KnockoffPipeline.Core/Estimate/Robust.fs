/// Errors that may depend on each other within independent units, or differ in variance. The variances are the sandwich's.
/// Its correlations are too noisy to be taken whole, so they are the model's but where they clearly exceed those.
module internal KnockoffPipeline.Core.Robust

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// With fewer degrees of freedom than this, a robust variance is too noisy to pass for a known one.
let enoughUnits: int = 20

/// Whether a variable's variation lies in so few units that its robust variance is far too small now and then. A t
/// distribution allows for few units that are alike; the rules that go by draws take the variance as known.
let isConcentrated (errors: ErrorModel) (rule: Rule) (units: int) (degrees: float) : bool =
    if Fits.byPValues rule then degrees < min 50.0 (float units / 6.0)
    elif errors = ErrorModel.Auto then degrees < float enoughUnits
    else degrees < min (float enoughUnits) (float units / 2.0)

/// CR2 and its degrees of freedom are exact for independent errors. Where dependence inside the units raises a variance by a
/// design effect, the test rejects too often, and the more so the more columns there are for each unit. The constants are
/// from simulations of unequal clusters with serial correlation or random slopes. The whole jackknife errs the other way.
let private excess (fit: Fit) (designEffect: float) : float =
    let isWhole =
        match fit.Record.Sandwich with
        | Correction.Cr2 -> false
        | Correction.Jackknife
        | Correction.Leverage -> true
        | Correction.HalvedJackknife -> fit.Stratum.Level = Level.Within

    if isWhole || not fit.Stratum.IsClustered then
        1.0
    else
        let crowding = float (fit.Estimates.Length + 5) / float fit.Stratum.Units
        1.0 + min 0.5 (1.2 * crowding * (1.0 - 1.0 / max 1.0 designEffect))

/// The residuals of a category or a cluster that has no events are all small, so yes/no responses and factors are cautious.
let apply (errors: ErrorModel) (rule: Rule) (fit: Fit) : Fit =
    let model, found = fit.Covariance.Value, Sandwich.total fit.Variables fit.Sandwiches
    let basis = Covariance.whitening fit.Variables model
    let whitened, modelled = Matrices.BlockCongruence(found.Matrix, basis), Matrices.BlockCongruence(model, basis)

    let isCautious (place: int) (term: Term) =
        term.Width > 1
        || fit.Stratum.BinaryOutcome
        || fit.Cautious.Contains term.Name
        || isConcentrated errors rule fit.Stratum.Units found.Freedom[place]

    let cautious = Array.mapi isCautious fit.Terms

    let ratios =
        (cautious, Fits.blocks fit.Variables whitened)
        ||> Array.map2 (fun isFloored own ->
            if isFloored then Matrices.MapEigenvalues(own, fun ratio -> max 1.0 ratio) else own)

    // One variable's own design effect is noisy, and smallest just when its variance is understated.
    let effects = ratios |> Array.map (Matrices.Diagonal >> Array.average)
    let usual = OrderStatistics.At(Array.copy effects, effects.Length / 2)

    let typical = OrderStatistics.At(Array.copy found.Freedom, found.Freedom.Length / 2)

    let correlations =
        match Spikes.Keep(Covariance.correlations fit.Variables whitened, modelled, typical) with
        | null -> modelled
        | kept -> Covariance.correlations fit.Variables kept

    { fit with
        Noise = Known
        Degrees = found.Freedom
        Excess = effects |> Array.map (max usual >> excess fit)
        IsRobust = true
    }
    |> Fits.withMoments fit.Estimates (Covariance.assemble fit.Variables model correlations ratios)
