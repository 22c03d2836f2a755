/// The second stage: splits the data into deviations from the units' means, from the rows up. Each part has a selection of
/// its own. Nested parts are orthogonal, so in a linear model each has a regression of its own too.
module internal KnockoffPipeline.Core.Decompose

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The terms of time for a stratum of so many rows. An effect of each period must leave it most of them.
let private timeTerms (data: Dataset) : Recipe[] * (int -> Recipe[]) =
    let recipe (pick: Timeline -> Source option) =
        data.Time |> Option.bind pick |> Option.map (Recipes.ofSource data Purpose.Time) |> Option.toArray

    let effects, trend = recipe _.Effects, recipe _.Trend
    let width = effects |> Array.sumBy _.Columns.Length

    Array.append effects trend,
    fun rows ->
        if 5 * width <= rows || width <= (trend |> Array.sumBy _.Columns.Length) then
            effects
        else
            trend

let private build (context: RunContext) (data: Dataset) (part: Part) (recipes: Recipe[]) (layer: Layer) : StratumData =
    let response =
        match Layers.response data layer with
        // As in the paper's study, the response is not centred when the predictors are split at their generating means.
        | _, varies when part = Part.Within && layer.Absorb.IsNone ->
            (layer.Piece data.ResponseView).Whole.Value, varies
        | found -> found

    recipes |> Array.map (Layers.offers layer part) |> Layers.assemble context data layer response

let private byLevel
    (context: RunContext)
    (settings: PipelineSettings)
    (data: Dataset)
    (terms: Recipe[])
    : StratumData list =
    let allTime, timeFor = timeTerms data
    let split = RowLayers.split context data data.Crossed (Array.append terms allTime)
    let ofRows = settings.For Level.Within

    let layer, ofLayer =
        RowLayers.within split ofRows,
        build context data Part.Within (Array.append terms (timeFor System.Int32.MaxValue))

    let ofLayer = ofLayer >> Wide.mark ofRows data

    let within =
        if not data.Crossed.IsEmpty then
            { ofLayer layer with Plain = Some (ofLayer (RowLayers.lessMeans split layer)).Frame }
        elif ofRows.Serial then
            Serial.whiten context data (ofLayer layer)
        else
            ofLayer layer

    let variance = lazy (Weights.rowVariance (Strata.narrow within))

    let climb (outer: Partition list) (first: Ascent) =
        (outer, Some first)
        |> List.unfold (fun (outer, ascent) ->
            ascent
            |> Option.map (fun units ->
                let recipes = Array.append terms (timeFor units.Partition.OfRows.Count)

                let layer, next =
                    UnitLayers.step context split (settings.For units.Partition.Level.Value) recipes outer units

                build context data Part.Between recipes layer |> Wide.mark (settings.For layer.Stratum.Level) data,
                (List.skip (min 1 outer.Length) outer, next)))

    [
        within
        for place, partition in List.indexed (data.Nesting.Head :: data.Crossed) do
            if partition.Level.IsSome then
                yield!
                    UnitLayers.fromRows split variance place partition
                    |> climb (if place = 0 then data.Nesting.Tail else [])
    ]

let private noting (findings: Finding list) (data: StratumData) : StratumData =
    { data with Findings = findings @ data.Findings }

