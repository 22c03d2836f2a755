/// Findings as sentences.
module internal KnockoffPipeline.Core.FindingWording

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Core.ObstacleWording

let private loss (found: Loss) : string =
    Words.fill
        "{0} ({1}){2} were dropped for missing values in {3}. The result describes the rows that remain.{4}"
        [
            Words.count found.Rows "row"
            Words.percent found.Share
            found.Clusters |> Option.fold (fun _ lost -> " and " + Words.count lost "whole cluster") ""
            Words.counted found.Gaps
            (if found.Rule = MissingRule.Drop then
                 " Consider excluding a column, or 'missing: impute'."
             else
                 "")
        ]

let ofLoading (loaded: Loaded) : string list =
    loaded.Loss |> Option.map loss |> Option.toList

let private strain (what: Strain) : string =
    match what with
    | Strain.Inflated ratio ->
        Words.fill
            "the typical candidate's z² is {0:0.0} times what chance gives, as when very many have effects or share a batch effect with the response"
            [ ratio ]
    | Strain.FewUnits -> "the independent units are too few for the method for many candidates"
    | Strain.Bunched ->
        "the level's units lie mostly each in one unit of a crossed grouping, which the method for many candidates ignores"

/// For a finding that puts a level's guarantee in doubt, a clause that follows "because".
let doubt (finding: Finding) : string option =
    match finding with
    | Finding.AtLimit solver when solver <> Solver.Weights && solver <> Solver.Lasso -> Some(search solver)
    | Finding.InformativeWeights _ ->
        Some "the sampling weights seem to depend on the response, which biases small clusters' means"
    | Finding.Strained what -> Some(strain what)
    | Finding.NoBaseline -> Some "the model takes the risk of the event to be the same in every period"
    | _ -> None

let private understated (stratum: Stratum) (terms: string list) (ratio: float) (isFallback: bool) : string =
    let cause, remedy =
        match stratum.IsClustered, stratum.Weighting with
        | true, _ ->
            "depend on each other within " + Words.plural stratum.UnitNoun, "the default generator, selector and errors"
        | _, Some Weighting.Size -> "be at odds with the weights", "'weights: precision'"
        | _ when isFallback -> "differ in variance", "fewer predictors, with 'errors: robust'"
        | _ -> "differ in variance", "'errors: robust' with the default generator and selector"

    Words.fill
        "the errors seem to {0}: estimates for {1} vary up to {2:0.0} times as much as the method assumes, so the error rate may be above its target. Use {3}."
        [ cause; Words.names terms; ratio; remedy ]

/// A name as YAML reads it back, whatever it holds.
let private quoted (name: string) : string =
    let escape (letter: char) =
        if letter = '"' || letter = '\\' then "\\" + string letter
        elif Char.IsControl letter then Words.fill "\\u{0:x4}" [ int letter ]
        else string letter

    "\"" + String.collect escape name + "\""

/// Clauses in one sentence, cut short after eight.
let private clauses (items: string list) : string =
    String.Join("; ", List.truncate 8 items)
    + (if items.Length > 8 then Words.fill "; and {0} more" [ items.Length - 8 ] else "")

let private collinear (sets: string list list) (areColumns: bool) : string =
    let group (terms: string list) =
        quoted (String.Join("+", terms)) + ": [" + String.Join(", ", List.map quoted terms) + "]"

    let subject = Words.names sets.Head + " are nearly collinear, given the other predictors"

    clauses (subject :: [ for terms in sets.Tail -> "so are " + Words.names terms ])
    + ". A real effect of any of them is likely to be missed. Keep one, or judge them as one with this line: terms: {groups: "
    + (if areColumns && List.sumBy List.length sets <= 16 then
           "{" + String.Join(", ", List.map group sets) + "}}"
       else
           "auto}")

