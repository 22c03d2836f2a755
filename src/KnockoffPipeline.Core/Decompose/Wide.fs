/// Strata with too many candidates for one regression: which they are, and their columns as the method for them takes those.
module internal KnockoffPipeline.Core.Wide

open System
open System.Threading.Tasks
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A model of the columns needs this many degrees of freedom.
let leastFreedom: int = 9

/// A few candidates may all have effects, so they keep their regression while it leaves a few degrees of freedom.
let private fewColumns = 12

/// Marks a stratum as wide if its level names a conditional generator, or `auto` would choose one: where the two methods find
/// about as much. That is at 1.5 degrees of freedom a column, and at 2 under a likelihood's jackknife, or at three events.
/// Crossed units depend on each other in ways that only the mixed model knows, so that is kept for longer.
let mark (settings: LevelSettings) (data: Dataset) (stratum: StratumData) : StratumData =
    let p, freedom = stratum.Terms |> Array.sumBy _.Width, stratum.Dimension - stratum.FixedCount

    let needed =
        float p
        * (if not data.Crossed.IsEmpty then 1.25
           elif data.IsLinear then 1.5
           else 2.0)

    let isCrowded () =
        (float freedom <= needed && (p >= fewColumns || freedom - p < 3) && (freedom >= leastFreedom || freedom <= p))
        || (not data.IsLinear && p >= 2 * fewColumns && data.Events < 3 * p)

    let isWide =
        settings.Method.IsConditional
        || (not (isNull settings.Conditional || stratum.Stratum.Contextual) && isCrowded ())

    { stratum with Stratum = { stratum.Stratum with IsWide = isWide && p > 0 } }

/// Takes a column's weighted residuals on all that a stratum absorbs or adjusts for, times the weights' roots.
let projection (data: StratumData) : float[] -> float[] =
    let fixedOnes = Strata.narrow data
    let sums, count = fixedOnes.Sums.Value, fixedOnes.FixedCount
    let absorbed = data.Absorb |> Option.map (fun make -> make (Option.ofObj sums.Weights)) |> Option.toObj
    let columns = Array.sub sums.Columns 0 count |> Array.map _.Whole()
    let projection = Projection(absorbed, columns, Array.sub sums.Shifts 0 count, sums.Weights)
    let roots = if isNull sums.Weights then null else Array.map sqrt sums.Weights

    // What is absorbed is out of the stratum's columns already.
    fun column -> ClusteredDesign.Times((if count = 0 then column else projection.Residuals column), roots)

/// A function of each term and its columns in the stratum, on all threads.
let ofTerms (context: RunContext) (data: StratumData) (work: Term -> float[][] -> 'T) : 'T[] =
    let views, results =
        data.Terms |> Array.map (_.Keys >> Array.map (Frames.view data.Frame)), Array.zeroCreate data.Terms.Length

    Parallel.For(
        0,
        views.Length,
        context.Parallel,
        fun place -> results[place] <- work data.Terms[place] (views[place] |> Array.map _.Whole())
    )
    |> ignore

    results

/// From this correlation on, single columns can hardly be told apart.
let private alikeFrom = 0.8

/// For `groups: auto`: the names of the single columns to join, each set about a leader that all are correlated with.
let alike (context: RunContext) (data: StratumData) : string list list =
    let project = projection data

    let unit (term: Term) (columns: float[][]) =
        let column = if term.Width = 1 then Array.copy (project columns[0]) else [||]
        let norm = Vectors.Norm(ReadOnlySpan column)
        Vectors.Scale(column.AsSpan(), 1.0 / norm)
        if norm > 0.0 then Some(term.Name, column) else None

    // By name, so that the order of the columns cannot matter.
    let names, columns =
        ofTerms context data unit
        |> Array.choose id
        |> Array.sortWith (fun (a, _) (b, _) -> String.CompareOrdinal(a, b))
        |> Array.unzip

    [
        for leader, places in
            Correlations.Leaders(columns, alikeFrom, context.Parallel) |> Array.indexed |> Array.groupBy snd do
            if places.Length > 1 then
                names[leader]
                :: [
                    for place, _ in places do
                        if place <> leader then
                            names[place]
                ]
    ]