/// One regression on all rows: on the columns as they are, on their deviations in matched sets or, as in the paper's overall
/// selection, on both parts of each.
let private single
    (context: RunContext)
    (all: PipelineSettings)
    (level: Level)
    (data: Dataset)
    (terms: Recipe[])
    : StratumData =
    let settings = all.For level
    let _, timeFor = timeTerms data
    let recipes = Array.append terms (timeFor System.Int32.MaxValue)
    let plain = { data with Nesting = List.truncate 1 data.Nesting; Crossed = [] }
    let split = RowLayers.split context plain [] recipes
    let layer = RowLayers.pooled { split with Data = data } settings

    match plain.Nesting with
    | _ when data.ClusterKind = ClusterKind.History ->
        build context data Part.Whole recipes layer
        |> noting (Finding.Histories :: (if data.HasBaseline then [] else [ Finding.NoBaseline ]))
    | [ _ ] when data.ClusterKind = ClusterKind.MatchedSet ->
        let within = RowLayers.within { split with Data = data } settings

        build context data Part.Within recipes { within with Stratum = { within.Stratum with Level = level } }
        |> noting [ Finding.MatchedSets ]
    | [ clusters ] when settings.Means ->
        let candidates, adjusters = recipes |> Array.partition (fun recipe -> recipe.Purpose = Purpose.Candidate)

        let between, _ =
            UnitLayers.fromRows split (lazy 0.0) 0 clusters |> UnitLayers.step context split settings [||] []

        let ofRow = clusters.OfRows.OfRows(clusters.OfRows.Order).OfRow

        let toRows (term: Term, views: ColumnView[]) =
            let suffix = if term.IsMean then " (cluster mean)" else ""

            let rename (column: Coded) =
                { column with
                    Key = column.Key + suffix
                    Label =
                        term.Name
                        + suffix
                        + column.Label.Substring(
                            if column.Label.StartsWith(term.Name, System.StringComparison.Ordinal) then
                                term.Name.Length
                            else
                                0
                        )
                }

            { term with Name = term.Name + suffix; Columns = Array.map rename term.Columns },
            views |> Array.map (fun view -> view.Pick ofRow)

        [|
            yield! candidates |> Array.map (Layers.offers (RowLayers.within split settings) Part.Within)
            yield! candidates |> Array.map (Layers.offers between Part.Between >> Result.map (List.map toRows))
            yield! adjusters |> Array.map (Layers.offers layer Part.Whole)
        |]
        |> Layers.assemble context data layer (Layers.response data layer)
    | _ -> build context data Part.Whole recipes layer

/// Links the clusters to their rows, and says where pairing the weights may not be enough.
let private paired (settings: PipelineSettings) (data: Dataset) (strata: StratumData list) : StratumData list =
    let rows = strata.Head

    let gap =
        match data.Pairs with
        | None -> None
        | Some _ when rows.Stratum.Level = Level.Pooled ->
            if (settings.For Level.Pooled).Means then Some Uncorrected.PooledMeans else None
        | Some _ when strata[1].Stratum.IsWide -> Some Uncorrected.Wide
        | Some pairs when pairs.IsGuessed -> Some Uncorrected.ClusterWeights
        | Some _ when rows.Adjust |> Array.exists _.Purpose.IsCarrier -> Some Uncorrected.Products
        | Some _ -> None

    let findings =
        gap
        |> Option.filter (fun _ -> Weights.areInformative data (Strata.narrow rows))
        |> Option.map Finding.InformativeWeights

    strata
    |> List.mapi (fun place stratum ->
        if place > 1 || data.Pairs.IsNone then
            stratum
        else
            noting (Option.toList findings) { stratum with Inside = if place = 1 then Some rows else None })

/// Each completed data set by stratum. The first decides for all what `groups: auto` joins.
let run (context: RunContext) (settings: PipelineSettings) (loaded: Loaded) : Decomposed list =
    let termsOf = Terms.build settings.Load.Terms loaded.Datasets.Head

    let one (data: Dataset) =
        let terms = termsOf data

        {
            Data = data
            Recipes = terms
            Strata =
                match Partitions.levels settings.ByLevel loaded.Tables.Head with
                | [ only ] -> [ single context settings only data terms |> Wide.mark (settings.For only) data ]
                | _ -> byLevel context settings data terms
                |> paired settings data
        }

    match List.map one loaded.Datasets with
    | all when settings.Load.Terms.AutoGroups ->
        let sets = List.map (Collinear.find context) all.Head.Strata
        all |> List.map (fun each -> { each with Strata = List.map2 Collinear.join sets each.Strata })
    | all -> all
