/// A new response for the user's own rows, from a family's model. A level that is judged in one model of all
/// rows has no residuals of its own to turn over. The design stays: the groupings, trials, offset and times at risk, the cases of a matched set, and how common events are.
module internal KnockoffPipeline.Core.PlantedResponse

// A family that has no case is still an error; only numbers outside the enumeration go unmatched.
#nowarn "104"

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// So that a rate exists at which the events are as many as wanted.
let private mostEvents = 0.9

let private replace (old: Column) (values: float[]) (table: Table) : Table =
    table.Map(fun column ->
        if LanguagePrimitives.PhysicalEquality column old then
            Columns.withValues values column.Categories column
        else
            column)

/// Where nobody has a second event, a person's rows end with the new one. The rest get a gap for a response.
let private ending (data: Dataset) (before: float[]) (events: float[]) (response: float[]) : float[] =
    match data.ClusterKind, data.Nesting with
    | ClusterKind.History, persons :: _ when persons.OfRows.Sums before |> Array.forall (fun count -> count <= 1.0) ->
        let inTurn =
            data.Start
            |> Option.map (fun key -> Array.init events.Length id |> Array.sortBy (Array.get (data.Values key)))
            |> Option.fold (fun _ order -> Clustering(persons.OfRows.OfRow, persons.OfRows.Count, order)) persons.OfRows

        let kept = Vectors.Filled(response.Length, nan)
        Outcomes.untilEvent inTurn events |> Array.iter (fun row -> kept[row] <- response[row])
        kept
    | _ -> response

/// A constant baseline hazard, over the time for which each row was seen.
let private survival (data: Dataset) (table: Table) (linear: float[]) (scores: float[]) : Table =
    let stops, before = table.Response.Values, table.Event.Values
    let starts = data.Start |> Option.fold (fun _ -> data.Values) (Array.zeroCreate stops.Length)
    let lengths, most = Array.map2 (-) stops starts, Array.max linear
    let expected = Array.map2 (fun length value -> length * exp (value - most)) lengths linear

    let rate =
        Outcomes.solve (min mostEvents (Array.average before)) (fun value ->
            expected |> Array.averageBy (fun own -> 1.0 - exp (-own * exp value)))
        |> exp

    let shares = Array.map2 (fun own score -> Outcomes.exponential score / (rate * own)) expected scores
    let events = shares |> Array.map (fun share -> if share < 1.0 then 1.0 else 0.0)

    let times =
        Array.init stops.Length (fun row ->
            if shares[row] < 1.0 then
                max (Math.BitIncrement starts[row]) (starts[row] + shares[row] * lengths[row])
            else
                stops[row])

    table |> replace table.Event events |> replace table.Response (ending data before events times)

/// Yes or no, or ordered categories, which keep their shares.
let private ranked (rng: Rng) (data: Dataset) (values: float[]) (linear: float[]) (scores: float[]) : float[] =
    let steps, counts = values |> Array.countBy id |> Array.sort |> Array.unzip
    let before = values |> Array.map (fun value -> if value > steps[0] then 1.0 else 0.0)

    let codes =
        if data.ClusterKind = ClusterKind.MatchedSet then
            let sets = data.Nesting.Head.OfRows
            Outcomes.matched rng sets (sets.Sums before |> Array.map int |> Array.get) linear
        else
            let shares = counts |> Array.map (fun count -> float count / float values.Length)
            Outcomes.categories (SimulatePredictors.cumulative shares) linear scores

    codes |> Array.map (fun code -> steps[int code]) |> ending data before codes

/// The table with a response that has these effects, by row, and random intercepts like those that were fitted.
let draw (rng: Rng) (data: Dataset) (table: Table) (record: FitRecord) (effects: float[]) : Missing.Kept =
    let linear = data.Offset |> Option.fold (fun own key -> Array.map2 (+) own (data.Values key)) (Array.copy effects)

    for effect in record.Random do
        let units = (data.Nesting @ data.Crossed |> List.find (fun own -> own.Name = effect.Name)).OfRows
        let intercepts = SimulateLayout.toRows units (rng.NormalMatrix(units.Count, 1)[0])
        Vectors.AddScaled(linear.AsSpan(), effect.Sd, ReadOnlySpan intercepts)

    let scores, values = rng.NormalMatrix(linear.Length, 1)[0], table.Response.Values
    let respond (drawn: float[]) = replace table.Response drawn table

    match data.Family, table.Trials with
    | Family.Cox, _ -> survival data table linear scores
    | Family.Poisson, _ ->
        let most = Array.max linear
        let rates = linear |> Array.map (fun value -> exp (value - most))
        let scale = Array.sum values / Array.sum rates
        respond (Array.map2 (fun rate -> Outcomes.count (scale * rate)) rates scores)
    | (Family.Binomial | Family.Ordinal), null -> respond (ranked rng data values linear scores)
    | (Family.Binomial | Family.Ordinal), trials ->
        let intercept = Outcomes.interceptFor (Array.sum values / Array.sum trials.Values) linear
        let chances = linear |> Array.map (fun odds -> Outcomes.logistic (intercept + odds))
        respond (Array.map3 Outcomes.successes trials.Values chances scores)
    | Family.Gaussian, _ ->
        Vectors.AddScaled(linear.AsSpan(), record.SdResidual.Value, ReadOnlySpan scores)
        respond (if isNull table.Offset then linear else Array.map2 (+) linear table.Offset.Values)
    |> Missing.apply MissingRule.Drop
