namespace KnockoffPipeline.Core

open System.Collections.Generic
open Deedle
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A column of the user's data as the numbers of a regression.
type internal Source =
    {
        Name: string
        Kind: VariableKind
        /// Its columns in the frame: one, or a dummy for each category but the first.
        Keys: string[]
        /// For two categories, such as "yes vs no".
        Contrast: string option
        /// Level 1 if so, else level 2.
        VariesWithin: bool
        IsConstant: bool
    }

/// Complete data, ready to be split by level.
type internal Dataset =
    {
        Frame: Frame<int, string>
        Clusters: Clustering option
        Response: Source
        Predictors: Source[]
        Adjust: Source[]
        /// See Table.GeneratingMeans.
        GeneratingMeans: IReadOnlyDictionary<string, float[]> option
    }

/// The first stage: codes a complete table as a frame of numbers, and finds each column's level.
module internal Load =
    let private code (clusters: Clustering option) (column: Column) : Source * (string * float[])[] =
        let categories = Columns.categoryValues column
        let numbers = Columns.expand categories column.Values

        let label (value: float) =
            if isNull column.Categories then Words.number value else column.Categories[int value]

        let kind, contrast =
            match categories with
            | Some [| first; second |] -> VariableKind.Binary, Some(label second + " vs " + label first)
            | Some all when all.Length > 2 -> VariableKind.Categorical, None
            | _ -> VariableKind.Numeric, None

        let source =
            {
                Name = column.Name
                Kind = kind
                Keys = Array.init numbers.Length (fun k -> string k + ":" + column.Name)
                Contrast = contrast
                VariesWithin = clusters |> Option.exists (fun known -> known.VariesWithin column.Values)
                IsConstant = categories |> Option.exists (fun all -> all.Length = 1)
            }

        source, Array.zip source.Keys numbers

    let dataset (table: Table) : Dataset =
        let clusters = Option.ofObj table.Cluster |> Option.map Columns.clustering
        let sources, columns = Columns.all table |> Array.map (code clusters) |> Array.unzip

        if sources[0].IsConstant then
            "The response '" + table.Response.Name + "' has the same value in every row that can be used."
            |> InputException
            |> raise

        {
            Frame = Frames.ofColumns table.Response.Values.Length (Array.concat columns)
            Clusters = clusters
            Response = sources[0]
            Predictors = sources[1 .. table.Predictors.Count]
            Adjust = sources[table.Predictors.Count + 1 ..]
            GeneratingMeans = Option.ofObj table.GeneratingMeans
        }
