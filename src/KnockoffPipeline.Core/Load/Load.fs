/// The first stage: deals with missing values, and codes each completed table as a frame of numbers with their roles.
module internal KnockoffPipeline.Core.Load

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Gathers the columns of one frame.
type private Coder() =
    let columns = ResizeArray<string * ColumnView>()
    let keyFor = Frames.keyMaker ()

    member _.Add(label: string, contrast: string option, values: ColumnView) : Coded =
        let key = keyFor label
        columns.Add((key, values))
        { Key = key; Label = label; Contrast = contrast; Units = None }

    member this.Numbers(name: string, numbers: ColumnView[]) : Source =
        let label (k: int) =
            if numbers.Length = 1 then name else Words.fill "{0}: spline {1}" [ name; k + 1 ]

        {
            Name = name
            Kind = VariableKind.Numeric
            Columns = numbers |> Array.mapi (fun k values -> this.Add(label k, None, values))
        }

    member this.Source(column: Column) : Source =
        let label = Columns.spell column

        let dummy (name: string) (contrast: string) (value: float) =
            this.Add(name, Some contrast, Storage.view column |> Storage.pointwise (Columns.indicator value))

        match Columns.categoryValues column with
        | Some [| first; second |] ->
            let coded = dummy column.Name (label second + " vs " + label first) second

            {
                Name = column.Name
                Kind = VariableKind.Binary
                Columns =
                    [|
                        if isNull column.Categories then
                            { coded with Units = Some(first, second - first) }
                        else
                            coded
                    |]
            }
        | Some all when all.Length > 2 ->
            {
                Name = column.Name
                Kind = VariableKind.Categorical
                Columns =
                    [| for value in all[1..] -> dummy (column.Name + ": " + label value) ("vs " + label all[0]) value |]
            }
        | _ -> this.Numbers(column.Name, [| Storage.view column |])

    member this.Key(column: Column) : string option =
        Option.ofObj column |> Option.map (fun given -> this.Add(given.Name, None, Storage.view given).Key)

    member _.Columns: (string * ColumnView)[] = columns.ToArray()

let private response (coder: Coder) (table: Table) : Source =
    let family = Families.rules table.Family

    let column =
        if family.Likelihood.IsSome || isNull table.Offset then
            table.Response
        else
            Columns.combined (-) table.Offset table.Response

    let numbers () =
        coder.Numbers(column.Name, [| Storage.view column |])

    match Columns.fewValues column.Store with
    | _ when not (isNull table.Trials) -> { numbers () with Kind = VariableKind.Binary }
    | Some [| _ |] when not family.IsTime ->
        "The response '" + column.Name + "' has the same value in every row that can be used."
        |> InputException
        |> raise
    | Some _ when family.CodesTwoValues -> coder.Source column
    | Some _ when family.Likelihood.IsNone -> { numbers () with Kind = VariableKind.Binary }
    | _ -> numbers ()

let private timeline (coder: Coder) (time: Column) (calendar: Periods.Calendar) : Timeline =
    let key = (coder.Key time).Value
    let trend = if calendar.Count > 1 then Some(coder.Numbers(time.Name, calendar.Trend)) else None

    {
        Name = time.Name
        Key = key
        Periods = calendar.Count
        IsSmooth = calendar.Treatment = Periods.Smooth
        Effects =
            match calendar.Treatment with
            | Periods.Dummies -> trend |> Option.map (fun _ -> coder.Source calendar.Factor.Value)
            | Periods.Smooth -> trend
            | Periods.Absorbed -> None
        Trend = trend
    }

let private calendar (settings: PipelineSettings) (table: Table) : Periods.Calendar option =
    let isSplit = List.contains Level.Between (Partitions.levels settings.ByLevel table)
    let canAbsorb = Families.isLinear table.Family && isSplit && not (settings.For Level.Within).Serial
    Option.ofObj table.Time |> Option.map (fun _ -> Periods.calendar canAbsorb table)

/// Codes complete tables of one design. The places are their rows' in the table as it was read.
let code (settings: PipelineSettings) (places: int[]) (tables: Table list) : Dataset list =
    let time = calendar settings tables.Head
    let nesting, kind = Partitions.nesting tables.Head, ClusterKinds.ofTable tables.Head
    let hasBaseline = kind <> ClusterKind.History || ClusterKinds.hasBaseline tables.Head

    let pairs =
        match nesting, tables.Head.RowWeights with
        | clusters :: _, given when not (isNull given) && kind = ClusterKind.Sample ->
            Pairings.make clusters.OfRows given.Values (Option.ofObj tables.Head.ClusterWeights |> Option.map _.Values)
        | _ -> None

    let crossed =
        [
            yield! Partitions.crossed tables.Head
            for known in time |> Option.filter (fun known -> known.Treatment = Periods.Absorbed) |> Option.toList do
                let factor = known.Factor.Value

                {
                    Name = factor.Name
                    Level = None
                    OfRows = Columns.clustering factor
                    Label = fun k -> factor.Categories[k]
                }
        ]

    let dataset (table: Table) =
        let coder = Coder()
        let outcome = response coder table

        let predictors, adjust =
            [| for one in table.Predictors -> coder.Source one |], [| for one in table.Adjust -> coder.Source one |]

        let timing = time |> Option.map (timeline coder table.Time)
        let offset = if Families.isLinear table.Family then null else Columns.offset table
        let weights = Array.map coder.Key [| table.RowWeights; table.ClusterWeights |]
        let own = Array.map coder.Key [| table.Event; table.Start; Columns.strata table; table.Trials; offset |]

        {
            Frame = Frames.ofColumns places coder.Columns
            Places = places
            Response = outcome
            Working = if Families.isLinear table.Family then None else Some(lazy (Families.working table))
            Predictors = predictors
            Adjust = adjust
            Nesting = nesting
            Crossed = crossed
            Slopes = List.ofSeq table.Slopes
            Time = timing
            RowWeights = weights[0]
            ClusterWeights = weights[1]
            Pairs = pairs
            Event = own[0]
            Start = own[1]
            Strata = own[2]
            Trials = own[3]
            Offset = own[4]
            ClusterKind = kind
            HasBaseline = hasBaseline
            Family = table.Family
            GeneratingMeans = Option.ofObj table.GeneratingMeans
        }

    List.map dataset tables

let run (context: RunContext) (settings: PipelineSettings) (table: Table) : Loaded =
    let missing = settings.Load.Missing
    let kept = Missing.apply missing.Rule (table.With(ClusterKinds.ofTable table))

    let isImputed =
        missing.Rule = MissingRule.Impute
        && Columns.all kept.Table |> Array.exists (fun column -> Columns.missingCount column > 0)

    let tables =
        if isImputed then
            let time = calendar settings kept.Table |> Option.fold (fun _ known -> Periods.covariates known) [||]
            Impute.complete context settings.Load time kept.Table
        else
            [ kept.Table ]

    {
        Datasets = code settings kept.Places tables
        Tables = tables
        IsImputed = isImputed
        Loss = kept.Loss
    }
