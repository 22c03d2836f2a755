namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The units of a grouping, as the level inside them sees them.
type internal Ascent =
    {
        Partition: Partition
        /// A column's value for each unit.
        Values: ColumnView -> ColumnView
        /// The variance of each unit's response that comes from inside it, and whether all are the same.
        Noise: Lazy<float[]>
        IsBalanced: bool
        SamplingWeights: float[] option
    }

/// The strata that have a row for each unit of a grouping.
module internal UnitLayers =
    /// The first step up from the rows, to the innermost grouping at place 0 or to a crossed one.
    let fromRows (split: SplitData) (variance: Lazy<float>) (place: int) (partition: Partition) : Ascent =
        let data, units = split.Data, partition.OfRows

        {
            Partition = partition
            Values = fun column -> (split.Split column).Effects[place]
            Noise = lazy (units.Sizes |> Array.map (fun size -> variance.Value / float size))
            IsBalanced = units.Sizes |> Array.forall (fun size -> size = units.Sizes[0])
            SamplingWeights =
                match data.ClusterWeights with
                | Some key when place = 0 && data.Pairs.IsNone ->
                    Some(Matrices.Pick(data.Values key, units.FirstRows()))
                | _ -> Weights.ofRows data |> Option.map units.Sums
        }

    /// The effects of a grouping without a level, for some units that lie in its own.
    let dummies (data: Dataset) (holder: Partition) (groups: Clustering) : Recipe =
        let name, label = holder.Name, holder.Label
        let codes = data.ResponseView.Beside(ColumnView.Of(Array.map float groups.OfRow))

        {
            Name = name
            Kind = TermKind.Column
            Purpose = Purpose.Grouping
            Members = []
            Given = VariableKind.Categorical
            Columns =
                [|
                    for k in 1 .. groups.Count - 1 ->
                        Recipes.derived
                            (name + ": " + label k)
                            (Some("vs " + label 0))
                            (Storage.pointwise (Columns.indicator (float k)) codes)
                |]
            Factors = None
        }

    /// The next grouping out is absorbed if it has a level. Otherwise it gets dummies, unless it is random for its slopes.
    let private groups
        (data: Dataset)
        (own: Partition)
        (outer: Partition option)
        : (string * Clustering) list * Recipe list =
        match outer |> Option.filter (fun holder -> holder.OfRows.Count > 1) with
        | Some holder when holder.Level.IsSome -> [ holder.Name, holder.OfRows.Holding own.OfRows ], []
        | Some holder when not (Slopes.areOf data holder) ->
            [], [ dummies data holder (holder.OfRows.Holding own.OfRows) ]
        | _ -> [], []

    let private presence
        (split: SplitData)
        (means: bool)
        (own: Partition)
        (outer: Partition list)
        (recipe: Recipe)
        : Presence =
        let nesting = split.Data.Nesting
        let isTop = List.contains own nesting && outer |> List.forall _.Level.IsNone

        match split.HomeOf recipe with
        | Home.Units home when home = own -> Presence.AsGiven
        | Home.Units home when isTop && List.contains home outer ->
            Presence.Omitted(Omission.OfSmallGrouping(home.Name, home.OfRows.Count))
        | Home.Units home when List.contains home outer || not (List.contains home nesting && List.contains own nesting) ->
            Presence.Absent
        | Home.Constant -> if isTop then Presence.Omitted Omission.Constant else Presence.Absent
        | _ when means || recipe.Purpose <> Purpose.Candidate -> Presence.Means
        | _ -> Presence.Absent

    /// The stratum of a grouping's units inside the groupings that hold them, and the step up to the next of those.
    let step
        (context: RunContext)
        (split: SplitData)
        (settings: LevelSettings)
        (recipes: Recipe[])
        (outer: Partition list)
        (ascent: Ascent)
        : Layer * Ascent option =
        let data, own = split.Data, ascent.Partition
        let rows, firstRows = own.OfRows.Count, own.OfRows.FirstRows()
        let absorbed, fixedOnes = groups data own (List.tryHead outer)
        let absorb = Independence.absorption (List.map snd absorbed)
        let dimension = rows - (absorb |> Option.fold (fun _ make -> (make None).Dimension) 0)
        let seen = presence split settings.Means own outer
        let response = data.ResponseView

        let columns =
            recipes
            |> Array.filter (fun recipe -> seen recipe = Presence.AsGiven || seen recipe = Presence.Means)
            |> Array.collect _.Views

        let local (absorption: IAbsorption option) (column: ColumnView) =
            let view = absorption |> Option.fold (fun given effects -> effects.Residuals given) (ascent.Values column)
            let enough = (split.Split column).Least * float rows
            if view.SquaresAbout(view.Mean null, enough) > enough then Some view else None

        let variances =
            lazy
                (let plain = absorb |> Option.map (fun make -> make None)

                 let varying =
                     Array.choose (local plain) columns
                     |> Array.append (fixedOnes |> Seq.collect _.Views |> Seq.toArray)

                 Weights.variances
                     context
                     absorb
                     dimension
                     varying
                     ((ascent.Values response).Whole())
                     ascent.Noise.Value)

        let top = own :: outer |> List.findBack _.Level.IsSome

        let stratum, blocks =
            [ top, top.OfRows.OfRows firstRows ]
            |> Independence.describe data settings (own.Level.Value, Independence.nounOf own, rows, dimension) absorbed

        let weighting = if stratum.IsJoint then Weighting.Equal else settings.Weights

        let weights =
            match ascent.SamplingWeights, weighting with
            | Some given, _ -> Some given
            | None, Weighting.Size -> Some(Array.map float own.OfRows.Sizes)
            | None, Weighting.Precision when not ascent.IsBalanced -> Some(fst variances.Value |> Array.map ((/) 1.0))
            | _ -> None
            |> Option.bind Weights.normalised

        let absorption = absorb |> Option.map (fun make -> make weights)

        let next (holder: Partition) =
            let members = holder.OfRows.OfRows firstRows
            let all = Array.append [| response |] (recipes |> Array.collect _.Views)

            {
                Partition = holder
                Values =
                    Layers.remembering context all (fun column ->
                        column.Beside(
                            ColumnView.Of(members.Means((ascent.Values column).Whole(), Option.toObj weights))
                        ))
                Noise = lazy (Weights.ofMeans members weights (fst variances.Value))
                IsBalanced = ascent.IsBalanced && members.Sizes |> Array.forall (fun size -> size = members.Sizes[0])
                SamplingWeights = ascent.SamplingWeights |> Option.map members.Sums
            }

        {
            Stratum =
                { stratum with
                    Weighting = if data.IsSampled || stratum.IsJoint then None else Some weighting
                    Contextual = settings.Contextual
                }
            Partition = Some own
            RowKeys = Array.init rows id
            Piece = fun column -> { Whole = lazy (ascent.Values column); Local = local absorption column }
            ByUnit = fun column -> [ own, ascent.Values column ]
            Presence = seen
            Weights = weights
            Absorb = absorb
            Dimension = dimension
            Blocks = blocks
            Fixed = fixedOnes
            AtLimit =
                fun () ->
                    [
                        if variances.IsValueCreated && not (snd variances.Value) then
                            Solver.Weights
                    ]
        },
        outer |> List.tryHead |> Option.filter _.Level.IsSome |> Option.map next
