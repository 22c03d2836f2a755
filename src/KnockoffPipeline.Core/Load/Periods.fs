/// How time is adjusted for: by an effect of each period where clusters share periods, and else by a smooth trend.
module internal KnockoffPipeline.Core.Periods

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

type Treatment =
    | Dummies
    /// As a crossed grouping, where dummies would be too many.
    | Absorbed
    | Smooth

type Calendar =
    {
        /// The periods as a factor.
        Factor: Lazy<Column>
        Count: int
        Treatment: Treatment
        /// The columns of a natural spline in time; none if there is one period.
        Trend: ColumnView[]
    }

let private mostDummies = 250
let private mostDummyCells = 5e7
let private trendColumns = 4

/// The spline of a smooth trend in these times.
let trend (times: float[]) : NaturalSpline = NaturalSpline.For(times, trendColumns)

/// How many clusters, or rows of data with one level, a period has on average.
let private sharing (table: Table) (periods: Clustering) : float =
    match table.Cluster with
    | null -> float periods.OfRow.Length / float periods.Count
    | cluster ->
        let ids, latest = cluster.Values, Array.create cluster.Categories.Count -1
        let mutable pairs = 0

        for row in periods.Order do
            if latest[int ids[row]] <> periods.OfRow[row] then
                latest[int ids[row]] <- periods.OfRow[row]
                pairs <- pairs + 1

        float pairs / float periods.Count

/// For a table with a time column. Only a linear model without whitening can absorb periods.
let calendar (canAbsorb: bool) (table: Table) : Calendar =
    let time = table.Time
    let periods, byPeriod = Partitions.byValue time
    let codes = time.Store.Beside(Array.map float byPeriod.OfRow)
    let spell = if isNull time.Spell then Words.number else time.Spell.Invoke

    let enough =
        match table.Cluster with
        | null -> 10.0
        | cluster -> Math.Clamp(float cluster.Categories.Count / 2.0, 2.0, 10.0)

    {
        Factor = lazy (Column(time.Name, codes, Array.map spell periods))
        Count = periods.Length
        Treatment =
            if sharing table byPeriod < enough then
                Smooth
            elif periods.Length <= mostDummies && float periods.Length * float codes.Length <= mostDummyCells then
                Dummies
            elif canAbsorb && not (isNull table.Cluster) then
                Absorbed
            else
                Smooth
        Trend =
            if periods.Length > 1 then
                Storage.spline (trend time.Values) (Storage.view time)
            else
                [||]
    }

/// The columns by which imputation knows of time.
let covariates (calendar: Calendar) : float[][] =
    if calendar.Treatment = Dummies && calendar.Count <= 20 then
        Columns.expand (Columns.categoryValues calendar.Factor.Value) calendar.Factor.Value.Values
    else
        calendar.Trend |> Array.map _.Whole()
