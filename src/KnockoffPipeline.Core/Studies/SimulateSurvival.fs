/// Times to events under proportional hazards, with strata, late entry, covariates that change and recurrent events.
module internal KnockoffPipeline.Core.SimulateSurvival

open System
open MathNet.Numerics.Distributions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A time at risk, with the covariates of one row of the layout.
type Spell = { Row: int; Start: float; Stop: float; Event: bool }

/// A Weibull cumulative hazard, Scale × time ^ Shape.
type private Baseline =
    {
        Scale: float
        Shape: float
    }

    member this.At(time: float) : float = this.Scale * time ** this.Shape

    /// When so much more of it has built up.
    member this.After(start: float, hazard: float) : float =
        max (Math.BitIncrement start) (((this.At start + hazard) / this.Scale) ** (1.0 / this.Shape))

let private mostEventsInRow = 1000

/// The strata are equally likely, and rise with a standard normal index.
let stratumOf (response: SimulatedResponse) (index: float) : int =
    min (response.Strata - 1) (int (float response.Strata * Normal.CDF(0.0, 1.0, index)))

let private baseline (response: SimulatedResponse) (index: float) : Baseline =
    let place =
        if response.Strata = 1 then
            0.0
        else
            float (stratumOf response index) / float (response.Strata - 1) - 0.5

    { Scale = exp (2.0 * place); Shape = 2.0 ** place }

let private entry (rng: Rng) (response: SimulatedResponse) (index: float) : float =
    if response.LateEntry > 0.0 && rng.NextUniform() < response.LateEntry then
        0.5 * exp index
    else
        0.0

/// Rounds up to some of the values themselves, so that each of those is about equally common.
let private tied (distinct: int) (spells: Spell[]) : Spell[] =
    let sorted = spells |> Array.map _.Stop |> Array.sort
    let count = min distinct spells.Length
    let grid = Array.init count (fun k -> sorted[int (int64 (k + 1) * int64 spells.Length / int64 count) - 1])

    spells
    |> Array.map (fun spell ->
        let place = Array.BinarySearch(grid, spell.Stop)
        { spell with Stop = grid[if place < 0 then ~~~place else place] })

/// A spell for each row. On the scale of the baseline's cumulative hazard both the event and the censoring are
/// exponential, and censoring at the rate c comes first with the chance logistic(log c − log hazard).
let ofRows (rng: Rng) (response: SimulatedResponse) (index: float[]) (linear: float[]) (scores: float[]) : Spell[] =
    let mean = Array.average linear
    let logMeans = linear |> Array.map (fun value -> mean - value)

    let rate =
        if response.Censoring > 0.0 then
            exp (Outcomes.interceptFor response.Censoring logMeans)
        else
            0.0

    let spell (row: int) =
        let event = max 1e-300 (Outcomes.exponential scores[row] * exp logMeans[row])
        let last = if rate > 0.0 then rng.NextGamma 1.0 / rate else infinity
        let start = entry rng response index[row]

        {
            Row = row
            Start = start
            Stop = (baseline response index[row]).After(start, min event last)
            Event = event <= last
        }

    let spells = Array.init linear.Length spell

    if response.DistinctTimes.HasValue then
        tied response.DistinctTimes.Value spells
    else
        spells

/// Each cluster is a person, whose rows are intervals of random lengths, one after another. An event cuts its interval.
/// The index is the same for all rows of a person.
let ofPersons
    (rng: Rng)
    (response: SimulatedResponse)
    (persons: Clustering)
    (index: float[])
    (linear: float[])
    (scores: float[])
    : Spell[] =
    let planned =
        Array.init persons.Count (fun person ->
            let rows = Outcomes.rowsOf persons person
            let step (time: float) _ = time + (0.5 + rng.NextUniform()) / 2.0

            (rows, Array.scan step (entry rng response index[rows[0]]) rows |> Array.pairwise)
            ||> Array.map2 (fun row (start, stop) -> { Row = row; Start = start; Stop = stop; Event = false }))

    let mean, hazards = Array.average linear, Array.map (baseline response) index

    let expected (spell: Spell) =
        exp (linear[spell.Row] - mean) * (hazards[spell.Row].At spell.Stop - hazards[spell.Row].At spell.Start)

    let totals = Array.map (Array.sumBy expected) planned

    let logRate =
        Outcomes.solve (min 0.99 (1.0 - response.Censoring)) (fun value ->
            totals |> Array.averageBy (fun total -> 1.0 - exp (-total * exp value)))

    let cut (whole: Spell) =
        Some(whole.Start, Outcomes.exponential scores[whole.Row])
        |> Seq.unfold (
            Option.map (fun (start, draw) ->
                match hazards[whole.Row].After(start, draw / exp (logRate + linear[whole.Row] - mean)) with
                | time when time < whole.Stop ->
                    { whole with Start = start; Stop = time; Event = true }, Some(time, rng.NextGamma 1.0)
                | _ -> { whole with Start = start }, None)
        )
        |> Seq.truncate (if response.FollowUp = FollowUp.Recurrent then mostEventsInRow else 1)
        |> Seq.toArray

    let spells = Array.concat planned |> Array.collect cut

    if response.FollowUp = FollowUp.Recurrent then
        spells
    else
        Outcomes.untilEvent persons (spells |> Array.map (fun spell -> if spell.Event then 1.0 else 0.0))
        |> Array.map (Array.get spells)
