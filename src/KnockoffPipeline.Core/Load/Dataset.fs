namespace KnockoffPipeline.Core

open System.Collections.Generic
open Deedle
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// One column of numbers in a frame.
type internal Coded =
    {
        Key: string
        /// Its name in a table of coefficients, such as "union" or "industry: Trade".
        Label: string
        /// What a dummy compares: "yes vs no", or "vs north" when the label holds the category.
        Contrast: string option
        /// Numbers with two values are a dummy, and are origin + step × dummy in their own units.
        Units: (float * float) option
    }

/// A column of the user's data as the numbers of a regression.
type internal Source =
    {
        Name: string
        Kind: VariableKind
        /// One, or a dummy for each category but the first. An ordinal response is one column of codes.
        Columns: Coded[]
    }

/// A grouping of the rows.
[<ReferenceEquality>]
type internal Partition =
    {
        Name: string
        /// None if its effects are only taken out.
        Level: Level option
        /// Nested units are numbered so that those of one outer unit are neighbours.
        OfRows: Clustering
        /// The id of a unit, by its number.
        Label: int -> string
    }

/// How time enters the model.
type internal Timeline =
    {
        Name: string
        /// The column of times.
        Key: string
        Periods: int
        IsSmooth: bool
        /// An effect for each period, or the smooth trend. None if there is one period, or if they are a crossed grouping.
        Effects: Source option
        /// For levels with too few units for an effect of each period.
        Trend: Source option
    }

/// Complete data: one frame, and a role for each of its columns. Row keys are places in the table as it was read.
type internal Dataset =
    {
        Frame: Frame<int, string>
        Places: int[]
        Response: Source
        /// See Families.working. None in the linear model.
        Working: Lazy<float[]> option
        Predictors: Source[]
        Adjust: Source[]
        /// Innermost first. The innermost one's order of the rows, by unit and then by time, is that of the within level.
        Nesting: Partition list
        Crossed: Partition list
        Slopes: RandomSlopes list
        Time: Timeline option
        /// The keys of the sampling weights, and of a family's own columns.
        RowWeights: string option
        ClusterWeights: string option
        /// Where the weights differ enough inside the clusters, and those are split.
        Pairs: Pairing option
        Event: string option
        Start: string option
        /// A number for each combination of the strata.
        Strata: string option
        /// With these, the response counts the successes.
        Trials: string option
        /// With the logarithm of any exposure. A linear model has it taken off the response instead.
        Offset: string option
        ClusterKind: ClusterKind
        /// For histories, whether the model lets the risk change with time.
        HasBaseline: bool
        Family: Family
        /// See Table.GeneratingMeans.
        GeneratingMeans: IReadOnlyDictionary<string, float[]> option
    }

    /// A column in the order of the file.
    member this.View(key: string) : ColumnView = Frames.view this.Frame key

    /// The same whole, which must not be written to. Of data on disk, only a few may be held at once.
    member this.Values(key: string) : float[] = Frames.values this.Frame key

    member this.ResponseView: ColumnView = this.View this.Response.Columns[0].Key

    /// The key of the rows' sampling weights. With weights for clusters alone, each row has its cluster's.
    member this.SamplingWeights: string option = this.RowWeights |> Option.orElse this.ClusterWeights

    member this.IsSampled: bool = this.SamplingWeights.IsSome

    /// The rows that limit what a model can learn.
    member this.Events: int =
        (Families.rules this.Family).Informative
            (this.ResponseView.Whole())
            (this.Event |> Option.orElse this.Trials |> Option.map this.Values)

    member this.IsLinear: bool = Families.isLinear this.Family

/// What loading hands on.
type internal Loaded =
    {
        /// One, or one for each imputation.
        Datasets: Dataset list
        /// The same before they were coded.
        Tables: Table list
        IsImputed: bool
        Loss: Loss option
    }
