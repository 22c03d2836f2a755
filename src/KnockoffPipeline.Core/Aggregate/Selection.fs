namespace KnockoffPipeline.Core

open KnockoffPipeline.Model

/// The decision on one term.
type internal Verdict =
    {
        Selected: bool
        /// Whether another seed may decide otherwise.
        Borderline: bool
        Frequency: float
        EValue: float option
        AdjustedP: float option
        PValue: float option
        /// For each of its columns, if it is selected by p-values and the run explains itself.
        Cutoffs: Cutoffs[]
    }

/// What a variable had to reach.
[<RequireQualifiedAccess>]
type internal Hurdle =
    /// A direct selector's choice, or one draw's knockoff+ threshold.
    | Majority
    /// A share of the draws, with the threshold that is shown for it.
    | Frequency of rule: Thresholds.FrequencyRule * shown: float
    /// A mean e-value, if any variable reached one.
    | EValue of cutOff: float option
    | AdjustedP

/// A level's selection, with a verdict for each of its terms.
type internal Selection = { Scored: Scored; Control: Control; Hurdle: Hurdle; Verdicts: Verdict[] }
