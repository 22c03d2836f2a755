namespace KnockoffPipeline.Core

open KnockoffPipeline.Model

/// The columns whose slopes differ between the units of a grouping.
type internal Slopes = { Units: Partition; Columns: Coded[]; AreCorrelated: bool }

module internal Slopes =
    let private columnsOf (data: Dataset) (name: string) : Coded[] =
        match
            Array.append data.Predictors data.Adjust |> Array.tryFind (fun source -> source.Name = name), data.Time
        with
        | Some source, _ -> source.Columns
        | None, Some time when time.Name = name -> [| { Key = time.Key; Label = name; Contrast = None; Units = None } |]
        | _ ->
            raise (
                InputException(
                    "'" + name + "' is neither a predictor, an adjustment column nor the time, so it has no slope."
                )
            )

    /// Those that the pipeline names, if some estimator can fit them.
    let fitted (data: Dataset) : Slopes list =
        let needs = Feature.Slopes ||| Feature.RandomEffects ||| Estimators.If(data.IsSampled, Feature.SamplingWeights)

        [
            if data.ClusterKind = ClusterKind.Sample && Estimators.Allow(data.Family, needs) then
                for named in data.Slopes do
                    for units in data.Nesting @ data.Crossed |> List.filter (fun own -> own.Name = named.Grouping) ->
                        {
                            Units = units
                            Columns = named.Columns |> Seq.collect (columnsOf data) |> Seq.toArray
                            AreCorrelated = named.Correlated
                        }
        ]

    let areOf (data: Dataset) (units: Partition) : bool =
        fitted data |> List.exists (fun own -> own.Units = units)

    /// A column in its own units, in the order of the file.
    let values (data: Dataset) (column: Coded) : float[] =
        let origin, step = defaultArg column.Units (0.0, 1.0)
        data.Values column.Key |> Array.map (fun value -> origin + step * value)
