namespace KnockoffPipeline.Core

open System
open System.Collections.Generic
open System.Threading
open System.Threading.Tasks
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A column of the data in a stratum's rows: before anything is absorbed, and after. It is None if nothing is left.
type internal Piece = { Whole: Lazy<ColumnView>; Local: ColumnView option }

/// How a stratum sees a term.
[<RequireQualifiedAccess>]
type internal Presence =
    /// It belongs to another level.
    | Absent
    | Omitted of Omission
    | AsGiven
    | Deviations
    | Means

/// A stratum whose frame is still to be put together.
type internal Layer =
    {
        Stratum: Stratum
        Partition: Partition option
        RowKeys: int[]
        Piece: ColumnView -> Piece
        ByUnit: ColumnView -> (Partition * ColumnView) list
        Presence: Recipe -> Presence
        Weights: float[] option
        Absorb: (float[] option -> IAbsorption) option
        Dimension: int
        Blocks: Blocks list
        /// Further adjusters with a value for each of its rows.
        Fixed: Recipe list
        /// The solvers that have reached their limits on the columns so far.
        AtLimit: unit -> Solver list
    }

/// A term with its columns, which have no keys yet.
type internal Offer = Term * ColumnView[]

module internal Layers =
    /// A part with less than this share of a column's variance is rounding error.
    let negligible: float = 1e-12

    /// A function of columns that is worked out once for each, on all threads. From disk each thread holds a whole
    /// column, so only two do.
    let remembering (context: RunContext) (columns: ColumnView[]) (work: ColumnView -> 'T) : ColumnView -> 'T =
        let known = Dictionary<ColumnView, Lazy<'T>>(HashIdentity.Reference)
        let isOnDisk, finished = Array.exists Storage.isOnDisk columns, ref 0
        let threads = if isOnDisk then min 2 context.Threads else context.Threads

        for column in columns do
            known[column] <- lazy (work column)

        let one (k: int) =
            known[columns[k]].Force() |> ignore

            if isOnDisk then
                context.Progress.Invoke(
                    "Splitting by level, columns",
                    Interlocked.Increment &finished.contents,
                    columns.Length
                )

        Parallel.For(0, columns.Length, { context with Threads = threads }.Parallel, one) |> ignore

        fun column ->
            match known.TryGetValue column with
            | true, found -> found.Value
            | _ -> work column

    let private term (presence: Presence) (recipe: Recipe) (columns: (Coded * ColumnView)[]) (part: Part) : Offer =
        {
            Name = recipe.Name
            Origin = recipe.Name
            Kind = recipe.Kind
            Purpose = recipe.Purpose
            Members = recipe.Members
            Part = part
            Shape = if presence = Presence.AsGiven then recipe.Given else VariableKind.Numeric
            Given = recipe.Given
            HasSign = recipe.Columns.Length = 1
            IsMean = presence = Presence.Means
            Columns = Array.map fst columns
        },
        Array.map snd columns

    let private varying (columns: (Coded * ColumnView option)[]) : (Coded * ColumnView)[] =
        columns |> Array.choose (fun (column, local) -> local |> Option.map (fun view -> column, view))

    let private halves (layer: Layer) (recipe: Recipe) : Products.Halves option =
        let pieces = Array.map layer.Piece recipe.Views

        let deviations =
            pieces
            |> Array.map (fun piece ->
                piece.Local
                |> Option.map _.Whole()
                |> Option.defaultWith (fun () -> Array.zeroCreate layer.Stratum.Rows))

        if pieces |> Array.exists _.Local.IsSome then
            Some
                {
                    Deviations = deviations
                    Absorbed =
                        (pieces, deviations) ||> Array.map2 (fun piece -> Array.map2 (-) (piece.Whole.Value.Whole()))
                }
        else
            None

    /// A product's columns and its carriers', where both of its terms vary in a stratum that absorbs something.
    let private ofProduct (layer: Layer) (recipe: Recipe) : ((Coded * ColumnView)[] * (Coded * ColumnView)[]) option =
        let absorbed (suffix: string) (columns: float[][]) =
            let absorption = layer.Absorb.Value layer.Weights

            (recipe.Columns, columns)
            ||> Array.map2 (fun (column, raw) values ->
                let least = negligible * raw.SquaresAbout 0.0 / float raw.Length
                absorption.Apply values
                let varies = Vectors.SquaresAbout(ReadOnlySpan values, 0.0) > least * float values.Length

                { column with Key = column.Key + suffix; Label = column.Label + suffix },
                (if varies then Some(ColumnView.Of values) else None))
            |> varying

        match recipe.Factors with
        | Some(first, second) when layer.Absorb.IsSome ->
            Option.map2 Products.ofDeviations (halves layer first) (halves layer second)
            |> Option.map (fun (own, carriers) ->
                let suffixes = List.map Products.throughMean [ second; first ]
                absorbed "" own, List.map2 absorbed suffixes carriers |> Array.concat)
        | _ -> None

    /// What a term brings to a stratum, or why a candidate has nothing there.
    let offers (layer: Layer) (part: Part) (recipe: Recipe) : Result<Offer list, string * Omission> =
        let omitted (why: Omission) =
            if recipe.Purpose = Purpose.Candidate then Error(recipe.Name, why) else Ok []

        match layer.Presence recipe with
        | Presence.Absent -> Ok []
        | Presence.Omitted why -> omitted why
        | presence ->
            let plain () =
                recipe.Columns |> Array.map (fun (column, values) -> column, (layer.Piece values).Local) |> varying,
                [||]

            match ofProduct layer recipe |> Option.defaultWith plain with
            | [||], _ when presence = Presence.Means -> omitted (Omission.EqualMeans layer.Stratum.Unit)
            | [||], _ -> omitted Omission.NoVariation
            | own, carried ->
                Ok
                    [
                        term presence recipe own part
                        if carried.Length > 0 then
                            term presence { recipe with Purpose = Purpose.Carrier recipe.Name } carried part
                    ]

    /// The frame of a stratum, from what each term brings to it.
    let assemble
        (context: RunContext)
        (data: Dataset)
        (layer: Layer)
        (response: ColumnView, varies: bool)
        (brought: Result<Offer list, string * Omission>[])
        : StratumData =
        let keyFor = Frames.keyMaker ()
        let responseKey = keyFor data.Response.Name

        let fixedOnes = [ for recipe in layer.Fixed -> term Presence.AsGiven recipe recipe.Columns Part.Between ]

        let offered =
            [| yield! brought |> Seq.collect (Result.defaultValue []); yield! fixedOnes |]
            |> Array.map (fun (term, views) ->
                { term with
                    Columns = term.Columns |> Array.map (fun column -> { column with Key = keyFor column.Key })
                },
                views)

        let weights = layer.Weights |> Option.map (fun values -> keyFor "(weight)", ColumnView.Of values)
        let terms, adjust = Array.map fst offered |> Array.partition (fun term -> term.Purpose = Purpose.Candidate)

        let frame =
            [|
                responseKey, response
                for term, views in offered do
                    yield! Array.zip term.Keys views
                yield! Option.toArray weights
            |]
            |> Frames.ofColumns layer.RowKeys

        let leftOut =
            [
                for outcome in brought do
                    match outcome with
                    | Error item -> item
                    | Ok _ -> ()
            ]

        {
            Stratum = layer.Stratum
            Frame = frame
            Plain = None
            Response = responseKey
            Working =
                data.Working
                |> Option.map (fun whole ->
                    lazy
                        ((layer.Piece(ColumnView.Of whole.Value)).Local
                         |> Option.fold (fun _ view -> view.Whole()) (Array.zeroCreate layer.Stratum.Rows)))
            HasResponse = varies
            Weights = Option.map fst weights
            Adjust = adjust
            Terms = terms
            Partition = layer.Partition
            Absorb = layer.Absorb
            ByUnit = layer.ByUnit
            Dimension = layer.Dimension
            Blocks = layer.Blocks
            Sums = null
            Inside = None
            LeftOut = leftOut
            AtLimit = layer.AtLimit()
            Findings =
                [
                    for name, why in leftOut do
                        match why with
                        | Omission.OfSmallGrouping _
                        | Omission.Matched -> Finding.LeftOut(name, why)
                        | _ -> ()
                ]
        }
        |> Strata.withFrame context frame

    /// The response in a layer's rows, and whether it varies there.
    let response (data: Dataset) (layer: Layer) : ColumnView * bool =
        match (layer.Piece data.ResponseView).Local with
        | Some view -> view, true
        | None -> ColumnView.Constant(layer.Stratum.Rows, 0.0), false
