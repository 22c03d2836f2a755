/// Why a term is not judged, a fit fell short, or a level has no answer.
module internal KnockoffPipeline.Core.ObstacleWording

open System
open KnockoffPipeline.Model

/// A clause that follows a term's name.
let omission (stratum: Stratum) (why: Omission) : string =
    match why with
    | Omission.Constant -> "has the same value in every row"
    | Omission.NoVariation when stratum.Level = Level.Within -> "does not vary within clusters"
    | Omission.NoVariation -> "does not vary"
    | Omission.EqualMeans ClusterNoun -> "has the same mean in every cluster"
    | Omission.EqualMeans noun -> "has the same mean in all " + Words.plural noun
    | Omission.DeterminedBy(terms, byAdjusters) ->
        let parts =
            [
                if not terms.IsEmpty then
                    Words.names terms
                if byAdjusters then
                    "the adjustment columns"
            ]

        "is determined exactly by " + String.Join(" with ", parts)
    | Omission.OfSmallGrouping(grouping, units) ->
        "varies only among the "
        + Words.units units (UnitOf grouping)
        + ", too few to judge it; they are adjusted for"
    | Omission.FewUnits(support, noun) ->
        "varies in only " + Words.units support noun + ", too few to judge it; it stays in the model"
    | Omission.NoInnerEffect -> "has no effect of its own at the next level in to compare with; it stays in the model"
    | Omission.Rare(support, noun) -> "varies in only " + Words.units support noun + ", too few to judge it"
    | Omission.TooWide -> "has too many columns for the data to judge it; merge rare categories"
    | Omission.Matched -> "is constant within the matched sets, so they cannot show its effect"
    | Omission.UnevenlyImputed -> "could not be judged in every imputed data set; it stays in the model"

/// "12 events for the model's 30 columns", in the family's words.
let eventsFor (stratum: Stratum) (events: int) (columns: int) : string =
    (Families.rules stratum.Family).Counted events + " for the model's " + Words.count columns "column"

/// A clause on a fit whose likelihood has no maximum that could be found.
let noMaximum (ranOut: bool) : string =
    "the fit of the model did not converge, since "
    + if ranOut then
          "its search ran out of steps"
      else
          "its likelihood stopped rising before a maximum"

let search (solver: Solver) : string =
    "the search for "
    + match solver with
      | Solver.CrossedEffects -> "the effects of the crossed groupings"
      | Solver.Weights -> "the weights"
      | Solver.Variances -> "the variances of the random effects"
      | Solver.Modes -> "some units' random effects"
      | Solver.Influences -> "some units' influence on the robust variances"
      | Solver.Lasso -> "the lasso's coefficients"
    + " stopped at its limit"

/// How a fit went, as a sentence that starts in lower case. It serves the levels and the refit.
let atLimit (solver: Solver) : string =
    search solver
    + match solver with
      | Solver.CrossedEffects -> ", since few rows link their units. The results may be off; try one grouping less."
      | Solver.Weights -> ". That can cost power; try 'weights: equal'."
      | Solver.Lasso -> ", since some columns are nearly alike. That can cost power; try 'groups: auto'."
      | Solver.Variances
      | Solver.Modes
      | Solver.Influences -> ". The results may be off; look for extreme values, or simplify the model."

/// The same for a random intercept that was not fitted.
let noIntercept (effect: DroppedEffect) (isMarginal: bool) : string =
    (if effect.Why = NoIntercept.NoSlopes then
         "there are no random slopes for "
     else
         "there is no random intercept for ")
    + Words.names [ effect.Name ]
    + match effect.Why with
      | NoIntercept.TooFewMembers -> ": too few of its units have several members to tell its variance from theirs."
      | NoIntercept.UnequalWeights -> ", which sampling weights that differ inside clusters would bias."
      | NoIntercept.Unbounded ->
          ": its variance has no finite estimate, as when the response hardly varies inside clusters."
      | NoIntercept.Unsettled -> ": the search for its variance did not converge."
      | NoIntercept.NoSlopes ->
          ": no mixed model is right under sampling weights, in Cox's model, or for matched sets or histories. The robust variances allow for such slopes."
    + if isMarginal && effect.Why <> NoIntercept.TooFewMembers && effect.Why <> NoIntercept.NoSlopes then
          " Effects are marginal, and the variances allow for the clusters."
      else
          ""

let singular (grouping: string) : string =
    "the fit is singular: among the random intercept and slopes of "
    + Words.names [ grouping ]
    + ", a variance is estimated as zero or a correlation as perfect. The effects and their robust variances still stand; fewer slopes would fit as well."

let impasse (stratum: Stratum) (why: Impasse) : string =
    let isWithin = stratum.Level = Level.Within

    match why with
    | Impasse.OneUnit noun -> "There is only one" + (Words.units 1 noun).Substring 1 + "."
    | Impasse.SingleRows when isWithin -> "Every cluster has a single row. Check the cluster column."
    | Impasse.SingleRows ->
        "No two " + Words.plural stratum.Unit + " share a unit of " + Words.names stratum.Absorbs + "."
    | Impasse.AllLeftOut -> "Every predictor had to be left out."
    | Impasse.NoPredictor when isWithin -> "No predictor varies within clusters."
    | Impasse.NoPredictor -> "No predictor is offered at this level."
    | Impasse.ConstantResponse when isWithin -> "The response does not vary within clusters."
    | Impasse.ConstantResponse -> "The response " + omission stratum (Omission.EqualMeans stratum.Unit) + "."
    | Impasse.AdjustersDetermineResponse -> "The adjustment columns determine the response exactly."
    | Impasse.PerfectFit terms ->
        "The response is an exact function of "
        + Words.names terms
        + ", so there is no noise to judge anything against. Exclude whatever is derived from the response."
    | Impasse.TooLittleData columns ->
        "With "
        + Words.units stratum.Rows stratum.Unit
        + " for "
        + Words.count columns "column"
        + ", there is too little data."
    | Impasse.TooFewEvents(events, columns) ->
        "There are too few events to fit the model: " + eventsFor stratum events columns + ". Offer fewer predictors."
    | Impasse.NoMaximum ranOut ->
        Words.capital (noMaximum ranOut)
        + ". Look for extreme values in the response and the predictors, merge rare categories, or offer fewer predictors."
    | Impasse.UnevenlyImputed ->
        "The random effects could be fitted in only some of the imputed data sets, so their estimates cannot be pooled. Try 'missing: drop'."