let private ofLevel (stratum: Stratum) (finding: Finding) : string =
    let units, nouns = Words.units stratum.Units stratum.UnitNoun, Words.plural stratum.UnitNoun

    match finding with
    | Finding.LeftOut(term, (Omission.DeterminedBy _ as why)) ->
        Words.names [ term ]
        + " "
        + omission stratum why
        + ", so it is left out. Any effect that it has is counted with what determines it."
    | Finding.LeftOut(term, why) -> Words.names [ term ] + " " + omission stratum why + "."
    | Finding.PartlyDetermined(term, why) ->
        "part of '" + term + "' " + omission stratum why + ". It is judged by the rest."
    | Finding.Stuck why -> "nothing can be selected. " + impasse stratum why
    | Finding.AtLimit solver -> atLimit solver
    | Finding.FewEvents(events, columns) ->
        "events are few: "
        + eventsFor stratum events columns
        + ". Power is low and the bound is rough; fewer predictors would help."
    | Finding.Crowded columns ->
        Words.units stratum.Rows stratum.Unit
        + " are few for "
        + Words.count columns "column"
        + ", so even a strong effect is likely to be missed. Offer fewer predictors."
    | Finding.Stabilised terms ->
        "the estimates for "
        + Words.names terms
        + " would be infinite, as when a category has no events (separation). They were stabilised by a weak prior and are judged cautiously; the data do not say how large these effects are."
    | Finding.Uninformed terms ->
        "the rows that bear on the fit, such as those at risk at an event, cannot tell all of "
        + Words.names terms
        + " from the other columns. What they cannot tell is left unjudged, and any effect of it is counted with those."
    | Finding.NoIntercept(effect, isMarginal) -> noIntercept effect isMarginal
    | Finding.Singular grouping -> singular grouping
    | Finding.FellBack(freedom, columns) ->
        Words.shortage stratum.Rows stratum.Unit freedom columns
        + ". The method used instead bounds the error only approximately; fewer predictors would avoid it."
    | Finding.RobustUnavailable ->
        "robust errors were asked for, but the method that had to be used assumes independent ones."
    | Finding.ImputedAsObserved ->
        "this method takes imputed values for observed ones, so its error rate rises with their share. The default method allows for them."
    | Finding.PooledAsIndependent ->
        "rows of one cluster are treated as independent, so the error rate is not under control. Use this only for comparison."
    | Finding.InformativeWeights gap ->
        "the sampling weights seem to depend on the response, and the clusters are small. "
        + match gap with
          | Uncorrected.ClusterWeights ->
              "To correct for that, the clusters' own weights must be known: 'sampling-weights: {rows: w, clusters: v}'."
          | Uncorrected.Products ->
              "No exact correction is known for a product of two columns that vary within clusters."
          | Uncorrected.Wide -> "The method for many candidates does not correct for that between clusters."
          | Uncorrected.PooledMeans ->
              "Only an analysis by level corrects for that. Use 'by: level', or 'means: false'."
    | Finding.Strained what ->
        strain what
        + (if what.IsInflated then
               ". List any batch under 'adjust'."
           else
               ". Fewer candidates would avoid that method.")
    | Finding.Separated ->
        "the candidates together all but determine the response. Where many could stand in for each other, few are needed given all the rest, and the data do not say how large the effects are."
    | Finding.NearCopy term ->
        Words.names [ term ]
        + " goes with the response, but it has near copies, among which no single column can be found. Judge them together with 'terms: {groups: auto}'."
    | Finding.Histories ->
        "a cluster's rows follow each other in time, and its events decide how many there are. A mean over them would know the future, so the data are not split by level: the clusters are only the units of the robust variances."
    | Finding.NoBaseline ->
        "no column says which period a row is, so whatever changes with time may pass for a cause of the event. Name the period under 'time'."
    | Finding.MatchedSets when (Families.rules stratum.Family).IsTime ->
        "no stratum reaches beyond a cluster, so only rows of one cluster are compared, and there is no other level."
    | Finding.MatchedSets ->
        "the design seems to fix the number of cases in each cluster. The clusters are analysed as matched sets"
        + (if stratum.IsWide then "" else ", by the conditional likelihood")
        + ", and there is no other level."
    | Finding.CentredCategories terms ->
        "centred categories are far from normal, so the knockoffs of "
        + Words.names terms
        + " are only approximate. The default method has no such limit."
    | Finding.MeansOmitted ->
        "cluster means are not in the model ('means: false'), so a selected variable may stand in for one of them."
    | Finding.NearlyCollinear(sets, areColumns) -> collinear sets areColumns
    | Finding.FewUnits(_, false) ->
        "there are only " + units + " to measure robust variances by, so the bound is rough and power is low."
    | Finding.FewUnits(ErrorModel.Auto, _) ->
        "there are only "
        + units
        + ", too few to measure robust variances well. Each variable takes the larger of its robust and model-based variances, and the bound is approximate."
    | Finding.FewUnits _ -> "robust errors from only " + units + " can exceed the target. 'errors: auto' is safer."
    | Finding.Concentrated terms ->
        "the variation of "
        + Words.names terms
        + " lies mostly in a few "
        + nouns
        + ". For these the larger of the robust and model-based variances is used."
    | Finding.TooWideToJudge terms ->
        "too few "
        + nouns
        + " bear on the columns of "
        + Words.names terms
        + " for a test with any power. Merge rare categories."
    | Finding.RareValues(terms, least) ->
        Words.fill
            "the evidence on {0} comes from fewer than {1} {2}, so a single unusual one can decide it."
            [ Words.names terms; least; nouns ]
    | Finding.UnderstatedVariances(terms, ratio, isFallback) -> understated stratum terms ratio isFallback
    | Finding.SerialErrors rho ->
        Words.fill
            "errors that follow each other in time have a correlation of about {0:0.0}. 'serial: true' under 'decompose' would give more power."
            [ rho ]
    | Finding.EmptyBound(target, variables) ->
        Words.fill
            "a PFER of {0} is no protection with only {1}. Set a lower target, such as 'control: {{pfer: 0.1}}'."
            [ Words.number target; Words.count variables "variable" ]
    | Finding.FromPlugin(role, plugin, message, times) ->
        "the " + role + " '" + plugin + "' reported, " + Words.count times "time" + ": " + message.TrimEnd '.' + "."

