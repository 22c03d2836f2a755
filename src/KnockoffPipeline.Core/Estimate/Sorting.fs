/// What the selection adjusts for where units of one grouping are sorted into those of a crossed one, as good workers are
/// into good firms. A mixed model takes the firms' effects to be unrelated to the workers' predictors. With the firms' means of
/// those in the model they need not be (Mundlak, 1978), and workers are compared inside firms, as nested units are.
module internal KnockoffPipeline.Core.Sorting

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A further part of a model, with only adjusters and a row for each unit of a grouping. It borrows all else from another.
let private adjusting
    (context: RunContext)
    (like: StratumData)
    (units: Partition)
    (columns: ColumnView[])
    : Regression =
    let count, coded =
        units.OfRows.Count,
        columns |> Array.mapi (fun k -> Recipes.derived (Words.fill "({0}, mean {1})" [ units.Name; k ]) None)

    let term: Term =
        {
            Name = units.Name
            Origin = units.Name
            Kind = TermKind.Column
            Purpose = Purpose.Grouping
            Members = []
            Part = Part.Between
            Shape = KnockoffPipeline.Abstractions.VariableKind.Numeric
            Given = KnockoffPipeline.Abstractions.VariableKind.Numeric
            HasSign = false
            IsMean = true
            Columns = Array.map fst coded
        }

    { like with
        Stratum = { like.Stratum with Rows = count }
        Partition = Some units
        Plain = None
        Inside = None
        Response = ""
        Weights = None
        Adjust = [| term |]
        Terms = [||]
        Absorb = None
        Dimension = count
    }
    |> Strata.withFrame
        context
        (Frames.ofColumns
            (Array.init count id)
            (coded
             |> Array.map (fun (column, view) -> column.Key, view)
             |> Array.append [| "", ColumnView.Constant(count, 0.0) |]))
    |> Screen.run

/// A crossed grouping without a level gets dummies in place of a random intercept, whose variance so few units would leave
/// unknown. Periods that were too many for dummies stay random, as does a grouping with slopes.
let withSmallGroupings (context: RunContext) (model: Model) : Model =
    let data = model.Data

    let small =
        data.Crossed
        |> List.filter (fun own -> own.OfRows.Count < Partitions.fewestUnits && not (Slopes.areOf data own))

    let dummies (own: Partition) =
        (UnitLayers.dummies data own (Clustering.Singletons own.OfRows.Count)).Views
        |> adjusting context model.Parts.Head.Data own

    { model with
        Parts = model.Parts @ [ for own in small |> List.filter (fun own -> own.OfRows.Count > 1) -> dummies own ]
        Random = model.Random |> Option.map (List.except small)
    }

/// The means in another grouping's units of those of a stratum's columns whose means differ by two standard errors more
/// than chance would make them, the most sorted first. Each of the stratum's units counts once.
let private sortedMeans (data: Dataset) (part: StratumData) (holder: Partition) : ColumnView[] =
    let own, units = part.Partition.Value.OfRows, holder.OfRows
    let shares = own.OfRow |> Array.map (fun unit -> 1.0 / float own.Sizes[unit])
    let totals, cells = units.Sums shares, units.Cells own
    let squares = (units.Holding cells).Sums(cells.Sums shares |> Array.map (fun share -> share * share))
    let byChance = Array.map2 (/) squares totals |> Array.sum

    let ofColumn (key: string) =
        let values = (Models.own part key).Whole()
        let means, centre = units.Means(Matrices.Pick(values, own.OfRow), shares), Vectors.Mean values
        let spread = Array.map2 (fun mean total -> total * pown (mean - centre) 2) means totals |> Array.sum
        spread / (byChance * Homes.variance values), data.ResponseView.Beside(ColumnView.Of means)

    part.Terms
    |> Array.collect _.Keys
    |> Array.append (part.Adjust |> Array.filter (fun term -> term.Purpose <> Purpose.Grouping) |> Array.collect _.Keys)
    |> Array.map ofColumn
    |> Array.filter (fun (ratio, _) -> ratio > 1.0 + 2.0 * sqrt (2.0 / float units.Count))
    |> Array.sortByDescending fst
    |> Array.map snd

/// The further parts for judging one stratum: for each grouping that crosses its units and has fewer. They take at most half
/// of the freedom that is left there.
let guards (context: RunContext) (model: Model) (part: StratumData) : Regression list =
    let data = model.Data

    [
        for own in Option.toList part.Partition do
            for other in model.Parts do
                match other.Data.Partition with
                | Some holder when
                    holder.Level.IsSome
                    && holder.OfRows.Count < own.OfRows.Count
                    && (List.contains holder data.Crossed || List.contains own data.Crossed)
                    ->
                    match sortedMeans data part holder |> Array.truncate (other.ResidualFreedom / 2) with
                    | [||] -> ()
                    | means -> adjusting context part holder means
                | _ -> ()
    ]
