namespace KnockoffPipeline.Core

open System
open System.Threading.Tasks
open Deedle
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A candidate for selection at one level.
type internal Term =
    {
        Name: string
        Source: Source
        Part: Part
        Kind: VariableKind
        /// Its columns in the level's frame.
        Keys: string[]
    }

/// The regression of one level.
type internal LevelData =
    {
        Level: Level
        Frame: Frame<int, string>
        Terms: Term[]
        /// Columns that are always in the model.
        Adjust: float[][]
        Response: float[]
        /// Whether the response varies at this level.
        HasResponse: bool
        /// Whether the user's response has two values.
        BinaryOutcome: bool
        /// With mean 1; None when equal.
        Weights: float[] option
        /// The clusters, by which the rows are then sorted; None where each row stands alone.
        Clusters: Clustering option
        /// Whether the cluster means are taken out of every column.
        Centred: bool
        LeftOut: LeftOut list
    }

    member this.Rows: int = this.Response.Length

    member this.ColumnsOf(term: Term) : float[][] =
        term.Keys |> Array.map (fun key -> Frames.column key this.Frame)

/// The second stage: splits the data into deviations from the cluster means and the means themselves. The two parts
/// are orthogonal, so each can have a regression and a knockoff filter of its own.
module internal Decompose =
    /// A part with less than this share of a column's variance is rounding error.
    let private negligible = 1e-12

    /// One numeric column's two parts. Either is None if it does not vary.
    type private Parts = { Deviations: float[] option; Means: float[] option }

    /// A data set with the parts of each of its columns, which are worked out once for all levels.
    type Split = private { Data: Dataset; Parts: Source -> Parts[] }

    let private splitColumn (data: Dataset) (clusters: Clustering) (source: Source) (values: float[]) : Parts =
        let means =
            match data.GeneratingMeans with
            | Some known when known.ContainsKey source.Name -> known[source.Name]
            | _ when source.VariesWithin -> clusters.Means values
            | _ -> Array.init clusters.Count (fun j -> values[clusters.Order[clusters.Starts[j]]])

        let deviations = if source.VariesWithin then clusters.Deviations(values, means) else [||]
        let within = Vectors.Dot(ReadOnlySpan deviations, ReadOnlySpan deviations)
        let centre = Vectors.Mean means
        let mutable between = 0.0

        for j in 0 .. means.Length - 1 do
            between <- between + float clusters.Sizes[j] * (means[j] - centre) * (means[j] - centre)

        let least = if source.IsConstant then infinity else negligible * (within + between)

        {
            Deviations = if within > least then Some deviations else None
            Means = if between > least then Some means else None
        }

    let private raw (data: Dataset) (source: Source) : float[][] =
        source.Keys |> Array.map (fun key -> Frames.column key data.Frame)

    let split (context: RunContext) (data: Dataset) : Split =
        let sources = [| data.Response; yield! data.Predictors; yield! data.Adjust |]
        let columns = Array.map (raw data) sources
        let parts = Array.zeroCreate sources.Length

        for clusters in Option.toArray data.Clusters do
            let work k =
                parts[k] <- columns[k] |> Array.map (splitColumn data clusters sources[k])

            Parallel.For(0, sources.Length, context.Parallel, work) |> ignore

        let partsOf (source: Source) =
            parts[sources |> Array.findIndex (fun other -> other.Name = source.Name)]

        { Data = data; Parts = partsOf }

    /// A term with its columns, or the reason why a predictor has none at a level.
    type private Offer = Result<Term * float[][], LeftOut>

    let private offer (part: Part) (why: string) (source: Source) (columns: float[][]) : Offer =
        let isAsGiven = part = Part.Whole || not source.VariesWithin

        if source.IsConstant then
            Result.Error(LeftOut(source.Name, "has the same value in every row"))
        elif columns.Length = 0 then
            Result.Error(LeftOut(source.Name, why))
        else
            let term =
                {
                    Name = source.Name
                    Source = source
                    Part = part
                    Kind = if isAsGiven then source.Kind else VariableKind.Numeric
                    Keys = source.Keys[.. columns.Length - 1] |> Array.map (fun key -> string (int part) + ":" + key)
                }

            Ok(term, columns)

    let private deviations (split: Split) (source: Source) : float[][] =
        split.Parts source |> Array.choose _.Deviations

    let private means (split: Split) (source: Source) : float[][] =
        split.Parts source |> Array.choose _.Means

    let private withinOffers (split: Split) : Offer[] =
        split.Data.Predictors
        |> Array.filter _.VariesWithin
        |> Array.map (fun source -> offer Part.Within "does not vary within clusters" source (deviations split source))

    let private betweenOffers (offerMeans: bool) (split: Split) : Offer[] =
        split.Data.Predictors
        |> Array.filter (fun source -> offerMeans || not source.VariesWithin)
        |> Array.map (fun source -> offer Part.Between "has the same mean in every cluster" source (means split source))

    let private assemble (level: Level) (data: Dataset) (offers: Offer[]) (adjust: float[][]) (y: float[]) : LevelData =
        let offered = offers |> Array.choose Result.toOption

        {
            Level = level
            Frame =
                offered
                |> Array.collect (fun (term, columns) -> Array.zip term.Keys columns)
                |> Frames.ofColumns y.Length
            Terms = Array.map fst offered
            Adjust = adjust
            Response = y
            HasResponse = true
            BinaryOutcome = data.Response.Kind = VariableKind.Binary
            Weights = None
            Clusters = data.Clusters
            Centred = false
            LeftOut =
                [
                    for candidate in offers do
                        match candidate with
                        | Result.Error leftOut -> leftOut
                        | Ok _ -> ()
                ]
        }

    /// Level 1: a row for each row, as deviations from the cluster means.
    let within (clusters: Clustering) (split: Split) : LevelData =
        let data = split.Data
        let centred = data.GeneratingMeans.IsNone
        let response = deviations split data.Response

        let y =
            if centred && response.Length > 0 then
                response[0]
            else
                clusters.Sort((raw data data.Response)[0])

        { assemble Level.Within data (withinOffers split) (Array.collect (deviations split) data.Adjust) y with
            HasResponse = response.Length > 0
            Centred = centred
        }

    /// Level 2: a row for each cluster, with the level-2 predictors and the means of the others. It has no weights yet.
    let between (offerMeans: bool) (clusters: Clustering) (split: Split) : LevelData =
        let data = split.Data
        let response = means split data.Response
        let y = Array.tryHead response |> Option.defaultWith (fun () -> Array.zeroCreate clusters.Count)

        { assemble Level.Between data (betweenOffers offerMeans split) (Array.collect (means split) data.Adjust) y with
            HasResponse = response.Length > 0
            Clusters = None
        }

    /// One regression on all rows: on the columns as they are or, as in the paper's overall selection, on both parts of each.
    let pooled (offerMeans: bool) (split: Split) : LevelData =
        let data = split.Data

        let sorted (source: Source) =
            match data.Clusters with
            | Some clusters -> raw data source |> Array.map clusters.Sort
            | None -> raw data source

        let toRows (clusters: Clustering) (term: Term, columns: float[][]) =
            let name = if term.Source.VariesWithin then term.Name + " (cluster mean)" else term.Name

            { term with Name = name },
            columns |> Array.map (fun column -> clusters.Sort(Matrices.Pick(column, clusters.OfRow)))

        let offers =
            match data.Clusters with
            | Some clusters when offerMeans ->
                Array.append (withinOffers split) (betweenOffers true split |> Array.map (Result.map (toRows clusters)))
            | _ -> data.Predictors |> Array.map (fun source -> offer Part.Whole "" source (sorted source))

        let adjust = data.Adjust |> Array.filter (fun source -> not source.IsConstant) |> Array.collect sorted
        assemble Level.Pooled data offers adjust (Array.head (sorted data.Response))