let sentence (stratum: Stratum) (finding: Finding) : string =
    Words.atLevel stratum.Level (ofLevel stratum finding)

/// What several terms that were left out for one kind of reason have in common.
let private together (stratum: Stratum) (items: (string * Omission) list) : string =
    let subject (terms: string list) =
        (if terms.Length > 1 then "each of " else "") + Words.names terms

    let each =
        clauses
            [ for why, alike in List.groupBy snd items -> subject (List.map fst alike) + " " + omission stratum why ]

    match snd items.Head with
    | Omission.DeterminedBy _ ->
        each + ". They are left out, and any effect that they have is counted with what determines them."
    | Omission.FewUnits(_, noun) ->
        subject (List.map fst items)
        + " varies in fewer than "
        + Words.units (Support.least stratum) noun
        + ", too few to judge it; they stay in the model."
    | Omission.Rare(_, noun) ->
        subject (List.map fst items)
        + " varies in fewer than "
        + Words.units (Support.least stratum) noun
        + ", too few to judge it."
    | _ -> each + "."

/// A sentence for each finding, but one for all terms that were left out for one kind of reason.
let sentences (stratum: Stratum) (findings: Finding list) : string list =
    let kind (place: int, finding: Finding) =
        match finding with
        | Finding.LeftOut(_, why) -> Some(why.IsDeterminedBy, why.IsFewUnits, why.IsRare), 0
        | _ -> None, place

    [
        for _, alike in List.groupBy kind (List.indexed findings) ->
            match List.map snd alike with
            | [ only ] -> sentence stratum only
            | several ->
                several
                |> List.choose (function
                    | Finding.LeftOut(term, why) -> Some(term, why)
                    | _ -> None)
                |> together stratum
                |> Words.atLevel stratum.Level
    ]
